//! Where a cell's probe stands. It depends on the cell and the static scene, never on the camera.

use glam::{IVec3, Vec3};

use super::frustum::Frustum;

/// The room that an origin should have, in cells. It keeps near surfaces from being edge-on.
const WANTED_CLEARANCE: f32 = 0.3;
/// How far an origin may move along each axis, in cells.
const STEP: f32 = 0.4;
/// Surfaces further than this many cells do not matter to placement.
const HORIZON: f32 = 3.0;

/// The static scene, as placement sees it.
pub trait Surroundings {
    /// The distance to the nearest surface, or `limit` if that is less.
    fn clearance(&self, point: Vec3, limit: f32) -> f32;
    /// Whether the first surface along a ray, within `reach`, shows its back.
    fn sees_back(&self, origin: Vec3, direction: Vec3, reach: f32) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    pub cell: IVec3,
    pub origin: Vec3,
    /// No static surface is nearer to the origin than this.
    pub clearance: f32,
}

impl Probe {
    /// Whether no static surface is near enough to matter.
    pub fn is_in_the_open(self, step: f32) -> bool {
        self.clearance >= HORIZON * step
    }
}

pub fn cell_of(eye: Vec3, step: f32) -> IVec3 {
    (eye / step).round().as_ivec3()
}

/// The paper's placement: the grid vertex, whatever is there.
pub fn snapped(cell: IVec3, step: f32) -> Probe {
    Probe { cell, origin: cell.as_vec3() * step, clearance: 0.0 }
}

/// The grid vertex if it is in the open, or else the nearest of 26 points around it that is.
pub fn adapted(cell: IVec3, step: f32, surroundings: &dyn Surroundings) -> Probe {
    let mut best = snapped(cell, step);
    let mut best_room = f32::MIN;
    for offset in offsets() {
        let origin = (cell.as_vec3() + STEP * offset.as_vec3()) * step;
        let clearance = surroundings.clearance(origin, HORIZON * step);
        let mut room = (clearance / step).min(WANTED_CLEARANCE);
        if room > best_room && is_enclosed(origin, HORIZON * step, surroundings) {
            room -= 1.0;
        }
        if room > best_room {
            (best, best_room) = (Probe { cell, origin, clearance }, room);
        }
        if room >= WANTED_CLEARANCE {
            break;
        }
    }
    best
}

/// How far a narrow view is sure to be clear of static surfaces, found by stepping along it from sphere to sphere.
pub fn open_distance(view: Frustum, step: f32, surroundings: &dyn Surroundings) -> f32 {
    const STRIDES: usize = 6;
    let spread = view.half_extent.length();
    (0..STRIDES).fold(0.0, |distance, _| {
        let room = surroundings.clearance(view.apex + view.axes.z_axis * distance, HORIZON * step);
        distance + (room - spread * distance).max(0.0) / (1.0 + spread)
    })
}

/// Short moves first, and up before down, since cameras stand on floors.
fn offsets() -> Vec<IVec3> {
    let mut offsets: Vec<_> = (0..27).map(|index| IVec3::new(index % 3, index / 9, index / 3 % 3) - 1).collect();
    offsets.sort_by_key(|offset| (offset.length_squared(), -offset.y));
    offsets
}

/// From inside a solid, or from behind a wall, a good part of all directions meet the back of a surface.
fn is_enclosed(point: Vec3, reach: f32, surroundings: &dyn Surroundings) -> bool {
    // The skew keeps rays off the edges and planes of axis-aligned walls.
    let directions = (0..8)
        .map(|corner| IVec3::new(corner & 1, corner >> 1 & 1, corner >> 2).as_vec3() - Vec3::new(0.47, 0.52, 0.49));
    directions.filter(|direction| surroundings.sees_back(point, direction.normalize(), reach)).count() >= 3
}

#[cfg(test)]
mod tests {
    use super::*;

    /// All that is behind a plane.
    struct Solid {
        normal: Vec3,
        offset: f32,
    }

    impl Surroundings for Solid {
        fn clearance(&self, point: Vec3, limit: f32) -> f32 {
            (self.normal.dot(point) - self.offset).abs().min(limit)
        }

        fn sees_back(&self, origin: Vec3, direction: Vec3, reach: f32) -> bool {
            self.normal.dot(origin) < self.offset && self.normal.dot(origin + direction * reach) > self.offset
        }
    }

    #[test]
    fn an_origin_in_the_open_is_the_grid_vertex() {
        let cell = cell_of(Vec3::new(3.1, 1.6, -4.9), 2.0);
        let probe = adapted(cell, 2.0, &Solid { normal: Vec3::Y, offset: 0.0 });
        assert_eq!((probe.origin, probe.clearance), (Vec3::new(4.0, 2.0, -4.0), 2.0));
    }

    #[test]
    fn an_origin_leaves_the_floor_and_the_inside_of_a_wall() {
        assert_eq!(adapted(IVec3::ZERO, 1.0, &Solid { normal: Vec3::Y, offset: 0.0 }).origin, 0.4 * Vec3::Y);
        assert_eq!(adapted(IVec3::ZERO, 1.0, &Solid { normal: Vec3::X, offset: 0.2 }).origin, 0.4 * Vec3::X);
        assert_eq!(adapted(IVec3::ZERO, 1.0, &Solid { normal: Vec3::NEG_Z, offset: 0.05 }).origin, 0.4 * Vec3::NEG_Z);
    }
}
