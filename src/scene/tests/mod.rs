//! Tests of what a scene hands to the renderer, which the public API does not show.

mod exposure;
#[allow(dead_code, reason = "the integration tests use the rest of it")]
#[path = "../../../tests/suite/support/gltf.rs"]
mod gltf;
mod materials;
mod mips;
mod pointers;
mod pose;
mod retarget;

use self::gltf::Gltf;
use super::{Image, Material, MeshId, NodeId, Pose, Scene};

/// A scene that is only loaded has its objects in the order of their adding.
impl Scene {
    fn nth_node(&self, index: usize) -> NodeId {
        self.nodes_in_order()[index]
    }

    fn first_mesh(&self) -> MeshId {
        self.primitives.keys().next().unwrap()
    }

    fn first_material(&self) -> &Material {
        self.materials.values().next().unwrap()
    }

    fn first_image(&self) -> &Image {
        self.images.values().next().unwrap()
    }

    fn gain_of(&self, node: NodeId) -> f32 {
        self.exposure().gain(node, self.light(node).unwrap().kind)
    }
}

impl Pose {
    /// Returns whether any node changed.
    fn go_to(&mut self, scene: &Scene, time: f64) -> bool {
        self.advance(scene, time);
        !self.changed_nodes.is_empty()
    }

    fn dynamic_nodes(&self, scene: &Scene) -> Vec<NodeId> {
        scene.nodes_in_order().into_iter().filter(|&node| self.is_dynamic(node)).collect()
    }
}

fn load(file: &Gltf) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.glb");
    std::fs::write(&path, file.glb()).unwrap();
    Scene::load(path).unwrap()
}
