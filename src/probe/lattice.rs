//! The lattices of texels that a probe can have. Each is a list of planar sides.

use std::f32::consts::PI;

use glam::{Mat3, UVec2, Vec3};

use super::drum::Drum;
use super::frustum::Frustum;
use super::grid::{FaceGrid, FacePlace, TileRect};
use super::side::{SEEN_MARGIN, Side, Volume, cube_axes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Six sides, whose rays start at the probe's origin.
    Cube,
    /// The same with many sides, whose texels are upright from all round.
    Drum,
    /// One side, whose rays are parallel.
    Plane,
}

/// All that a lattice follows from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LatticePlan {
    pub shape: Shape,
    /// The rotation from the lattice's own axes to those of a probe's frame.
    pub heading: Mat3,
    pub grid: FaceGrid,
}

#[derive(Clone, Debug)]
pub struct Lattice {
    pub shape: Shape,
    pub heading: Mat3,
    pub grid: FaceGrid,
    pub sides: Vec<Side>,
    /// Of each side.
    pub volumes: Vec<Volume>,
    /// Around each side.
    cones: Vec<Cone>,
}

#[derive(Clone, Copy, Debug)]
struct Cone {
    axis: Vec3,
    /// Of the angle from there to its rim.
    cosine: f32,
    sine: f32,
}

impl Shape {
    /// The most texels along any side, where a cube's has `cube_size`.
    pub fn largest_side(self, cube_size: u32) -> u32 {
        if self == Self::Drum { Drum::new(cube_size).largest_side() } else { cube_size }
    }
}

impl Cone {
    /// With its margin.
    fn around(side: &Side) -> Self {
        let rays = side.corner_rays(side.whole().widened(SEEN_MARGIN)).to_array().map(Vec3::normalize);
        let axis = rays.iter().sum::<Vec3>().normalize();
        let cosine = rays.iter().map(|ray| ray.dot(axis)).fold(1.0, f32::min);
        Self { axis, cosine, sine: (1.0 - cosine * cosine).sqrt() }
    }
}

impl Lattice {
    pub fn new(LatticePlan { shape, heading, grid }: LatticePlan) -> Self {
        let mut sides = match shape {
            Shape::Cube => (0..6).map(|side| Side::square(cube_axes(side), grid.cube_size)).collect(),
            Shape::Drum => Drum::new(grid.cube_size).sides(),
            Shape::Plane => vec![Side::square(Mat3::IDENTITY, grid.cube_size)],
        };
        sides.iter_mut().for_each(|side| side.axes = heading * side.axes);
        let volumes = sides.iter().map(|side| side.volume_of(side.whole())).collect();
        Self { shape, heading, grid, volumes, cones: sides.iter().map(Cone::around).collect(), sides }
    }

    /// The sides that a ball may fall on. Its centre is measured from the origin.
    pub fn sides_toward(&self, center: Vec3, radius: f32) -> impl Iterator<Item = u32> {
        let (is_around, tangent) = (center.length() <= radius, (center.length_squared() - radius * radius).sqrt());
        let meets = move |cone: &Cone| is_around || center.dot(cone.axis) >= tangent * cone.cosine - radius * cone.sine;
        (0..).zip(&self.cones).filter(move |(_, cone)| meets(cone)).map(|(side, _)| side)
    }

    /// The sides that a view may take in a part of, where nothing is nearer to their origin than `clearance`.
    pub fn sides_in_view(&self, view: Frustum, origin: Vec3, clearance: f32) -> impl Iterator<Item = u32> {
        // From the origin, a point lies at most so far from where it does from the eye.
        let apart = view.apex.distance(origin);
        let parallax =
            if apart < clearance || apart == 0.0 { (apart / clearance.max(f32::MIN_POSITIVE)).asin() } else { PI };
        let inward = view.inward_normals().map(Vec3::normalize);
        let (sine, cosine) = parallax.sin_cos();
        let meets = move |cone: &Cone| {
            let is_wide = cosine < 0.0 || cone.cosine * cosine <= cone.sine * sine;
            is_wide || inward.iter().all(|normal| normal.dot(cone.axis) >= -(cone.sine * cosine + cone.cosine * sine))
        };
        (0..).zip(&self.cones).filter(move |(_, cone)| meets(cone)).map(|(side, _)| side)
    }

    pub fn plan(&self) -> LatticePlan {
        LatticePlan { shape: self.shape, heading: self.heading, grid: self.grid }
    }

    pub fn side(&self, index: u32) -> &Side {
        &self.sides[index as usize]
    }

    /// Whether any side is more than one face.
    pub fn has_cut_sides(&self) -> bool {
        self.sides.iter().any(|side| side.size.max_element() > self.grid.face)
    }

    /// In texels. The last face of a row or a column may be short.
    pub fn size_of(&self, FacePlace { side, position }: FacePlace) -> UVec2 {
        (self.side(side).size - position * self.grid.face).min(UVec2::splat(self.grid.face))
    }

    pub fn tiles_of(&self, place: FacePlace) -> TileRect {
        TileRect { start: UVec2::ZERO, end: self.size_of(place).map(|texels| texels.div_ceil(self.grid.tile)) }
    }

    /// The most tiles that one face has.
    pub fn most_tiles(&self) -> u32 {
        (0..self.sides.len() as u32).map(|side| self.tiles_of(FacePlace::first_of(side)).area()).fold(0, u32::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_side_is_mirrored() {
        for shape in [Shape::Cube, Shape::Drum] {
            let grid = FaceGrid { cube_size: 64, face: 64, tile: 8 };
            for Side { axes, .. } in Lattice::new(LatticePlan { shape, heading: Mat3::IDENTITY, grid }).sides {
                assert!(axes.x_axis.cross(axes.y_axis).abs_diff_eq(axes.z_axis, 1e-6));
            }
        }
    }
}
