//! What a camera or a face takes in, and whether two of those meet.

use glam::{Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};

use crate::{Bounds, Camera, Size};

/// A frustum with no far plane. It begins at depth `start`.
#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    pub apex: Vec3,
    /// Right, down and forward, as columns.
    pub axes: Mat3,
    pub half_extent: Vec2,
    pub start: f32,
}

impl Frustum {
    pub fn of_camera(camera: &Camera, size: Size) -> Self {
        let Mat3 { x_axis: right, y_axis: up, z_axis: forward } = camera.axes();
        Self {
            apex: camera.eye,
            axes: Mat3::from_cols(right, -up, forward),
            half_extent: camera.half_extent(size),
            start: 0.0,
        }
    }

    /// An offset from the apex in clip space: x, y and w.
    pub fn to_clip(self, offset: Vec3) -> Vec3 {
        self.axes.transpose() * offset / self.half_extent.extend(1.0)
    }

    pub fn corner_rays(self) -> Corners {
        Corners::of_rectangle(self.axes, -self.half_extent, self.half_extent)
    }

    pub fn pyramid(self) -> Pyramid {
        Pyramid::new(self.apex, self.corner_rays(), self.axes.z_axis, self.start)
    }

    /// For each box that reaches inside, one around that part of it. Narrowing that again may tighten it.
    pub fn narrow(self, boxes: impl Iterator<Item = Bounds>) -> impl Iterator<Item = Bounds> {
        let (pyramid, rays, forward) = (self.pyramid(), self.corner_rays().bounds(), self.axes.z_axis);
        boxes.filter_map(move |bounds| {
            let (middle, half) = (forward.dot(bounds.center() - self.apex), forward.abs().dot(bounds.size() / 2.0));
            let (near, far) = ((middle - half).max(self.start), middle + half);
            if far < near || !pyramid.meets_box(bounds) {
                return None;
            }
            let (low, high) = ((rays.min * near).min(rays.min * far), (rays.max * near).max(rays.max * far));
            // The margin is for rounding, which must not lose a flat box.
            let margin = 1e-3 * (high - low).max_element() + 1e-6 * self.apex.abs().max_element();
            let (min, max) = (bounds.min.max(self.apex + low - margin), bounds.max.min(self.apex + high + margin));
            Some(Bounds { min, max }).filter(|part| !part.is_empty())
        })
    }

    /// Of its four sides, and of the plane through its apex that faces ahead.
    pub fn inward_normals(self) -> [Vec3; 5] {
        let (right, down) = (self.axes.x_axis / self.half_extent.x, self.axes.y_axis / self.half_extent.y);
        [right, -right, down, -down, Vec3::ZERO].map(|lean| self.axes.z_axis + lean)
    }

    /// May say yes to a box that only comes close.
    pub fn meets_box(self, bounds: Bounds) -> bool {
        self.inward_normals()
            .into_iter()
            .all(|inward| inward.dot(bounds.center() - self.apex) + inward.abs().dot(bounds.size() / 2.0) >= 0.0)
    }
}

/// A frustum that may lean, as that of a face does. It begins at depth `start`.
#[derive(Clone, Copy, Debug)]
pub struct Pyramid {
    apex: Vec3,
    rays: Corners,
    /// The normals of its four sides.
    inward: Corners,
    forward: Vec3,
    start: f32,
}

impl Pyramid {
    /// The rays are scaled to depth 1, and go clockwise as seen from the apex.
    pub fn new(apex: Vec3, rays: Corners, forward: Vec3, start: f32) -> Self {
        let Corners { x, y, z } = rays;
        let inward =
            Corners { x: y * z.yzwx() - z * y.yzwx(), y: z * x.yzwx() - x * z.yzwx(), z: x * y.yzwx() - y * x.yzwx() };
        Self { apex, rays, inward, forward, start }
    }

    /// The same shape in another place.
    pub fn placed(self, apex: Vec3, start: f32) -> Self {
        Self { apex, start, ..self }
    }

    /// May say yes to a box that only comes close, or lies before its start.
    pub fn meets_box(&self, bounds: Bounds) -> bool {
        let Corners { x, y, z } = self.inward;
        let reach = Corners { x: x.abs(), y: y.abs(), z: z.abs() }.dot(bounds.size() / 2.0);
        (self.inward.dot(bounds.center() - self.apex) + reach).cmpge(Vec4::ZERO).all()
    }

    /// May say yes to one that only comes close.
    pub fn meets(&self, other: &Self) -> bool {
        !self.excludes(other) && !other.excludes(self)
    }

    /// Whether the other lies wholly outside one of its planes.
    pub fn excludes(&self, other: &Self) -> bool {
        let (apart, inward) = (other.apex - self.apex, self.inward);
        let is_below = |steepest: Vec4, offset: Vec4, level: f32| {
            (steepest.cmple(Vec4::ZERO) & (offset + other.start * steepest).cmplt(Vec4::splat(level))).any()
        };
        let steepest = other.rays.to_array().into_iter().map(|ray| inward.dot(ray)).fold(Vec4::MIN, Vec4::max);
        let ahead = Vec4::splat(other.rays.dot(self.forward).max_element());
        is_below(steepest, inward.dot(apart), 0.0) || is_below(ahead, Vec4::splat(apart.dot(self.forward)), self.start)
    }
}

/// Four vectors, a component at a time, so that they are worked on together.
#[derive(Clone, Copy, Debug)]
pub struct Corners {
    pub x: Vec4,
    pub y: Vec4,
    pub z: Vec4,
}

impl Corners {
    /// In order around a rectangle at depth 1.
    pub fn of_rectangle(axes: Mat3, low: Vec2, high: Vec2) -> Self {
        let (across, down) = (Vec4::new(high.x, low.x, low.x, high.x), Vec4::new(high.y, high.y, low.y, low.y));
        let along = |axis: usize| axes.x_axis[axis] * across + axes.y_axis[axis] * down + axes.z_axis[axis];
        Self { x: along(0), y: along(1), z: along(2) }
    }

    pub fn to_array(self) -> [Vec3; 4] {
        std::array::from_fn(|at| Vec3::new(self.x[at], self.y[at], self.z[at]))
    }

    pub fn dot(self, other: Vec3) -> Vec4 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    pub fn longest(self) -> f32 {
        (self.x * self.x + self.y * self.y + self.z * self.z).max_element().sqrt()
    }

    pub fn largest_component(self) -> f32 {
        self.x.abs().max(self.y.abs()).max(self.z.abs()).max_element()
    }

    fn bounds(self) -> Bounds {
        let Self { x, y, z } = self;
        let min = Vec3::new(x.min_element(), y.min_element(), z.min_element());
        Bounds { min, max: Vec3::new(x.max_element(), y.max_element(), z.max_element()) }
    }
}
