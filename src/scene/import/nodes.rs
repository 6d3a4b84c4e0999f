//! The node tree, and the meshes, instances, skins and lights that hang on it.

use std::collections::HashMap;
use std::ops::Range;

use glam::{Affine3A, Mat4, Vec3, Vec4};
use gltf::json;
use serde::Deserialize;

use super::accessor::Accessor;
use super::document::{Document, extension, lookup, number};
use super::fault::{Outcome, Within, fail};
use super::limits::{MAX_DRAWN_TRIANGLES, MAX_NODES, MAX_PLACEMENTS};
use super::{Importer, lights};
use crate::scene::animation::{Trs, unit_rotation};
use crate::scene::{MeshId, NodeId, Skin};

/// What became of a node of the file.
#[derive(Clone)]
pub(super) struct ImportedNode {
    pub id: NodeId,
    /// Nodes outside the default scene are kept bare, because a skin may use them as joints.
    pub in_scene: bool,
    visible: bool,
    /// The nodes that draw its mesh: itself, or one child for each instance.
    pub mesh_holders: Range<usize>,
}

#[derive(Deserialize)]
struct Visibility {
    visible: Option<bool>,
}

#[derive(Deserialize)]
struct Instancing {
    attributes: HashMap<String, usize>,
}

/// Running totals for the limits, and the skins that were already added.
#[derive(Default)]
struct Progress {
    placements: u64,
    triangles: u64,
    skins: HashMap<usize, usize>,
}

