//! Where a moving sphere first touches a triangle. Pure functions.

use glam::Vec3;

use super::ray::Ray;
use crate::scene::geometry::obstacles::nearest_to_origin;

/// A gap of this share of the radius counts as touching.
const TOUCHING: f32 = 1e-4;
/// A sphere that nears a surface at less than this share of its speed slides along it.
const SLIDING: f32 = 1e-4;
/// A face takes one step. A graze of an edge halves its gap in each.
const MOST_STEPS: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Touch {
    pub distance: f32,
    pub point: Vec3,
    /// From the triangle toward the sphere's centre.
    pub normal: Vec3,
}

/// `path` has a direction of unit length, and is followed up to `reach`. A sphere of no radius is a ray.
pub(super) fn first_touch(path: Ray, reach: f32, radius: f32, corners: [Vec3; 3]) -> Option<Touch> {
    if radius == 0.0 {
        let distance = path.distance_to(corners).filter(|&distance| distance <= reach)?;
        let front = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize_or(-path.direction);
        let normal = if front.dot(path.direction) > 0.0 { -front } else { front };
        return Some(Touch { distance, point: path.origin + distance * path.direction, normal });
    }
    // The gap to a triangle is convex along a line, so Newton's method nears its first zero from before it.
    let (corners, mut distance) = (corners.map(|corner| corner - path.origin), 0.0);
    for step in 1.. {
        let center = distance * path.direction;
        let to_nearest = nearest_to_origin(corners.map(|corner| corner - center));
        let (gap, normal) = (to_nearest.length() - radius, -to_nearest.normalize_or(path.direction));
        let closing = -normal.dot(path.direction);
        if closing < SLIDING || distance > reach {
            break;
        }
        if gap <= TOUCHING * radius || step == MOST_STEPS {
            return Some(Touch { distance, point: path.origin + center + to_nearest, normal });
        }
        distance += gap / closing;
    }
    None
}
