//! The walk: over the bridge, through the chapel, out by the cloister and back across the stepping stones.

use glam::{Vec3, Vec3Swizzles};

use super::land;
use crate::{Camera, CameraPath, Result};

const SECONDS: f64 = 40.0;
const EYE_HEIGHT: f32 = 1.65;
const KEYS_PER_LEG: usize = 16;

struct Waypoint {
    /// The height counts where it is above the ground: on paving, the bridge or a stepping stone.
    foot: [f32; 3],
    look_at: [f32; 3],
}

const ROUTE: [Waypoint; 16] = [
    Waypoint { foot: [-7.0, 0.0, 17.0], look_at: [-1.0, 4.2, 0.0] },
    Waypoint { foot: [-2.6, 0.0, 15.6], look_at: [0.5, 4.6, 0.0] },
    Waypoint { foot: [-0.1, 0.2, 12.6], look_at: [0.5, 4.8, 0.0] },
    Waypoint { foot: [0.0, 1.1, 8.7], look_at: [0.3, 5.2, -2.0] },
    Waypoint { foot: [0.0, 0.5, 4.9], look_at: [0.0, 4.4, -6.0] },
    Waypoint { foot: [0.0, 1.3, 1.5], look_at: [0.0, 3.8, -9.0] },
    Waypoint { foot: [0.3, 1.3, -2.2], look_at: [0.0, 3.7, -10.0] },
    Waypoint { foot: [0.4, 1.3, -5.3], look_at: [-1.2, 3.4, -10.0] },
    Waypoint { foot: [-2.0, 1.3, -6.5], look_at: [-8.0, 3.0, -7.8] },
    Waypoint { foot: [-5.6, 0.0, -6.4], look_at: [-12.0, 3.0, -3.0] },
    Waypoint { foot: [-9.6, 0.0, -5.5], look_at: [-11.0, 2.8, 2.0] },
    Waypoint { foot: [-10.8, 0.0, -2.4], look_at: [-9.5, 2.2, 7.0] },
    Waypoint { foot: [-11.7, 0.0, 2.8], look_at: [-3.0, 1.4, 9.0] },
    Waypoint { foot: [-12.4, -0.2, 8.0], look_at: [0.0, 2.8, 6.0] },
    Waypoint { foot: [-12.2, 0.0, 12.4], look_at: [0.0, 4.0, 2.0] },
    Waypoint { foot: [-10.4, 0.0, 15.6], look_at: [-1.0, 4.0, 0.5] },
];

impl Waypoint {
    fn eye(&self) -> Vec3 {
        let foot = Vec3::from(self.foot);
        foot.with_y(foot.y.max(land::height(foot.xz())) + EYE_HEIGHT)
    }

    fn target(&self) -> Vec3 {
        self.look_at.into()
    }
}

pub fn start() -> Camera {
    Camera::new(ROUTE[0].eye(), ROUTE[0].target())
}

/// Each leg takes the same time, so the walk slows where the waypoints are close.
pub fn path() -> Result<CameraPath> {
    let mut path = CameraPath::new(&start());
    let keys = ROUTE.len() * KEYS_PER_LEG;
    for key in 1..=keys {
        let (leg, share) = (key / KEYS_PER_LEG, (key % KEYS_PER_LEG) as f32 / KEYS_PER_LEG as f32);
        let nearby = [ROUTE.len() - 1, 0, 1, 2].map(|step| &ROUTE[(leg + step) % ROUTE.len()]);
        let [eye, target] = [Waypoint::eye, Waypoint::target].map(|point| catmull_rom(nearby.map(point), share));
        path.push(SECONDS * key as f64 / keys as f64, &Camera::new(eye, target))?;
    }
    Ok(path)
}

/// The smooth curve from the second point to the third.
fn catmull_rom([before, from, to, after]: [Vec3; 4], share: f32) -> Vec3 {
    let (chord, leaving, arriving) = (to - from, (to - before) / 2.0, (after - from) / 2.0);
    from + (leaving + (3.0 * chord - 2.0 * leaving - arriving + (leaving + arriving - 2.0 * chord) * share) * share)
        * share
}
