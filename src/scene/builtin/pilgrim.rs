//! A pilgrim with a staff, who paces the meadow between the pond and the cloister.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};

use super::builder::{LOOP_SECONDS, SceneBuilder};
use super::colors::{CLOTH, Color, GOLD, IRON, SLATE, WOOD};
use super::land;
use super::shape::{Shape, at};
use crate::{Channel, Keyframe, NodeId, Result};

const SKIN: Color = Color(0xe8b08a);
const STRAW: Color = Color(0xe6c476);
/// He walks from one to the other, and back.
const ENDS: [Vec2; 2] = [vec2(-7.4, 4.3), vec2(-3.9, 4.0)];
/// The share of each way that he spends on turning round.
const TURNING_SHARE: f32 = 0.16;
/// Pairs of steps on each way.
const STRIDES: f32 = 3.0;
const KEYS: usize = 200;

/// Where he is at a share of the loop.
struct Step {
    place: Vec2,
    yaw: f32,
    /// How far his left leg is forward, from −1 to 1.
    swing: f32,
}

impl Step {
    fn at(share: f32) -> Self {
        let (ways, along) = ((2.0 * share).floor(), (2.0 * share).fract());
        let walked = (along / (1.0 - TURNING_SHARE)).min(1.0);
        let turned = (1.0 - (1.0 - along) / TURNING_SHARE).max(0.0);
        Self {
            place: ENDS[0].lerp(ENDS[1], if ways == 1.0 { 1.0 - walked } else { walked }),
            yaw: FRAC_PI_2 - (ENDS[1] - ENDS[0]).to_angle() + PI * (ways + turned),
            swing: (TAU * STRIDES * walked).sin(),
        }
    }
}

/// He faces +Z. Returns his motion.
pub fn add(builder: &mut SceneBuilder) -> Result<Vec<Channel>> {
    let start = Step::at(0.0);
    let body = builder.mesh(body(), builder.plain)?;
    let frame = Affine3A::from_rotation_translation(Quat::from_rotation_y(start.yaw), land::on_ground(start.place));
    let pilgrim = builder.place("pilgrim", frame, &[body])?;
    let mut motion = vec![
        Channel::translation(pilgrim, keys(|step| land::on_ground(step.place))),
        Channel::rotation(pilgrim, keys(|step| Quat::from_rotation_y(step.yaw))),
    ];
    for side in [-1.0, 1.0] {
        let leg = add_limb(builder, pilgrim, "leg", vec3(0.11 * side, 0.7, 0.0), leg())?;
        let arm = add_limb(builder, pilgrim, "arm", vec3(0.27 * side, 1.27, 0.0), arm(side < 0.0))?;
        for (limb, radians) in [(leg, 0.45 * side), (arm, -0.25 * side)] {
            motion.push(Channel::rotation(limb, keys(|step| Quat::from_rotation_x(radians * step.swing))));
        }
    }
    Ok(motion)
}

fn keys<T>(value: impl Fn(Step) -> T) -> impl Iterator<Item = Keyframe<T>> {
    let shares = (0..=KEYS).map(|key| key as f32 / KEYS as f32);
    shares.map(move |share| Keyframe::new(share * LOOP_SECONDS, value(Step::at(share))))
}

fn add_limb(builder: &mut SceneBuilder, body: NodeId, name: &str, joint: Vec3, shape: Shape) -> Result<NodeId> {
    let mesh = builder.mesh(shape, builder.plain)?;
    let node = builder.scene.add_node(name, Some(body), Affine3A::from_translation(joint))?;
    builder.scene.attach_mesh(node, mesh)?;
    Ok(node)
}

fn body() -> Shape {
    let mut body = Shape::default();
    body.lathe(Affine3A::IDENTITY, 8, &[[0.0, 0.5], [0.3, 0.5], [0.21, 0.92], [0.25, 1.26], [0.08, 1.38]], || {
        CLOTH.linear()
    });
    body.lathe(Affine3A::IDENTITY, 8, &[[0.23, 0.86], [0.225, 0.94]], || GOLD.linear());
    body.lathe(Affine3A::IDENTITY, 8, &[[0.07, 1.34], [0.15, 1.44], [0.15, 1.62]], || SKIN.linear());
    body.lathe(Affine3A::IDENTITY, 10, &[[0.0, 1.61], [0.38, 1.6], [0.14, 1.73], [0.0, 1.84]], || STRAW.linear());
    body.block(at(0.0, 0.88, -0.32), vec3(0.36, 0.42, 0.22), WOOD.at(0.7));
    body.block(at(0.0, 1.3, -0.32), vec3(0.5, 0.13, 0.16), SLATE.at(0.8));
    for x in [-0.06, 0.06] {
        body.block(at(x, 1.49, 0.135), vec3(0.04, 0.05, 0.03), IRON.linear());
    }
    body
}

fn leg() -> Shape {
    let mut leg = Shape::default();
    leg.limb(Vec3::ZERO, vec3(0.0, -0.6, 0.0), [0.09, 0.065], IRON.linear());
    leg.block(at(0.0, -0.7, 0.04), vec3(0.13, 0.13, 0.26), WOOD.at(0.5));
    leg
}

fn arm(has_staff: bool) -> Shape {
    let (mut arm, hand) = (Shape::default(), vec3(0.0, -0.42, 0.16));
    arm.limb(Vec3::ZERO, hand, [0.08, 0.07], CLOTH.linear());
    arm.block(Affine3A::from_translation(hand - Vec3::Y * 0.09), Vec3::splat(0.11), SKIN.linear());
    if has_staff {
        arm.limb(hand - Vec3::Y * 0.8, hand + Vec3::Y * 0.65, [0.03; 2], WOOD.at(0.9));
    }
    arm
}
