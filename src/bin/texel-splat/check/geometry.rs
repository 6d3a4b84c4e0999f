//! Rays against triangles on the CPU: the ground truth for pictures. It shares no code with the renderer.

use texel_splat::glam::{IVec2, Vec2, Vec3};
use texel_splat::{Camera, Mesh};

use super::grid::{Rgb, SIZE};

/// How far a ray starts from the surface that it leaves.
const LIFT: f32 = 1e-3;

#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

#[derive(Clone, Copy)]
pub struct Hit {
    /// In lengths of the ray.
    pub distance: f32,
    pub point: Vec3,
    pub normal: Vec3,
    pub color: Rgb,
}

/// A one-sided mesh in the world's frame, which blocks light from both sides.
pub struct Object {
    pub mesh: Mesh,
    pub color: Rgb,
    /// Whether it is there at these texture coordinates. With `None`, it is everywhere.
    pub mask: Option<fn(Vec2) -> bool>,
}

#[derive(Default)]
pub struct Geometry(pub Vec<Object>);

impl Ray {
    /// Through a pixel's centre. It advances one unit along the camera's axis.
    pub fn through(camera: &Camera, pixel: IVec2) -> Self {
        let place = (pixel.as_vec2() + 0.5) / Vec2::new(SIZE.width as f32, SIZE.height as f32) * 2.0 - 1.0;
        let across = camera.axes() * (place * Vec2::new(1.0, -1.0) * camera.half_extent(SIZE)).extend(0.0);
        match camera.ortho_height {
            None => Self { origin: camera.eye, direction: camera.axes().z_axis + across },
            Some(_) => Self { origin: camera.eye + across, direction: camera.axes().z_axis },
        }
    }
}

impl Hit {
    pub fn ray(self, direction: Vec3) -> Ray {
        Ray { origin: self.point + LIFT * self.normal, direction }
    }
}

impl Object {
    fn hits(&self, Ray { origin, direction }: Ray) -> impl Iterator<Item = Hit> {
        self.mesh.indices.as_chunks::<3>().0.iter().filter_map(move |corners| {
            let [a, b, c] = corners.map(|corner| self.mesh.positions[corner as usize]);
            let normal = (b - a).cross(c - a);
            let distance = normal.dot(a - origin) / normal.dot(direction);
            let point = origin + distance * direction;
            let weights = [(b, c), (c, a), (a, b)]
                .map(|(from, to)| (to - from).cross(point - from).dot(normal) / normal.length_squared());
            let uv =
                || corners.iter().zip(weights).map(|(&corner, weight)| weight * self.mesh.uvs[corner as usize]).sum();
            let is_met = distance > 0.0 && weights.iter().all(|&weight| weight >= -1e-5);
            (is_met && self.mask.is_none_or(|is_there| is_there(uv()))).then(|| Hit {
                distance,
                point,
                normal: normal.normalize(),
                color: self.color,
            })
        })
    }
}

impl Geometry {
    fn hits(&self, ray: Ray) -> impl Iterator<Item = Hit> {
        self.0.iter().flat_map(move |object| object.hits(ray))
    }

    pub fn first_seen(&self, ray: Ray) -> Option<Hit> {
        self.hits(ray)
            .filter(|hit| hit.normal.dot(ray.direction) < 0.0)
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// Whether a point of a surface faces a light at the end of `to_light`, with nothing between them.
    pub fn is_lit(&self, surface: Hit, to_light: Vec3) -> bool {
        surface.normal.dot(to_light) > 0.0 && self.hits(surface.ray(to_light)).all(|hit| hit.distance > 1.0)
    }
}
