//! A skinned column that slides along and bends over.

use anyhow::Result;
use texel_splat::glam::{Quat, Vec3, vec3};
use texel_splat::{Channel, Keyframe, Mesh};

use super::geometry::{Geometry, Object};
use super::grid::Rgb;
use super::stage::{Stage, linear};
use crate::skinned::{Joint, SkinnedMesh, Weights};

const COLOR: Rgb = [230, 140, 40];
/// Square rings of vertices, from the foot to the top.
const RINGS: u32 = 9;
const HEIGHT: f32 = 2.4;
const HALF_WIDTH: f32 = 0.4;
/// Both joints rest at the origin, and the second is the first one's child. This is the clip's course in one second.
const START: Vec3 = vec3(-1.5, 0.0, -3.0);
const END: Vec3 = vec3(2.5, 0.0, -3.0);
const BEND_RADIANS: f32 = -1.2;

/// Its geometry is that of the pose at `time`.
pub fn stage(time: f32) -> Result<Stage> {
    let mesh = column();
    let weights = mesh.positions.iter().map(|&rest| Weights { joints: [0, 1], share: weight_of_tip(rest) }).collect();
    let joints = [("root", None), ("tip", Some(0))].map(|(name, parent)| Joint { name, parent, place: Vec3::ZERO });
    let mut scene =
        SkinnedMesh { mesh: mesh.clone(), weights, joints: joints.into(), color: linear(COLOR) }.to_scene()?;
    let [root, tip] = ["root", "tip"].map(|name| scene.find_node(name).expect("the file has both joints"));
    let bent = Quat::from_rotation_z(BEND_RADIANS);
    let slide = Channel::translation(root, [Keyframe::new(0.0, START), Keyframe::new(1.0, END)]);
    scene.add_clip(
        "bow",
        [slide, Channel::rotation(tip, [Keyframe::new(0.0, Quat::IDENTITY), Keyframe::new(1.0, bent)])],
    )?;

    let posed = |&rest: &Vec3| {
        START.lerp(END, time) + rest.lerp(Quat::from_rotation_z(BEND_RADIANS * time) * rest, weight_of_tip(rest))
    };
    let mesh = Mesh::new(mesh.positions.iter().map(posed).collect(), mesh.indices);
    Ok(Stage { scene, geometry: Geometry(vec![Object { mesh, color: COLOR, mask: None }]) })
}

fn weight_of_tip(rest: Vec3) -> f32 {
    rest.y / HEIGHT
}

fn column() -> Mesh {
    let ring = |ring: u32| {
        let height = HEIGHT * ring as f32 / (RINGS - 1) as f32;
        [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)].map(|(x, z)| vec3(HALF_WIDTH * x, height, HALF_WIDTH * z))
    };
    let walls = (0..4 * (RINGS - 1)).flat_map(|corner| {
        let next = corner - corner % 4 + (corner + 1) % 4;
        [corner, next, next + 4, corner, next + 4, corner + 4]
    });
    let top = [0, 1, 2, 0, 2, 3].map(|corner| 4 * (RINGS - 1) + corner);
    Mesh::new((0..RINGS).flat_map(ring).collect(), walls.chain(top).collect())
}
