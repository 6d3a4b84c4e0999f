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
    center: Vec3,
    radius: f32,
    color: Rgb,
}

/// One-sided objects, which block light from both sides.
#[derive(Default)]
pub struct Geometry(Vec<Object>);

impl Geometry {
    pub fn add(&mut self, mesh: &Mesh, transform: Affine3A, color: Rgb) {
        let points: Vec<_> = mesh.positions.iter().map(|&position| transform.transform_point3(position)).collect();
        let triangles = mesh.indices.as_chunks().0.iter().map(|corners| corners.map(|corner| points[corner as usize]));
        let center = points.iter().sum::<Vec3>() / points.len() as f32;
        let radius = points.iter().map(|point| point.distance(center)).fold(0.0, f32::max);
        self.0.push(Object { triangles: triangles.collect(), center, radius, color });
    }

    fn hits(&self, origin: Vec3, ray: Vec3) -> impl Iterator<Item = Hit> {
        let is_near = move |object: &Object| (object.center - origin).reject_from(ray).length() <= object.radius;
        self.0.iter().enumerate().filter(move |(_, object)| is_near(object)).flat_map(move |(index, object)| {
            object.triangles.iter().filter_map(move |&[a, b, c]| {
                let normal = (b - a).cross(c - a);
                let distance = normal.dot(a - origin) / normal.dot(ray);
                let point = origin + distance * ray;
                let is_within = |from: Vec3, to: Vec3| {
                    (to - from).cross(point - from).dot(normal) >= -1e-5 * normal.length_squared()
                };
                (distance > 0.0 && distance.is_finite() && is_within(a, b) && is_within(b, c) && is_within(c, a))
                    .then(|| Hit { distance, point, normal: normal.normalize(), object: index, color: object.color })
            })
        })
    }

    pub fn first_seen(&self, origin: Vec3, ray: Vec3) -> Option<Hit> {
        self.hits(origin, ray).filter(|hit| hit.normal.dot(ray) < 0.0).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// Whether a surface point faces a light at the end of `to_light`, with nothing between them.
    pub fn is_lit(&self, surface: Hit, to_light: Vec3) -> bool {
        let start = surface.point + 1e-3 * surface.normal;
        surface.normal.dot(to_light) > 0.0 && self.hits(start, to_light).all(|hit| hit.distance > 1.0)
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
