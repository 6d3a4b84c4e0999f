//! The terrain: its height, and where the pond and the paths are. Points are `(x, z)`.

use glam::{Vec2, Vec3, vec2};

use super::random::{ease, noise};

pub const WATER_LEVEL: f32 = -0.45;
/// The height of the level ground that the abbey stands on.
pub const TERRACE: f32 = 1.2;

/// The pond is these circles, each joined to the next: `[x, z, radius]`.
const POND: [[f32; 3]; 7] = [
    [-20.0, 6.0, 2.5],
    [-12.5, 8.0, 1.6],
    [-6.4, 8.7, 3.7],
    [-1.5, 8.7, 1.9],
    [2.0, 8.7, 1.9],
    [8.0, 8.5, 3.0],
    [15.0, 6.5, 3.4],
];

/// The path is a loop through the chapel, with a branch to the south.
const PATHS: [&[[f32; 2]]; 2] = [
    &[
        [-3.0, -6.5],
        [-8.5, -6.3],
        [-10.6, -4.5],
        [-11.0, 0.0],
        [-12.4, 5.0],
        [-12.4, 11.5],
        [-10.5, 15.4],
        [-7.0, 16.8],
        [-2.5, 15.6],
        [0.0, 12.8],
        [0.0, 0.0],
    ],
    &[[-2.5, 15.6], [0.5, 18.5], [1.5, 23.0], [5.0, 28.0]],
];

pub fn height(point: Vec2) -> f32 {
    let swells = 0.55 * noise(point / 5.0) - 0.1;
    let from_middle = (point * vec2(0.8, 1.0)).length();
    // The west stays low, to let the evening sun in.
    let hills = ease(17.0, 60.0, from_middle) * (0.5 + 8.0 * noise(point / 27.0 + 4.0) * ease(-50.0, 5.0, point.x));
    let knoll = 0.8 * ease(6.0, 0.0, point.distance(vec2(-7.5, 17.0)));
    let open = swells + hills + knoll;
    let off_terrace = point.distance(point.clamp(vec2(-14.0, -13.0), vec2(8.5, 0.8)));
    let dry = open + (TERRACE - open) * ease(3.8, 0.0, off_terrace);
    let shore = shore_distance(point);
    if shore < 0.0 {
        return WATER_LEVEL + 0.45 * shore.max(-1.5);
    }
    WATER_LEVEL + (dry - WATER_LEVEL) * (1.0 - (1.0 - shore / 1.8).max(0.0).powi(2))
}

pub fn on_ground(point: Vec2) -> Vec3 {
    Vec3::new(point.x, height(point), point.y)
}

/// Negative in the water.
pub fn shore_distance(point: Vec2) -> f32 {
    let reach = |pair: &[[f32; 3]]| {
        let [from, to] = [pair[0], pair[1]].map(Vec3::from);
        let nearest = from.lerp(to, nearest_share(point, from.truncate(), to.truncate()));
        point.distance(nearest.truncate()) - nearest.z
    };
    POND.windows(2).map(reach).fold(f32::MAX, f32::min) + 0.7 * (noise(point / 2.2) - 0.5)
}

/// To the middle of the nearest path.
pub fn path_distance(point: Vec2) -> f32 {
    let reach = |pair: &[[f32; 2]]| {
        let [from, to] = [pair[0], pair[1]].map(Vec2::from);
        point.distance(from.lerp(to, nearest_share(point, from, to)))
    };
    PATHS.iter().flat_map(|path| path.windows(2)).map(reach).fold(f32::MAX, f32::min)
}

/// Whether a plant can grow here: not in the pond, on a path or in the chapel.
pub fn is_meadow(point: Vec2) -> bool {
    let is_indoors = point.x.abs() < 4.0 && (-12.5..0.5).contains(&point.y);
    !is_indoors && shore_distance(point) > 0.4 && path_distance(point) > 1.1
}

/// How far along a segment its nearest point is, from 0 to 1.
fn nearest_share(point: Vec2, from: Vec2, to: Vec2) -> f32 {
    ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)
}
