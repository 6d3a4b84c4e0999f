//! What a camera or a face takes in, and whether two of those meet.

use glam::{Mat3, Vec2, Vec3};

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

    /// In order around the frustum.
    pub fn corner_rays(self) -> [Vec3; 4] {
        let corners = [Vec2::ONE, Vec2::new(-1.0, 1.0), Vec2::NEG_ONE, Vec2::new(1.0, -1.0)];
        corners.map(|corner| self.axes * (corner * self.half_extent).extend(1.0))
    }

    pub fn pyramid(self) -> Pyramid {
        Pyramid::new(self.apex, self.corner_rays(), self.axes.z_axis, self.start)
    }

    /// A box around the part of a box that is inside, which may be empty.
    pub fn narrow(self, bounds: Bounds) -> Bounds {
        let narrowed = |bounds: Bounds, _| {
            let middle = self.axes.z_axis.dot(bounds.center() - self.apex);
            let half = self.axes.z_axis.abs().dot(bounds.size() / 2.0);
            if bounds.is_empty() || middle + half < self.start || !self.meets_box(bounds) {
                return Bounds::EMPTY;
            }
            let ends = [(middle - half).max(self.start), middle + half];
            // The margin is for rounding, which must not lose a flat box.
            let slab = Bounds::around(ends.into_iter().flat_map(|end| self.corner_rays().map(|ray| ray * end)));
            let margin = 1e-3 * slab.size().max_element() + 1e-6 * self.apex.abs().max_element();
            Bounds {
                min: bounds.min.max(self.apex + slab.min - margin),
                max: bounds.max.min(self.apex + slab.max + margin),
            }
        };
        (0..2).fold(bounds, narrowed)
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
    rays: [Vec3; 4],
    forward: Vec3,
    start: f32,
}

impl Pyramid {
    /// The rays are scaled to depth 1, and go clockwise as seen from the apex.
    pub fn new(apex: Vec3, rays: [Vec3; 4], forward: Vec3, start: f32) -> Self {
        Self { apex, rays, forward, start }
    }

    /// May say yes to one that only comes close.
    pub fn meets(&self, other: &Self) -> bool {
        !self.excludes(other) && !other.excludes(self)
    }

    /// Whether the other lies wholly outside one of its planes.
    pub fn excludes(&self, other: &Self) -> bool {
        let is_below = |inward: Vec3, level: f32| {
            let steepest = other.rays.iter().map(|ray| ray.dot(inward)).fold(f32::MIN, f32::max);
            steepest <= 0.0 && (other.apex - self.apex).dot(inward) + other.start * steepest < level
        };
        is_below(self.forward, self.start)
            || (0..4).any(|at| is_below(self.rays[at].cross(self.rays[(at + 1) % 4]), 0.0))
    }
}
