//! The node tree: parents, transforms and visibility.

use std::collections::HashSet;

use glam::{Affine3A, DMat4, DVec3, DVec4, Vec3, Vec4};

use super::fault::{Outcome, Within, fail};
use super::field::Field;
use super::importer::{Importer, LostTransform};
use super::limits::{MAX_NODES, check_extent};
use super::style::style_in;
use crate::scene::model::clip::{Trs, unit_rotation};
use crate::scene::{NodeId, Pose};

/// What became of a node of the file.
#[derive(Clone)]
pub(super) struct ImportedNode {
    pub id: NodeId,
    /// Nodes outside the chosen scene are kept bare, because a skin may use them as joints.
    pub in_scene: bool,
    /// Whether it is visible, or a clip may make it so.
    pub can_be_seen: bool,
    /// The nodes that draw its mesh: itself, or one child for each instance.
    pub mesh_holders: Vec<NodeId>,
}

#[derive(Default)]
struct Transform {
    matrix: Affine3A,
    parts: Trs,
    /// In full, because 32 bits hold a map coordinate only to half a metre.
    translation: DVec3,
}

impl<'a> Importer<'a> {
    /// Adds the bare nodes, parents first, and returns an entry for each. It keeps its own stack, so depth is no limit.
    pub(super) fn import_tree(&mut self) -> Outcome<Vec<ImportedNode>> {
        let sources = self.root.get("nodes");
        check_node_count(sources.len()).within(&sources)?;
        let Hierarchy { parents, children } = Hierarchy::of(&sources)?;
        let listed = scene_roots(&self.root, self.choices.scene)?;
        let mut nodes: Vec<Option<ImportedNode>> = vec![None; sources.len()];
        let mut pending: Vec<usize> = (0..sources.len()).rev().filter(|&index| parents[index].is_none()).collect();
        while let Some(index) = pending.pop() {
            let parent = parents[index].and_then(|parent| nodes[parent].as_ref());
            nodes[index] = Some(self.bare_node(&sources.at(index), parent, listed[index])?);
            pending.extend(children[index].iter().rev());
        }
        if let Some(index) = nodes.iter().position(Option::is_none) {
            fail!("nodes[{index}].children: the nodes form a cycle, so this one has no root above it");
        }
        Ok(nodes.into_iter().flatten().collect())
    }

    fn bare_node(&mut self, source: &Field<'a>, parent: Option<&ImportedNode>, listed: bool) -> Outcome<ImportedNode> {
        let (transform, fault) = match read_transform(source) {
            Ok(transform) => (transform, None),
            Err(fault) => (Transform::default(), Some(fault)),
        };
        let name = source.get("name").or("");
        let id = self.scene.add_node(name, parent.map(|parent| parent.id), transform.matrix).within(source)?;
        self.lost_transforms.extend(fault.map(|fault| LostTransform { id, source: source.clone(), fault }));
        let node = &mut self.scene.nodes[id];
        node.parts = transform.parts;
        node.set_style(style_in(&source.get("extras"), |_, _| Ok(())));
        node.translation_remainder = (transform.translation - transform.parts.translation.as_dvec3()).as_vec3();
        node.is_hidden = !source.extension("KHR_node_visibility").get("visible").or(true);
        let may_show = !node.is_hidden || self.animated.visibility.contains(&source.index());
        let can_be_seen = may_show && !self.choices.is_left_out[source.index()];
        Ok(ImportedNode {
            id,
            in_scene: listed || parent.is_some_and(|parent| parent.in_scene),
            can_be_seen: can_be_seen && parent.is_none_or(|parent| parent.can_be_seen),
            mesh_holders: Vec::new(),
        })
    }

    /// Fails if a mesh depends on a transform that was lost, or lies too far out.
    pub(super) fn check_places(&mut self, nodes: &[ImportedNode]) -> Outcome<()> {
        let scene = &self.scene;
        let mut places_mesh = HashSet::new();
        for id in scene.nodes_in_order().into_iter().rev() {
            let node = &scene.nodes[id];
            if !node.meshes.is_empty() || !node.skinned.is_empty() || places_mesh.contains(&id) {
                places_mesh.extend(node.parent.into_iter().chain([id]));
            }
        }
        for LostTransform { id, source, fault } in self.lost_transforms.drain(..) {
            if places_mesh.contains(&id) {
                return Err(fault);
            }
            source.tolerate::<()>(Err(fault), "the node, which places no mesh, stays where its parent is");
        }
        let pose = Pose::rest(scene);
        for (index, node) in nodes.iter().enumerate() {
            for placement in node.mesh_holders.iter().flat_map(|&holder| scene.placements_at(holder)) {
                check_extent(pose.bounds(scene, placement)).within(format_args!("nodes[{index}].mesh"))?;
            }
        }
        Ok(())
    }
}

