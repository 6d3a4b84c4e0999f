//! What a scene holds, for people and scripts.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use glam::{DVec3, Vec3};

use crate::scene::{Bounds, Placement, Pose, Scene};

/// Beyond this many drawn triangles, the bounds come from the meshes' boxes and not from their vertices.
const MOST_TRIANGLES_VISITED: u64 = 20_000_000;

/// Counts, bounds and names from a [`Scene`].
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct SceneSummary {
    /// The triangles that are drawn, with each instance counted.
    pub triangles: u64,
    /// Around all that is drawn, skinned and morphed, with no clip playing, in the file's coordinates. A point at
    /// the origin if nothing is.
    pub bounds: Bounds,
    /// The scene's [origin](Scene::origin).
    pub origin: DVec3,
    /// The vertices that are stored.
    pub vertices: u64,
    /// The meshes that are stored. Each primitive of a glTF mesh is one.
    pub meshes: usize,
    /// The times that a mesh is drawn at a node.
    pub instances: usize,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of materials.
    pub materials: usize,
    /// The names that [settings](crate::Settings::materials) know them by.
    pub material_names: Vec<String>,
    /// The number of images.
    pub images: usize,
    /// The number of lights.
    pub lights: usize,
    /// The number of skins.
    pub skins: usize,
    /// The names of the cameras, in the order of their indices.
    pub cameras: Vec<String>,
    /// The names of the clips, in the order of their indices.
    pub animations: Vec<String>,
    /// The length of each of those clips, in seconds.
    pub animation_seconds: Vec<f32>,
    /// The glTF extensions that the file uses.
    pub extensions: Vec<String>,
    /// What was left out or approximated.
    pub warnings: Vec<String>,
    /// The [grid step](Scene::cell) that suits the scene.
    pub cell: f32,
    /// The scene's [unit](Scene::units_per_meter).
    pub units_per_meter: f32,
    /// The names of the file's scenes, in the order of their indices.
    pub scenes: Vec<String>,
    /// The names of the file's material variants, in the order of their indices.
    pub variants: Vec<String>,
    /// The names of the nodes that have a mesh or a light, sorted and with no repeats.
    pub node_names: Vec<String>,
}

impl Scene {
    /// Describes the scene. It visits every vertex, so keep the result.
    pub fn summary(&self) -> SceneSummary {
        let meshes = distinct(self.primitives.values().map(|primitive| &primitive.mesh));
        let named = self.nodes.values().filter(|node| !node.name.is_empty());
        let shown = named.filter(|node| !node.meshes.is_empty() || node.light.is_some());
        let drawn = self.placements().map(|placement| &self.primitives[placement.mesh].mesh);
        SceneSummary {
            triangles: drawn.filter(|mesh| !mesh.is_lines).map(|mesh| mesh.triangle_count() as u64).sum(),
            bounds: self.rest_bounds().offset_by(Bounds::around([self.origin.as_vec3()])),
            origin: self.origin,
            vertices: meshes.iter().map(|mesh| mesh.positions.len() as u64).sum(),
            meshes: meshes.len(),
            instances: self.placements().count(),
            nodes: self.nodes.len(),
            materials: self.materials.len(),
            material_names: self.materials.keys().filter_map(|id| self.material_name(id)).collect(),
            images: distinct(self.images.values()).len(),
            lights: self.nodes.values().filter(|node| node.light.is_some()).count(),
            skins: distinct(self.nodes.values().filter_map(|node| node.skin.as_ref())).len(),
            cameras: self.cameras.iter().map(|camera| camera.name.clone()).collect(),
            animations: self.clips.iter().map(|clip| clip.name.clone()).collect(),
            animation_seconds: self.clips.iter().map(|clip| clip.duration).collect(),
            extensions: self.extensions.clone(),
            warnings: self.warnings.clone(),
            cell: self.cell(),
            units_per_meter: self.units_per_meter(),
            scenes: self.offered.scenes.clone(),
            variants: self.offered.variants.clone(),
            node_names: BTreeSet::from_iter(shown.map(|node| &node.name)).into_iter().cloned().collect(),
        }
    }

    fn rest_bounds(&self) -> Bounds {
        let pose = Pose::rest(self);
        let visit_vertices = self.triangles_drawn() <= MOST_TRIANGLES_VISITED;
        let around = |placement @ Placement { mesh, .. }| {
            if !visit_vertices {
                return pose.bounds(self, placement);
            }
            let indices = &self.primitives[mesh].mesh.indices;
            Bounds::around(indices.iter().map(|&vertex| pose.vertex_position(self, placement, vertex as usize)))
        };
        self.placements().map(around).reduce(Bounds::union).unwrap_or(Bounds::around([Vec3::ZERO]))
    }
}

/// What placed copies share counts once.
fn distinct<'a, T>(shared: impl Iterator<Item = &'a Arc<T>>) -> Vec<&'a Arc<T>> {
    let mut seen = HashSet::new();
    shared.filter(|it| seen.insert(Arc::as_ptr(it))).collect()
}
