//! A skinned column that slides along and bends over.

use std::fs;
use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};
use texel_splat::glam::{Quat, Vec3, vec3};
use texel_splat::{Channel, Keyframe, Mesh, Scene};

use super::geometry::{Geometry, Object};
use super::grid::Rgb;
use super::stage::{Stage, linear};

const COLOR: Rgb = [230, 140, 40];
/// Square rings of vertices, from the foot to the top.
const RINGS: u32 = 9;
const HEIGHT: f32 = 2.4;
const HALF_WIDTH: f32 = 0.4;
/// Both joints rest at the origin, and the second is the first one's child. This is the clip's course in one second.
const START: Vec3 = vec3(-1.5, 0.0, -3.0);
const END: Vec3 = vec3(2.5, 0.0, -3.0);
const BEND_RADIANS: f32 = -1.2;

/// Its geometry is that of the pose at `time`. Skins come only from files, so one is written to `folder`.
pub fn stage(folder: &Path, time: f32) -> Result<Stage> {
    let mesh = column();
    let mut scene = Scene::load(write_gltf(folder, &mesh)?)?;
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

fn write_gltf(folder: &Path, mesh: &Mesh) -> Result<std::path::PathBuf> {
    const BYTES: u32 = 5121;
    const INTEGERS: u32 = 5125;
    const FLOATS: u32 = 5126;
    let weights =
        Vec::from_iter(mesh.positions.iter().map(|&rest| [1.0 - weight_of_tip(rest), weight_of_tip(rest), 0.0, 0.0]));
    let joints = vec![[0_u8, 1, 0, 0]; weights.len()];
    let (mut buffer, mut views) = (Vec::new(), Vec::new());
    let mut accessor = |bytes: &[u8], component: u32, shape: &str, count: usize| -> Value {
        views.push(json!({"buffer": 0, "byteOffset": buffer.len(), "byteLength": bytes.len()}));
        buffer.extend_from_slice(bytes);
        json!({"bufferView": views.len() - 1, "componentType": component, "type": shape, "count": count})
    };
    let accessors = [
        accessor(bytemuck::cast_slice(&mesh.positions), FLOATS, "VEC3", weights.len()),
        accessor(bytemuck::cast_slice(&joints), BYTES, "VEC4", weights.len()),
        accessor(bytemuck::cast_slice(&weights), FLOATS, "VEC4", weights.len()),
        accessor(bytemuck::cast_slice(&mesh.indices), INTEGERS, "SCALAR", mesh.indices.len()),
    ];
    let gltf = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0, "skin": 0}, {"name": "root", "children": [2]}, {"name": "tip"}],
        "skins": [{"joints": [1, 2]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 2}, "indices": 3, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": linear(COLOR).extend(1.0), "metallicFactor": 0}}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"uri": "figure.bin", "byteLength": buffer.len()}],
    });
    let file = folder.join("figure.gltf");
    fs::write(folder.join("figure.bin"), buffer)?;
    fs::write(&file, gltf.to_string())?;
    Ok(file)
}