fn read_transform(node: &Field) -> Outcome<Transform> {
    let [matrix, translation, rotation, scale] =
        ["matrix", "translation", "rotation", "scale"].map(|key| node.get(key));
    // Some exporters write an empty list for a part that they do not set.
    let is_given = |part: &Field| {
        let is_empty = part.json().and_then(serde_json::Value::as_array).is_some_and(Vec::is_empty);
        if is_empty {
            part.warn("an empty list is taken as no value");
        }
        part.exists() && !is_empty
    };
    if is_given(&matrix) {
        let full = DMat4::from_cols_array(&matrix.require()?);
        if !full.row(3).abs_diff_eq(DVec4::W, 1e-3) {
            matrix.warn("its last row is not 0, 0, 0, 1, and is ignored; glTF lists a matrix column by column");
        }
        if [&translation, &rotation, &scale].into_iter().any(is_given) {
            matrix.warn("it is used, and the translation, rotation and scale beside it are not");
        }
        let matrix = Affine3A::from_mat4(full.as_mat4());
        return Ok(Transform { matrix, parts: matrix.into(), translation: full.w_axis.truncate() });
    }
    let translation = if is_given(&translation) { DVec3::from_array(translation.require()?) } else { DVec3::ZERO };
    let turn = if is_given(&rotation) { Vec4::from_array(rotation.require()?) } else { Vec4::W };
    if turn == Vec4::ZERO {
        rotation.warn("a quaternion of zeros is taken as no rotation");
    }
    let scale = if is_given(&scale) { Vec3::from_array(scale.require()?) } else { Vec3::ONE };
    // The parts are kept as given: a matrix does not tell which axis was mirrored, nor the rotation under a scale of 0.
    let parts = Trs { translation: translation.as_vec3(), rotation: unit_rotation(turn), scale };
    Ok(Transform { matrix: parts.into(), parts, translation })
}

pub(super) fn check_node_count(count: usize) -> Outcome<()> {
    if count > MAX_NODES {
        fail!("{count} nodes and instances are over the limit of {MAX_NODES}");
    }
    Ok(())
}

/// By the nodes' indices in the file.
struct Hierarchy {
    parents: Vec<Option<usize>>,
    children: Vec<Vec<usize>>,
}

impl Hierarchy {
    fn of(nodes: &Field) -> Outcome<Self> {
        let mut hierarchy = Self { parents: vec![None; nodes.len()], children: vec![Vec::new(); nodes.len()] };
        for node in nodes.list()? {
            for reference in node.get("children").list()? {
                let Some(child) = reference.follow(nodes)? else { continue };
                match hierarchy.parents[child.index()].replace(node.index()) {
                    None => hierarchy.children[node.index()].push(child.index()),
                    Some(other) if other == node.index() => {
                        reference.warn("a child that is listed twice is drawn once")
                    }
                    Some(other) => {
                        fail!("{reference}: {child} is a child of nodes[{other}] too: a cycle or a shared child")
                    }
                }
            }
        }
        Ok(hierarchy)
    }
}

/// Marks the nodes that the chosen scene lists: else the default or first scene's, and in a file without scenes, all.
fn scene_roots(root: &Field, chosen: Option<usize>) -> Outcome<Vec<bool>> {
    let (nodes, scenes) = (root.get("nodes"), root.get("scenes"));
    let default = || root.get("scene").follow_optional(&scenes).or_else(|| scenes.items().next());
    let Some(scene) = chosen.map(|index| scenes.at(index)).or_else(default) else {
        return Ok(vec![true; nodes.len()]);
    };
    let mut listed = vec![false; nodes.len()];
    for reference in scene.get("nodes").list()? {
        if let Some(node) = reference.follow(&nodes)? {
            listed[node.index()] = true;
        }
    }
    Ok(listed)
}
