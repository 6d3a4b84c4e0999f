//! Rays against triangles on the CPU: the truth that pictures are held against.

use texel_splat::Mesh;
use texel_splat::glam::{Affine3A, Vec3};

use super::color::{BLACK, Rgb, WHITE};
use super::shot::{Grid, Shot};

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    /// In lengths of the ray.
    pub distance: f32,
    pub point: Vec3,
    pub normal: Vec3,
    /// Its place in the order of adding.
    pub object: usize,
    pub color: Rgb,
}

struct Object {
    triangles: Vec<[Vec3; 3]>,
    low: Vec3,
    high: Vec3,
    color: Rgb,
}

/// Of a point in the triangle's plane.
fn is_within([a, b, c]: [Vec3; 3], normal: Vec3, point: Vec3) -> bool {
    let is_left_of =
        |from: Vec3, to: Vec3| (to - from).cross(point - from).dot(normal) >= -1e-5 * normal.length_squared();
    is_left_of(a, b) && is_left_of(b, c) && is_left_of(c, a)
}

/// One-sided objects, which block light from both sides.
#[derive(Default)]
pub struct Geometry(Vec<Object>);

impl Geometry {
    pub fn add(&mut self, mesh: &Mesh, transform: Affine3A, color: Rgb) {
        let points: Vec<_> = mesh.positions.iter().map(|&position| transform.transform_point3(position)).collect();
        let triangles = mesh.indices.as_chunks().0.iter().map(|corners| corners.map(|corner| points[corner as usize]));
        let [low, high] = [Vec3::min, Vec3::max].map(|pick| points.iter().copied().reduce(pick).unwrap());
        // The margin covers rounding, and what `is_within` lets pass beside a triangle.
        let margin = 1e-4 * (high - low).length();
        self.0.push(Object { triangles: triangles.collect(), low: low - margin, high: high + margin, color });
    }

    /// Of the triangles whose normal `is_accepted`.
    fn nearest(&self, origin: Vec3, ray: Vec3, is_accepted: impl Fn(Vec3) -> bool) -> Option<Hit> {
        let (mut nearest, mut reach) = (None, f32::INFINITY);
        for (index, object) in self.0.iter().enumerate() {
            let (to_low, to_high) = ((object.low - origin) / ray, (object.high - origin) / ray);
            if to_low.min(to_high).max_element().max(0.0) > to_low.max(to_high).min_element() {
                continue;
            }
            for &[a, b, c] in &object.triangles {
                let normal = (b - a).cross(c - a);
                let distance = normal.dot(a - origin) / normal.dot(ray);
                let point = origin + distance * ray;
                if distance > 0.0 && distance < reach && is_accepted(normal) && is_within([a, b, c], normal, point) {
                    reach = distance;
                    nearest =
                        Some(Hit { distance, point, normal: normal.normalize(), object: index, color: object.color });
                }
            }
        }
        nearest
    }

    pub fn first_seen(&self, origin: Vec3, ray: Vec3) -> Option<Hit> {
        self.nearest(origin, ray, |normal| normal.dot(ray) < 0.0)
    }

    /// Whether a surface point faces a light at the end of `to_light`, with nothing between them.
    pub fn is_lit(&self, surface: Hit, to_light: Vec3) -> bool {
        let start = surface.point + 1e-3 * surface.normal;
        surface.normal.dot(to_light) > 0.0
            && self.nearest(start, to_light, |_| true).is_none_or(|hit| hit.distance > 1.0)
    }

    /// What the `albedo` picture should be.
    pub fn albedo(&self, shot: &Shot) -> Grid<Rgb> {
        shot.truth(self).map(|hit| hit.map_or(BLACK, |hit| hit.color))
    }

    /// What the `shadow` picture should be.
    pub fn sunlight(&self, shot: &Shot, to_sun: Vec3) -> Grid<Rgb> {
        shot.truth(self).map(|hit| if hit.is_some_and(|hit| self.is_lit(hit, 1e4 * to_sun)) { WHITE } else { BLACK })
    }
}
