//! A player who follows a list of orders, and swings at whatever comes near.

use texel_splat::Result;
use texel_splat::glam::{Quat, Vec3, vec2, vec3};

use super::game::{Game, Input, SWORD_REACH};
use super::level::{GEMS, START, TORCH};

#[derive(Clone, Copy)]
enum Order {
    GoTo(Vec3),
    /// Each of these lasts for so many seconds.
    Stand(f64),
    Pause(f64),
    TurnCamera(f64),
}

const ORDERS: [Order; 14] = [
    Order::Stand(0.5),
    Order::GoTo(TORCH),
    Order::GoTo(vec3(-1.0, 0.0, 0.2)),
    Order::Pause(0.5),
    Order::GoTo(GEMS[0]),
    Order::GoTo(GEMS[1]),
    Order::TurnCamera(1.0),
    Order::GoTo(GEMS[2]),
    Order::GoTo(GEMS[3]),
    Order::TurnCamera(2.0),
    Order::GoTo(vec3(4.0, 0.0, 7.2)),
    Order::GoTo(GEMS[4]),
    Order::GoTo(START),
    Order::TurnCamera(1.2),
];

/// After the last order it starts again.
#[derive(Default)]
pub struct Script {
    done: usize,
    seconds: f64,
}

impl Script {
    /// Plays one frame.
    pub fn play(&mut self, game: &mut Game, seconds: f64) -> Result<()> {
        let (hero, mut input) = (game.place_of(game.hero), Input::default());
        let mut targets = game.level.slimes.iter().chain(&game.level.crates);
        input.swings = targets.any(|&target| game.place_of(target).distance(hero) < SWORD_REACH + 0.5);
        self.seconds += seconds;
        let order = ORDERS[self.done % ORDERS.len()];
        let is_done = match order {
            Order::GoTo(goal) => {
                let way = Quat::from_rotation_y(-game.camera_yaw) * (goal - hero);
                input.walk = vec2(way.x, -way.z);
                input.walk.length() < 0.5
            }
            Order::Stand(length) | Order::Pause(length) | Order::TurnCamera(length) => self.seconds >= length,
        };
        input.is_paused = matches!(order, Order::Pause(_));
        input.turn = if matches!(order, Order::TurnCamera(_)) { -1.0 } else { 0.0 };
        if is_done {
            *self = Self { done: self.done + 1, seconds: 0.0 };
        }
        game.advance(input, seconds)
    }
}
