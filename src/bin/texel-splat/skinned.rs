//! A skinned mesh from code. Skins come only from glTF, so it is written as that, and read back.

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};
use texel_splat::glam::{Mat4, Vec3};
use texel_splat::{Mesh, Scene};

pub struct Joint {
    pub name: &'static str,
    /// An earlier joint. Only the first has none.
    pub parent: Option<u8>,
    /// Where it rests in the mesh's frame.
    pub place: Vec3,
}

/// A vertex follows one joint, and by `share` another.
#[derive(Clone, Copy)]
pub struct Weights {
    pub joints: [u8; 2],
    pub share: f32,
}

pub struct SkinnedMesh {
    /// Its positions, its indices and any colours are used.
    pub mesh: Mesh,
    pub weights: Vec<Weights>,
    pub joints: Vec<Joint>,
    pub color: Vec3,
}

impl SkinnedMesh {
    pub fn to_scene(&self) -> Result<Scene> {
        const BYTES: u32 = 5121;
        const INTEGERS: u32 = 5125;
        const FLOATS: u32 = 5126;
        let Self { mesh, joints, .. } = self;
        let weights = Vec::from_iter(self.weights.iter().map(|it| [1.0 - it.share, it.share, 0.0, 0.0]));
        let influences = Vec::from_iter(self.weights.iter().map(|it| [it.joints[0], it.joints[1], 0, 0]));
        let inverse_binds = Vec::from_iter(joints.iter().map(|joint| Mat4::from_translation(-joint.place)));
        let (mut buffer, mut views, mut accessors) = (Vec::new(), Vec::new(), Vec::new());
        let mut accessor = |bytes: &[u8], component: u32, shape: &str, count: usize| {
            views.push(json!({"buffer": 0, "byteOffset": buffer.len(), "byteLength": bytes.len()}));
            accessors.push(
                json!({"bufferView": views.len() - 1, "componentType": component, "type": shape, "count": count}),
            );
            buffer.extend_from_slice(bytes);
            accessors.len() - 1
        };
        let mut attributes = json!({
            "POSITION": accessor(bytemuck::cast_slice(&mesh.positions), FLOATS, "VEC3", weights.len()),
            "JOINTS_0": accessor(bytemuck::cast_slice(&influences), BYTES, "VEC4", weights.len()),
            "WEIGHTS_0": accessor(bytemuck::cast_slice(&weights), FLOATS, "VEC4", weights.len()),
        });
        if !mesh.colors.is_empty() {
            attributes["COLOR_0"] = accessor(bytemuck::cast_slice(&mesh.colors), FLOATS, "VEC4", weights.len()).into();
        }
        let indices = accessor(bytemuck::cast_slice(&mesh.indices), INTEGERS, "SCALAR", mesh.indices.len());
        let inverse_binds = accessor(bytemuck::cast_slice(&inverse_binds), FLOATS, "MAT4", joints.len());
        let nodes = (0..).zip(joints).map(|(index, joint)| self.node_of(index, joint));
        let gltf = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [joints.len(), 0]}],
            "nodes": Vec::from_iter(nodes.chain([json!({"mesh": 0, "skin": 0})])),
            "skins": [{"joints": Vec::from_iter(0..joints.len()), "inverseBindMatrices": inverse_binds}],
            "meshes": [{"primitives": [{"attributes": attributes, "indices": indices, "material": 0}]}],
            "materials": [{"pbrMetallicRoughness": {"baseColorFactor": self.color.extend(1.0), "metallicFactor": 0}}],
            "accessors": accessors,
            "bufferViews": views,
            "buffers": [{"uri": format!("data:;base64,{}", STANDARD.encode(&buffer)), "byteLength": buffer.len()}],
        });
        Ok(Scene::from_bytes(gltf.to_string().as_bytes())?)
    }

    fn node_of(&self, index: u8, joint: &Joint) -> Value {
        let from = joint.parent.map_or(Vec3::ZERO, |parent| self.joints[usize::from(parent)].place);
        let children = (0..).zip(&self.joints).filter(|(_, other)| other.parent == Some(index)).map(|(child, _)| child);
        json!({"name": joint.name, "translation": joint.place - from, "children": Vec::<u8>::from_iter(children)})
    }
}
