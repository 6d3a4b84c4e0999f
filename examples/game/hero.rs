//! The hero's skeleton, skin and clips. A glTF file with the same names could take their place.

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Channel, Joint, Keyframe, Result, Scene};

use super::blocks::{Blocks, paint};

/// Each has its name, the index of its parent, and its place in the figure, who faces +Z.
const BONES: [(&str, Option<usize>, Vec3); 8] = [
    ("hips", None, vec3(0.0, 0.7, 0.0)),
    ("spine", Some(0), vec3(0.0, 0.8, 0.0)),
    ("head", Some(1), vec3(0.0, 1.25, 0.0)),
    ("arm.R", Some(1), vec3(-0.34, 1.18, 0.0)),
    ("arm.L", Some(1), vec3(0.34, 1.18, 0.0)),
    ("leg.R", Some(0), vec3(-0.13, 0.7, 0.0)),
    ("leg.L", Some(0), vec3(0.13, 0.7, 0.0)),
    ("hand.L", Some(4), vec3(0.38, 0.78, 0.2)),
];

pub fn build() -> Result<Scene> {
    let (mut scene, mut joints) = (Scene::new(), Vec::<Joint>::new());
    for (name, parent, place) in BONES {
        let from_parent = Affine3A::from_translation(place - parent.map_or(Vec3::ZERO, |parent| BONES[parent].2));
        let node = scene.add_node(name, parent.map(|parent| joints[parent].node), from_parent)?;
        joints.push(Joint { node, inverse_bind: Affine3A::from_translation(-place) });
    }
    let body = body().place(&mut scene, paint(), None, Vec3::ZERO)?;
    scene.set_skin(body, &joints)?;

    let [hips, spine, _, right_arm, left_arm, right_leg, left_leg, _] = std::array::from_fn(|bone| joints[bone].node);
    let pitch =
        |node, seconds, angles: [f32; 5]| Channel::rotation(node, keys(seconds, angles.map(Quat::from_rotation_x)));
    let stride = |node, angle: f32| pitch(node, 0.7, [0.0, angle, 0.0, -angle, 0.0]);
    let travel = Channel::translation(hips, keys(0.7, [BONES[0].2, BONES[0].2 + 2.0 * Vec3::Z]));
    let twist = Channel::rotation(spine, keys(0.5, [0.0, -0.6, 0.6, 0.4, 0.0].map(Quat::from_rotation_y)));
    scene.add_clip("idle", [right_arm, left_arm].map(|arm| pitch(arm, 3.0, [-0.1, -0.2, -0.2, -0.1, -0.1])))?;
    let limbs = [stride(right_leg, 0.7), stride(left_leg, -0.7), stride(right_arm, -0.4), stride(left_arm, 0.15)];
    scene.add_clip("walk", limbs.into_iter().chain([travel]))?;
    scene.add_clip("swing", [pitch(right_arm, 0.5, [0.0, -2.4, 0.3, 0.4, 0.0]), twist])?;
    scene.remove_root_motion();
    Ok(scene)
}

/// Evenly spread over a time.
fn keys<T, const N: usize>(seconds: f32, values: [T; N]) -> impl Iterator<Item = Keyframe<T>> {
    values.into_iter().enumerate().map(move |(key, value)| Keyframe::new(seconds * key as f32 / (N - 1) as f32, value))
}

fn body() -> Blocks {
    const TUNIC: u32 = 0x3f74d6;
    const SKIN: u32 = 0xf0b98e;
    const LEATHER: u32 = 0x7a4a2c;
    let hips = Blocks::default().with([0.0, 0.6, 0.0], [0.52, 0.2, 0.34], LEATHER).bound_to(0);
    let trunk = hips.with([0.0, 0.8, 0.0], [0.5, 0.45, 0.32], TUNIC).bound_to(1);
    let face =
        trunk.with([0.0, 1.25, 0.0], [0.42, 0.36, 0.4], SKIN).with([0.0, 1.42, 0.2], [0.26, 0.06, 0.02], 0x302838);
    let head =
        face.with([0.0, 1.54, -0.03], [0.48, 0.18, 0.5], 0xd8482e).with([0.0, 1.3, -0.2], [0.48, 0.3, 0.16], 0xd8482e);
    let arm = |body: Blocks, x| {
        body.with([x, 0.88, 0.0], [0.17, 0.36, 0.2], TUNIC).with([x, 0.7, 0.0], [0.16, 0.18, 0.18], SKIN)
    };
    let armed = arm(head.bound_to(2), -0.34).with([-0.34, 0.7, 0.55], [0.06, 0.14, 0.9], 0xe4ecf4).bound_to(3);
    let leg = |body: Blocks, x| {
        body.with([x, 0.2, 0.0], [0.19, 0.5, 0.2], 0xd9cfae).with([x, 0.0, 0.04], [0.21, 0.22, 0.3], LEATHER)
    };
    leg(leg(arm(armed, 0.34).bound_to(4), -0.13).bound_to(5), 0.13).bound_to(6)
}