impl Importer<'_> {
    /// Returns one entry for each node of the file.
    pub(super) fn import_nodes(&mut self) -> Outcome<Vec<ImportedNode>> {
        let mut nodes = self.import_tree()?;
        let mut progress = Progress::default();
        for (index, node) in self.document.nodes.iter().enumerate() {
            if nodes[index].in_scene && nodes[index].visible {
                nodes[index].mesh_holders =
                    self.furnish(node, nodes[index].id, &nodes, &mut progress).within("node", index)?;
            }
        }
        Ok(nodes)
    }

    /// Adds the bare nodes, parents first. It keeps its own stack, so depth is no limit.
    fn import_tree(&mut self) -> Outcome<Vec<ImportedNode>> {
        let sources = &self.document.nodes;
        check_node_count(sources.len())?;
        let parents = find_parents(sources)?;
        let listed = default_scene_roots(self.document)?;
        let mut nodes: Vec<Option<ImportedNode>> = vec![None; sources.len()];
        let mut pending: Vec<usize> = (0..sources.len()).rev().filter(|&index| parents[index].is_none()).collect();
        while let Some(index) = pending.pop() {
            if nodes[index].is_some() {
                continue;
            }
            let (source, parent) = (&sources[index], parents[index].and_then(|parent| nodes[parent].clone()));
            nodes[index] = Some(self.bare_node(source, parent.as_ref(), listed[index]).within("node", index)?);
            pending.extend(source.children.iter().flatten().rev().map(|child| child.value()));
        }
        if let Some(index) = nodes.iter().position(Option::is_none) {
            fail!("the nodes form a cycle: node {index} has no root above it");
        }
        Ok(nodes.into_iter().flatten().collect())
    }

    fn bare_node(&mut self, source: &json::Node, parent: Option<&ImportedNode>, listed: bool) -> Outcome<ImportedNode> {
        let (name, parent_id) = (source.name.clone().unwrap_or_default(), parent.map(|parent| parent.id));
        let id = match source.matrix {
            Some(matrix) => {
                self.scene.add_node(name, parent_id, Affine3A::from_mat4(Mat4::from_cols_array(&matrix)))?
            }
            None => {
                let parts = Trs {
                    translation: source.translation.map_or(Vec3::ZERO, Vec3::from),
                    rotation: unit_rotation(source.rotation.map_or(Vec4::W, |rotation| rotation.0.into())),
                    scale: source.scale.map_or(Vec3::ONE, Vec3::from),
                };
                let id = self.scene.add_node(name, parent_id, parts.into())?;
                // A matrix does not tell which axis was mirrored, nor the rotation under a scale of 0.
                self.scene.nodes[id.0].parts = parts;
                id
            }
        };
        let visibility =
            extension::<Visibility>(source.extensions.as_ref().map(|all| &all.others), "KHR_node_visibility")?;
        Ok(ImportedNode {
            id,
            in_scene: listed || parent.is_some_and(|parent| parent.in_scene),
            visible: visibility.and_then(|it| it.visible).unwrap_or(true) && parent.is_none_or(|parent| parent.visible),
            mesh_holders: 0..0,
        })
    }

    /// Gives a node its light and mesh, and returns the nodes that hold the mesh.
    fn furnish(
        &mut self,
        source: &json::Node,
        id: NodeId,
        nodes: &[ImportedNode],
        progress: &mut Progress,
    ) -> Outcome<Range<usize>> {
        if let Some(light) = lights::light_of(source, self.document)? {
            self.scene.set_light(id, light)?;
        }
        let Some(mesh) = number(source.mesh) else { return Ok(0..0) };
        let primitives = self.mesh(mesh)?;
        let holders = self.instances(source, id)?.unwrap_or(id.0..id.0 + 1);
        let skin = number(source.skin).map(|skin| self.skin(skin, nodes, progress)).transpose()?;
        let weights = source.weights.as_deref().or(self.document.meshes[mesh].weights.as_deref()).unwrap_or_default();
        self.admit(&primitives, holders.len(), skin, progress)?;
        for holder in holders.clone() {
            self.scene.nodes[holder].skin = skin;
            primitives.iter().try_for_each(|&primitive| self.scene.attach_mesh(NodeId(holder), primitive))?;
            self.scene.nodes[holder].morph_weights.iter_mut().zip(weights).for_each(|(slot, &weight)| *slot = weight);
        }
        Ok(holders)
    }

    /// Counts `copies` of a mesh against the limits.
    fn admit(
        &mut self,
        primitives: &[MeshId],
        copies: usize,
        skin: Option<usize>,
        progress: &mut Progress,
    ) -> Outcome<()> {
        /// A deformed mesh cannot be shared: each copy has positions and normals of its own.
        const DEFORMED_VERTEX_BYTES: usize = 2 * size_of::<Vec3>();
        progress.placements += primitives.len() as u64 * copies.max(1) as u64;
        if progress.placements > MAX_PLACEMENTS {
            fail!("the scene places more than the limit of {MAX_PLACEMENTS} primitives");
        }
        let joints = skin.map_or(0, |skin| self.scene.skins[skin].joints.len());
        for primitive in primitives {
            let mesh = &self.scene.primitives[primitive.0].mesh;
            progress.triangles += mesh.triangle_count() as u64 * copies as u64;
            if progress.triangles > MAX_DRAWN_TRIANGLES {
                fail!("the scene draws more than the limit of {MAX_DRAWN_TRIANGLES} triangles");
            }
            if joints > 0 || !mesh.morph_targets.is_empty() {
                let controls = joints * size_of::<Affine3A>() + mesh.morph_targets.len() * size_of::<f32>();
                self.buffers.budget.spend(copies, mesh.positions.len() * DEFORMED_VERTEX_BYTES + controls)?;
            }
        }
        Ok(())
    }

    /// Expands `EXT_mesh_gpu_instancing` into children.
    fn instances(&mut self, source: &json::Node, parent: NodeId) -> Outcome<Option<Range<usize>>> {
        let extensions = source.extensions.as_ref().map(|all| &all.others);
        let Some(Instancing { attributes }) = extension(extensions, "EXT_mesh_gpu_instancing")? else {
            return Ok(None);
        };
        let mut read = |name, width| attributes.get(name).map(|&index| self.buffers.vectors(index, width)).transpose();
        let (translations, scales) = (read("TRANSLATION", 3)?, read("SCALE", 3)?);
        let rotations = read("ROTATION", 4)?;
        let counts = [&translations, &rotations, &scales].into_iter().flatten().map(Accessor::count);
        let Some(count) = counts.clone().max() else { return Ok(None) };
        if counts.min() != Some(count) {
            fail!("the attributes of its instances differ in length");
        }
        let first = self.scene.nodes.len();
        check_node_count(first.saturating_add(count))?;
        for index in 0..count {
            let parts = Trs {
                translation: translations.as_ref().map_or(Vec3::ZERO, |all| all.floats(index).into()),
                rotation: unit_rotation(rotations.as_ref().map_or(Vec4::W, |all| all.floats(index).into())),
                scale: scales.as_ref().map_or(Vec3::ONE, |all| all.floats(index).into()),
            };
            self.scene.add_node("", Some(parent), parts.into()).within("instance", index)?;
        }
        Ok(Some(first..first + count))
    }

    fn skin(&mut self, index: usize, nodes: &[ImportedNode], progress: &mut Progress) -> Outcome<usize> {
        if let Some(&skin) = progress.skins.get(&index) {
            return Ok(skin);
        }
        let skin = self.read_skin(lookup("skin", &self.document.skins, index)?, nodes).within("skin", index)?;
        self.scene.skins.push(skin);
        Ok(*progress.skins.entry(index).or_insert(self.scene.skins.len() - 1))
    }

    fn read_skin(&mut self, source: &json::Skin, nodes: &[ImportedNode]) -> Outcome<Skin> {
        let joints = source.joints.iter().map(|joint| Ok(lookup("node", nodes, joint.value())?.id));
        let joints = joints.collect::<Outcome<Vec<_>>>()?;
        let mut inverse_binds = vec![Affine3A::IDENTITY; joints.len()];
        if let Some(accessor) = number(source.inverse_bind_matrices) {
            let matrices = self.buffers.vectors(accessor, 16)?;
            if matrices.count() < joints.len() {
                fail!("it has {} inverse bind matrices for {} joints", matrices.count(), joints.len());
            }
            for (joint, matrix) in inverse_binds.iter_mut().enumerate() {
                *matrix = Affine3A::from_mat4(Mat4::from_cols_array(&matrices.floats(joint)));
                if !matrix.is_finite() {
                    fail!("inverse bind matrix {joint} has a NaN or an infinity");
                }
            }
        }
        Ok(Skin { joints, inverse_binds })
    }
}

fn check_node_count(count: usize) -> Outcome<()> {
    if count > MAX_NODES {
        fail!("{count} nodes and instances are over the limit of {MAX_NODES}");
    }
    Ok(())
}

fn find_parents(nodes: &[json::Node]) -> Outcome<Vec<Option<usize>>> {
    let mut parents = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        for child in node.children.iter().flatten().map(|child| child.value()) {
            lookup("child node", nodes, child).within("node", index)?;
            if let Some(other) = parents[child].replace(index).filter(|&other| other != index) {
                fail!("node {child} is a child of both node {other} and node {index}: a cycle or a shared child");
            }
        }
    }
    Ok(parents)
}

/// Marks the nodes that the default scene lists: else the first scene's, and in a file without scenes, all.
fn default_scene_roots(document: &Document) -> Outcome<Vec<bool>> {
    let mut listed = vec![document.scenes.is_empty(); document.nodes.len()];
    if !document.scenes.is_empty() {
        let scene = document.scene.unwrap_or(0);
        for &node in &lookup("scene", &document.scenes, scene)?.nodes {
            lookup("node", &document.nodes, node).within("scene", scene)?;
            listed[node] = true;
        }
    }
    Ok(listed)
}
