//! A sampled triangle, and measures of many.

use glam::Vec3;

use crate::scene::{Bounds, Placement};

/// A triangle in world space, which also represents its neighbours that were not sampled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facet {
    pub corners: [Vec3; 3],
    /// The unit normal of the front face.
    pub normal: Vec3,
    /// The area of all triangles that it represents.
    pub area: f32,
    pub double_sided: bool,
    pub placement: Placement,
    /// In the mesh.
    pub vertices: [u32; 3],
}

impl Facet {
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.corners)
    }

    pub fn center(&self) -> Vec3 {
        (self.corners[0] + self.corners[1] + self.corners[2]) / 3.0
    }

    /// From a point to the facet's box.
    pub fn distance(&self, point: Vec3) -> f32 {
        let bounds = self.bounds();
        point.distance(point.clamp(bounds.min, bounds.max))
    }

    /// How many times its own area it stands for.
    pub fn weight(&self) -> f32 {
        (2.0 * f64::from(self.area) / area_vector(self.corners).length()) as f32
    }

    pub fn is_wall(&self) -> bool {
        self.normal.y.abs() < 0.2
    }

    /// The cosine at which it shows to someone who stands in `direction`; negative where it is culled.
    pub fn facing(&self, direction: Vec3) -> f32 {
        let cosine = self.normal.dot(direction);
        if self.double_sided { cosine.abs() } else { cosine }
    }

    /// How far along a ray either side is hit.
    pub fn hit(&self, origin: Vec3, direction: Vec3) -> Option<f32> {
        let [a, b, c] = self.corners.map(|corner| corner - origin);
        let distance = a.dot(self.normal) / direction.dot(self.normal);
        let point = direction * distance;
        let is_inside = |from: Vec3, to: Vec3| (to - from).cross(point - from).dot(self.normal) >= 0.0;
        (distance > 0.0 && is_inside(a, b) && is_inside(b, c) && is_inside(c, a)).then_some(distance)
    }
}

pub(crate) fn bounds_of<'a>(facets: impl IntoIterator<Item = &'a Facet>) -> Bounds {
    facets.into_iter().map(Facet::bounds).fold(Bounds::EMPTY, Bounds::union)
}

/// In 64 bits, because its length goes through the fourth power of the triangle's size.
pub(crate) fn area_vector([a, b, c]: [Vec3; 3]) -> glam::DVec3 {
    (b - a).as_dvec3().cross((c - a).as_dvec3())
}

/// The value of `measure` below which lies `share` of the facets' area.
pub(crate) fn area_quantile<'a>(
    facets: impl Iterator<Item = &'a Facet>,
    share: f32,
    measure: impl Fn(&Facet) -> f32,
) -> Option<f32> {
    let mut measured: Vec<_> = facets.map(|facet| (measure(facet), f64::from(facet.area))).collect();
    measured.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut remaining = measured.iter().map(|(_, area)| area).sum::<f64>() * f64::from(share);
    measured.into_iter().find_map(|(value, area)| {
        remaining -= area;
        (remaining <= 0.0).then_some(value)
    })
}
