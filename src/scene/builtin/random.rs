//! Seeded random numbers and noise.

use glam::{IVec2, Vec2, Vec3, ivec2};

/// A sequence of random numbers.
pub struct Rng(u32);

impl Rng {
    pub fn new(seed: u32) -> Self {
        Self(scramble(seed))
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        self.0 = self.0.wrapping_add(1);
        low + (high - low) * fraction(scramble(self.0))
    }

    pub fn chance(&mut self, share: f32) -> bool {
        self.between(0.0, 1.0) < share
    }

    pub fn angle(&mut self) -> f32 {
        self.between(0.0, std::f32::consts::TAU)
    }

    pub fn in_disc(&mut self, radius: f32) -> Vec2 {
        Vec2::from_angle(self.angle()) * radius * self.between(0.0, 1.0).sqrt()
    }

    pub fn direction(&mut self) -> Vec3 {
        let height = self.between(-1.0, 1.0);
        let around = Vec2::from_angle(self.angle()) * (1.0 - height * height).sqrt();
        Vec3::new(around.x, height, around.y)
    }
}

/// From 0 to 1, unrelated from one cell to the next.
pub fn speckle(cell: IVec2) -> f32 {
    fraction(scramble(scramble(cell.x as u32).wrapping_add(cell.y as u32)))
}

/// From 0 to 1, in smooth swells about one unit wide.
pub fn noise(point: Vec2) -> f32 {
    let (cell, within) = (point.floor().as_ivec2(), point - point.floor());
    let row = |y| {
        let [left, right] = [0, 1].map(|x| speckle(cell + ivec2(x, y)));
        left + (right - left) * ease(0.0, 1.0, within.x)
    };
    let (near, far) = (row(0), row(1));
    near + (far - near) * ease(0.0, 1.0, within.y)
}

/// Goes smoothly from 0 to 1 as `value` goes from `from` to `to`.
pub fn ease(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

fn scramble(seed: u32) -> u32 {
    (0..3).fold(seed, |bits, _| (bits ^ (bits >> 15)).wrapping_add(0x51ed).wrapping_mul(0x9e37_79b1))
}

fn fraction(bits: u32) -> f32 {
    (bits >> 8) as f32 / (1 << 24) as f32
}
