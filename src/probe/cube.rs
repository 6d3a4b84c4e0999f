//! Cube sides, and which of them a camera can see. `shaders/common/cube.glsl` has the same axes.

use glam::{Mat3, Vec2, Vec3};

use crate::{Bounds, Camera, Size};

/// +X, −X, +Y, −Y, +Z or −Z, as 0 to 5.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Side(pub u32);

impl Side {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..6).map(Self)
    }

    pub fn axis(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// Right, down and forward, as columns.
    pub fn axes(self) -> Mat3 {
        let sign = if self.is_positive() { 1.0 } else { -1.0 };
        match self.axis() {
            0 => Mat3::from_cols(sign * Vec3::Z, Vec3::NEG_Y, sign * Vec3::X),
            1 => Mat3::from_cols(Vec3::X, -sign * Vec3::Z, sign * Vec3::Y),
            _ => Mat3::from_cols(-sign * Vec3::X, Vec3::NEG_Y, sign * Vec3::Z),
        }
    }
}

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

    /// What a square of one side covers, when nothing is nearer to the origin than `clearance`. A side runs from −1 to 1.
    pub fn of_face(origin: Vec3, side: Side, middle: Vec2, half_extent: f32, clearance: f32) -> Self {
        let axes = Mat3 { z_axis: side.axes() * middle.extend(1.0), ..side.axes() };
        // A little wider, for quads that reach over the edge.
        Self { apex: origin, axes, half_extent: Vec2::splat(1.02 * half_extent), start: clearance / 3.1_f32.sqrt() }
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

    /// Exact, by the separating axis theorem: it holds at any field of view and aspect ratio.
    pub fn meets(self, other: Self) -> bool {
        let (own_rays, other_rays) = (self.corner_rays(), other.corner_rays());
        // How far a frustum reaches along an axis, measured from this one's apex.
        let reach = |frustum: &Self, rays: &[Vec3; 4], axis: Vec3| {
            let steepest = rays.iter().map(|ray| ray.dot(axis)).fold(f32::MIN, f32::max);
            if steepest > 1e-5 {
                f32::INFINITY
            } else {
                (frustum.apex - self.apex).dot(axis) + frustum.start * steepest
            }
        };
        let separates = |axis: Vec3| {
            let own_reach = reach(&self, &own_rays, axis);
            own_reach.is_finite() && own_reach < -reach(&other, &other_rays, -axis)
        };
        let sides = [self.axes.x_axis, self.axes.y_axis, other.axes.x_axis, other.axes.y_axis];
        let edges = [own_rays, other_rays, sides];
        let edges = edges.as_flattened();
        !(1..edges.len()).any(|index| {
            let mut axes = edges[..index].iter().filter_map(|earlier| earlier.cross(edges[index]).try_normalize());
            axes.any(|axis| separates(axis) || separates(-axis))
        })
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

#[cfg(test)]
mod tests {
    use super::*;

    fn sides_seen(view: Frustum, origin: Vec3, clearance: f32) -> Vec<u32> {
        Side::all()
            .filter(|&side| Frustum::of_face(origin, side, Vec2::ZERO, 1.0, clearance).meets(view))
            .map(|side| side.0)
            .collect()
    }

    #[test]
    fn no_side_is_mirrored() {
        for side in Side::all() {
            let axes = side.axes();
            assert_eq!(axes.x_axis.cross(axes.y_axis), axes.z_axis);
            assert_eq!(axes.z_axis[side.0 as usize / 2], [1.0, -1.0][side.0 as usize % 2]);
        }
    }

    #[test]
    fn every_point_in_view_is_on_a_side_that_is_seen() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut vector = || Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
        for size in [Size::new(9, 16), Size::new(16, 9), Size::new(32, 9)].repeat(40) {
            let mut camera = Camera::new(0.5 * vector(), 10.0 * vector());
            camera.fov_degrees = 70.0 + 50.0 * vector().x;
            let view = Frustum::of_camera(&camera, size);
            let seen = sides_seen(view, Vec3::ZERO, 0.3);
            for _ in 0..200 {
                let place = vector();
                let point =
                    view.apex + view.axes * (place.truncate() * view.half_extent).extend(1.0) * 30_f32.powf(place.z);
                let axis = point.abs().max_position();
                let side = 2 * axis as u32 + u32::from(point[axis] < 0.0);
                assert!(point.length() < 0.3 || seen.contains(&side), "{camera:?} {size} {point}");
            }
        }
    }

    #[test]
    fn sides_out_of_view_are_left_out() {
        let view = Frustum::of_camera(&Camera::new(Vec3::new(0.0, 0.0, 0.4), Vec3::NEG_Z), Size::new(4, 3));
        assert_eq!(sides_seen(view, Vec3::ZERO, 4.0), [5]);
        // With things close by, the camera also sees what is beside and behind the origin.
        assert_eq!(sides_seen(view, Vec3::ZERO, 0.0), [0, 1, 2, 3, 4, 5]);
    }
}
