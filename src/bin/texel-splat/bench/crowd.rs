//! Skinned figures who walk over the stone field: one that the camera follows, or a crowd.

use std::f32::consts::TAU;

use anyhow::{Context, Result};
use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Camera, CameraPath, Channel, Keyframe, Mesh, Playback, Scene};

use crate::skinned::{Joint, SkinnedMesh, Weights};
use crate::stone_field::{Field, Plot};

/// Longer than any run, so that no figure is put back to its start.
const CLIP_SECONDS: f32 = 600.0;
const HERO_START: Vec3 = vec3(0.0, 0.0, 2.0);
const HERO_VELOCITY: Vec3 = vec3(0.0, 0.0, -3.0);
const CROWD_SPEED: f32 = 1.3;
/// The side of the square that a crowd stands in, however many there are.
const CROWD_AREA: f32 = 40.0;
const STRIDE_SECONDS: f32 = 1.0;
/// Along a limb. With the seven limbs, each side makes 56 triangles.
const RINGS: u32 = 5;
const HERO_SIDES: u32 = 64;
const CROWD_SIDES: u32 = 6;

/// A spindle that hangs on a joint, and swings about it.
struct Limb {
    joint: Joint,
    tip: Vec3,
    radius: f32,
    color: Vec3,
    swing_radians: f32,
}

fn limbs() -> [Limb; 7] {
    let limb = |name, parent, [place, tip]: [Vec3; 2], radius, color, swing_radians| Limb {
        joint: Joint { name, parent, place },
        tip,
        radius,
        color,
        swing_radians,
    };
    let (coat, skin, boots) = (vec3(0.5, 0.08, 0.06), vec3(0.8, 0.5, 0.35), vec3(0.06, 0.08, 0.2));
    [
        limb("hips", None, [vec3(0.0, 0.75, 0.0), vec3(0.0, 1.2, 0.0)], 0.2, boots, 0.0),
        limb("chest", Some(0), [vec3(0.0, 0.95, 0.0), vec3(0.0, 1.55, 0.0)], 0.25, coat, 0.04),
        limb("head", Some(1), [vec3(0.0, 1.48, 0.0), vec3(0.0, 1.82, 0.0)], 0.14, skin, 0.0),
        limb("left arm", Some(1), [vec3(-0.24, 1.45, 0.0), vec3(-0.34, 0.8, 0.0)], 0.08, coat, 0.5),
        limb("right arm", Some(1), [vec3(0.24, 1.45, 0.0), vec3(0.34, 0.8, 0.0)], 0.08, coat, -0.5),
        limb("left leg", Some(0), [vec3(-0.11, 0.95, 0.0), vec3(-0.13, 0.0, 0.0)], 0.11, boots, -0.5),
        limb("right leg", Some(0), [vec3(0.11, 0.95, 0.0), vec3(0.13, 0.0, 0.0)], 0.11, boots, 0.5),
    ]
}

/// It faces −Z, and its one clip walks on the spot.
fn figure(sides: u32) -> Result<Scene> {
    let (mut mesh, mut weights) = (Mesh::default(), Vec::new());
    for (index, Limb { joint, tip, radius, color, .. }) in (0..).zip(limbs()) {
        let (first, turn) =
            (mesh.positions.len() as u32, Quat::from_rotation_arc(Vec3::Y, (tip - joint.place).normalize()));
        for vertex in 0..RINGS * sides {
            let (along, around) =
                ((vertex / sides) as f32 / (RINGS - 1) as f32, TAU * (vertex % sides) as f32 / sides as f32);
            let width = radius * (4.0 * along * (1.0 - along)).sqrt();
            mesh.positions.push(joint.place.lerp(tip, along) + turn * vec3(around.sin(), 0.0, around.cos()) * width);
            mesh.colors.push(color.extend(1.0));
            weights
                .push(Weights { joints: [joint.parent.unwrap_or(index), index], share: (0.5 + 2.0 * along).min(1.0) });
        }
        mesh.indices.extend((0..(RINGS - 1) * sides).flat_map(|corner| {
            let next = corner - corner % sides + (corner + 1) % sides;
            [corner, next, next + sides, corner, next + sides, corner + sides].map(|vertex| first + vertex)
        }));
    }
    let joints = limbs().map(|limb| limb.joint).into();
    let mut scene = SkinnedMesh { mesh, weights, joints, color: Vec3::ONE }.to_scene()?;
    let swing = |limb: Limb| {
        let key = |step: u8| {
            let share = f32::from(step) / 8.0;
            Keyframe::new(share * STRIDE_SECONDS, Quat::from_rotation_x(limb.swing_radians * (TAU * share).sin()))
        };
        Ok(Channel::rotation(scene.find_node(limb.joint.name).context("a joint is missing")?, (0..=8).map(key)))
    };
    let channels = limbs().into_iter().map(swing).collect::<Result<Vec<_>>>()?;
    scene.add_clip("walk", channels)?;
    Ok(scene)
}

/// The stone field with figures, each from its start at its velocity.
fn field_with(figure: &Scene, walks: impl Iterator<Item = [Vec3; 2]>) -> Result<Scene> {
    let mut scene = Field { seen: Plot { stones: 100, stone_sides: 10, lamps: 0 }, unseen: Plot::EMPTY }.build()?;
    let mut channels = Vec::new();
    for (index, [start, velocity]) in (0..).zip(walks) {
        let facing = Quat::from_rotation_y(f32::atan2(-velocity.x, -velocity.z));
        let copy = scene.place(figure, None, Affine3A::from_rotation_translation(facing, start))?;
        scene.play(copy, "walk", Playback::looping(0.37 * f64::from(index)))?;
        // The frames that lead up to a run have times before 0, which a loop takes from its end.
        let keys = [(0.0, 0.0), (0.5, 0.5), (0.5, -0.5), (1.0, 0.0)];
        let key = |(time, travelled): (f32, f32)| {
            Keyframe::new(time * CLIP_SECONDS, start + velocity * travelled * CLIP_SECONDS)
        };
        channels.push(Channel::translation(copy, keys.map(key)));
    }
    scene.add_clip("travel", channels)?;
    Ok(scene)
}

/// A figure of 3,584 triangles who runs at 3 cells a second, and the camera behind it.
pub fn hero() -> Result<(Scene, CameraPath)> {
    let camera_at = |time: f32| {
        let place = HERO_START + HERO_VELOCITY * time;
        Camera::new(place + vec3(1.2, 2.3, 3.6), place + Vec3::Y * 1.1)
    };
    let mut path = CameraPath::new(&camera_at(0.0));
    path.push(2.0, &camera_at(2.0))?;
    Ok((field_with(&figure(HERO_SIDES)?, [[HERO_START, HERO_VELOCITY]].into_iter())?, path))
}

/// So many figures of 336 triangles who walk in all directions, and a camera that has them all in view.
pub fn crowd(count: u32) -> Result<(Scene, Camera)> {
    let columns = (count as f32).sqrt().ceil();
    let walk = |index: u32| {
        let (column, row) = (index as f32 % columns + 0.5, (index as f32 / columns).floor() + 0.5);
        let start = CROWD_AREA * vec3(column / columns - 0.5, 0.0, -row / columns);
        [start, Quat::from_rotation_y(2.4 * index as f32) * Vec3::NEG_Z * CROWD_SPEED]
    };
    let camera = Camera::new(vec3(0.4, 12.3, 16.4), vec3(0.4, 0.0, -14.0));
    Ok((field_with(&figure(CROWD_SIDES)?, (0..count).map(walk))?, camera))
}
