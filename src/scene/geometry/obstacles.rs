//! Questions about the space around a point, answered from the scene's triangles.

use std::cell::Cell;

use glam::{Affine3A, Vec3};

use crate::scene::{Bounds, Bvh, Mesh};

/// One placed mesh.
pub(crate) struct Obstacle<'a> {
    pub mesh: &'a Mesh,
    pub bvh: &'a Bvh,
    pub to_world: Affine3A,
}

/// Where a ray passes through a triangle.
pub(crate) struct Intersection {
    pub distance: f32,
    pub is_back: bool,
}

impl Obstacle<'_> {
    /// Takes the area of the triangles in a box from `wanted`, until that is under 0. Only those whose normal passes
    /// `counts` do, but with all of their area. One that only passes near a corner may count.
    pub fn take_area_in(&self, bounds: Bounds, counts: impl Fn(Vec3) -> bool, wanted: &Cell<f32>) {
        self.each_triangle(
            |node| wanted.get() >= 0.0 && node.meets(bounds),
            |corners| {
                let normal = normal_of(corners);
                let is_cut = normal.dot(corners[0] - bounds.center()).abs() <= normal.abs().dot(bounds.size() / 2.0);
                if is_cut && Bounds::around(corners).meets(bounds) && counts(normal) {
                    wanted.update(|area| area - normal.length() / 2.0);
                }
            },
        );
    }

    /// Visits those within `reach`, which `visit` may shorten, in no order.
    pub fn each_intersection(
        &self,
        origin: Vec3,
        direction: Vec3,
        reach: &Cell<f32>,
        mut visit: impl FnMut(Intersection),
    ) {
        self.each_triangle(
            |bounds| enters(origin, direction, reach.get(), bounds),
            |corners| {
                let corners = corners.map(|corner| corner - origin);
                let normal = normal_of(corners);
                let distance = normal.dot(corners[0]) / normal.dot(direction);
                if distance > 0.0 && distance < reach.get() && contains(corners, normal, direction * distance) {
                    visit(Intersection { distance, is_back: normal.dot(direction) > 0.0 });
                }
            },
        );
    }

    /// Boxes and triangles come in world space, the triangles counter-clockwise from the front.
    fn each_triangle(&self, enters: impl Fn(Bounds) -> bool, mut visit: impl FnMut([Vec3; 3])) {
        let Self { mesh, bvh, to_world } = self;
        let winding = if to_world.matrix3.determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
        bvh.walk(
            |bounds| enters(bounds.transformed(to_world)),
            |triangle| {
                let corner = |corner: usize| mesh.positions[mesh.indices[3 * triangle + corner] as usize];
                visit(winding.map(|index| to_world.transform_point3(corner(index))));
            },
        );
    }
}

/// A BVH over placed meshes, and a way to get the one that an item stands for.
pub(crate) struct Obstacles<'a> {
    pub bvh: &'a Bvh,
    pub get: &'a dyn Fn(usize) -> Option<Obstacle<'a>>,
}

impl Obstacles<'_> {
    /// The distance to the nearest surface, or `limit` if that is less.
    pub fn clearance(&self, point: Vec3, limit: f32) -> f32 {
        let nearest = Cell::new(limit);
        let is_near = |bounds: Bounds| bounds.distance_to(point) < nearest.get();
        self.each(is_near, |obstacle| {
            obstacle.each_triangle(is_near, |corners| {
                nearest.update(|it| it.min(distance_from_origin(corners.map(|corner| corner - point))));
            });
        });
        nearest.get()
    }

    /// Whether the first surface along a ray, within `reach`, shows its back.
    pub fn sees_back(&self, origin: Vec3, direction: Vec3, reach: f32) -> bool {
        let (nearest, mut is_back) = (Cell::new(reach), false);
        self.each(
            |bounds| enters(origin, direction, nearest.get(), bounds),
            |obstacle| {
                obstacle.each_intersection(origin, direction, &nearest, |met| {
                    nearest.set(met.distance);
                    is_back = met.is_back;
                });
            },
        );
        is_back
    }

    fn each(&self, enters: impl Fn(Bounds) -> bool, mut visit: impl FnMut(Obstacle<'_>)) {
        self.bvh.walk(enters, |item| (self.get)(item).into_iter().for_each(&mut visit));
    }
}

fn enters(origin: Vec3, direction: Vec3, reach: f32, bounds: Bounds) -> bool {
    let (to_min, to_max) = ((bounds.min - origin) / direction, (bounds.max - origin) / direction);
    to_min.min(to_max).max_element().max(0.0) <= to_min.max(to_max).min_element().min(reach)
}

fn normal_of([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a)
}

fn edges([a, b, c]: [Vec3; 3]) -> [[Vec3; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Whether a point lies over or under the triangle.
fn contains(corners: [Vec3; 3], normal: Vec3, point: Vec3) -> bool {
    edges(corners).into_iter().all(|[from, to]| (to - from).cross(point - from).dot(normal) >= 0.0)
}

/// The normal of the triangle, if the origin lies over or under it.
fn normal_toward_origin(corners: [Vec3; 3]) -> Option<Vec3> {
    normal_of(corners).try_normalize().filter(|&normal| contains(corners, normal, Vec3::ZERO))
}

fn nearest_on_edges(corners: [Vec3; 3]) -> Vec3 {
    let on_edge = |[from, to]: [Vec3; 2]| {
        let along = -from.dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
        from.lerp(to, along.clamp(0.0, 1.0))
    };
    edges(corners).map(on_edge).into_iter().fold(Vec3::INFINITY, |a, b| if b.length() < a.length() { b } else { a })
}

pub(crate) fn distance_from_origin(corners: [Vec3; 3]) -> f32 {
    normal_toward_origin(corners).map_or_else(|| nearest_on_edges(corners).length(), |it| it.dot(corners[0]).abs())
}

/// The point of a triangle that is nearest to the origin.
pub(crate) fn nearest_to_origin(corners: [Vec3; 3]) -> Vec3 {
    normal_toward_origin(corners).map_or_else(|| nearest_on_edges(corners), |normal| normal * normal.dot(corners[0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_and_sides_follow_geometry_under_a_mirror() {
        let mesh = Mesh::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![0, 1, 2]);
        let bounds = Bounds::around(mesh.positions.iter().copied());
        let to_world = Affine3A::from_scale(Vec3::new(-2.0, 2.0, 1.0));
        let (triangles, instances) =
            (Bvh::of_triangles(&[bounds]), Bvh::of_instances(&[bounds.transformed(&to_world)]));
        let obstacles =
            Obstacles { bvh: &instances, get: &|_| Some(Obstacle { mesh: &mesh, bvh: &triangles, to_world }) };

        assert_eq!(obstacles.clearance(Vec3::new(-0.5, 0.5, 3.0), 10.0), 3.0);
        assert_eq!(obstacles.clearance(Vec3::new(4.0, 1.0, 3.0), 10.0), 5.0);
        assert_eq!(obstacles.clearance(Vec3::new(4.0, 1.0, 3.0), 2.0), 2.0);
        let ahead = Vec3::new(0.01, 0.01, 1.0);
        assert!(obstacles.sees_back(Vec3::new(-0.5, 0.5, -1.0), ahead, 2.0));
        assert!(!obstacles.sees_back(Vec3::new(-0.5, 0.5, 1.0), -ahead, 2.0));
        assert!(!obstacles.sees_back(Vec3::new(0.5, 0.5, -1.0), ahead, 2.0));
    }
}
