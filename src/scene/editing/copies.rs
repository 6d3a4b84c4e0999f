//! Placing one scene in another. A copy has nodes, meshes and materials of its own, which share the source's
//! vertices, pixels and keyframes.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use glam::Affine3A;

use crate::Result;
use crate::scene::appearance::material::TextureSlot;
use crate::scene::model::player::Player;
use crate::scene::model::users::Asset;
use crate::scene::{ImageId, MaterialId, MeshId, Node, NodeId, Primitive, Scene, Skin};

impl Scene {
    /// Places a copy of `source`, as it is now, under a new node, and returns that node. The copy takes the nodes, lights
    /// and clips, and no cameras. It [plays](Self::play) no clip at first.
    ///
    /// All copies share the source's vertices and textures, on the host and on the device. Each has IDs of its own,
    /// so changing its material leaves the others alone. [`Self::remove_node`] removes all that came with it.
    pub fn place(&mut self, source: &Self, parent: Option<NodeId>, transform: Affine3A) -> Result<NodeId> {
        let root = self.add_node("", parent, transform)?;
        let (images, materials, meshes, nodes) = Default::default();
        let mut copier = Copier { source, target: self, images, materials, meshes, nodes };
        let originals = source.nodes_in_order();
        originals.iter().for_each(|&node| copier.node(node, root));
        copier.link(&originals);
        let Copier { nodes, materials, images, .. } = copier;
        let (clips, images) = (source.clips.clone(), images.into_values().collect());
        self.nodes[root].player = Some(Box::new(Player { clips, nodes, materials, images, blends: Vec::new() }));
        Ok(root)
    }
}

/// The maps lead from the source's IDs to the copy's.
struct Copier<'a> {
    source: &'a Scene,
    target: &'a mut Scene,
    images: HashMap<ImageId, ImageId>,
    materials: HashMap<MaterialId, MaterialId>,
    meshes: HashMap<MeshId, MeshId>,
    nodes: HashMap<NodeId, NodeId>,
}

impl Copier<'_> {
    fn node(&mut self, id: NodeId, root: NodeId) {
        let original = &self.source.nodes[id];
        let node = Node {
            name: original.name.clone(),
            parent: Some(original.parent.map_or(root, |parent| self.nodes[&parent])),
            meshes: original.meshes.iter().map(|&mesh| self.mesh(mesh)).collect(),
            morph_weights: original.morph_weights.clone(),
            style: original.style.clone(),
            skin: None,
            children: Default::default(),
            skinned: Default::default(),
            player: None,
            ..*original
        };
        self.nodes.insert(id, self.target.insert_node(node));
    }

    /// Skins, and the players of copies within the source, name nodes that may come after their own.
    fn link(&mut self, originals: &[NodeId]) {
        let mut skins = HashMap::new();
        for id in originals {
            let (original, copy) = (&self.source.nodes[*id], self.nodes[id]);
            if let Some(skin) = &original.skin {
                let copied = skins.entry(Arc::as_ptr(skin)).or_insert_with(|| {
                    let joints = skin.joints.iter().map(|joint| self.nodes[joint]).collect();
                    Arc::new(Skin { joints, inverse_binds: skin.inverse_binds.clone() })
                });
                self.target.attach_skin(copy, copied.clone());
            }
            self.target.nodes[copy].player = original.player.clone().map(|mut player| {
                for node in player.blends.iter_mut().flat_map(|blend| &mut blend.mask) {
                    *node = self.nodes.get(node).copied().unwrap_or_default();
                }
                let (nodes, materials) = (chain(&player.nodes, &self.nodes), chain(&player.materials, &self.materials));
                Box::new(Player { nodes, materials, images: Vec::new(), ..*player })
            });
        }
    }

    fn mesh(&mut self, id: MeshId) -> MeshId {
        if let Some(&copy) = self.meshes.get(&id) {
            return copy;
        }
        let original = &self.source.primitives[id];
        let material = self.material(original.material);
        let copy = self.target.insert_mesh(Primitive { material, ..original.clone() });
        self.target.users.copied.insert(Asset::Mesh(copy));
        *self.meshes.entry(id).or_insert(copy)
    }

    fn material(&mut self, id: MaterialId) -> MaterialId {
        if let Some(&copy) = self.materials.get(&id) {
            return copy;
        }
        let mut material = self.source.materials[id].clone();
        for slot in TextureSlot::ALL {
            material.texture_mut(slot).iter_mut().for_each(|texture| texture.image = self.image(texture.image));
        }
        let copy = self.target.insert_material(material);
        self.target.material_parts.extend(self.source.material_parts.get(&id).map(|&parts| (copy, parts)));
        self.target.users.copied.insert(Asset::Material(copy));
        *self.materials.entry(id).or_insert(copy)
    }

    fn image(&mut self, id: ImageId) -> ImageId {
        *self.images.entry(id).or_insert_with(|| {
            let copy = self.target.insert_image(self.source.images[id].clone());
            self.target.users.copied.insert(Asset::Image(copy));
            copy
        })
    }
}

/// One map after the other.
fn chain<Id: Copy + Eq + Hash>(first: &HashMap<Id, Id>, second: &HashMap<Id, Id>) -> HashMap<Id, Id> {
    first.iter().filter_map(|(&from, middle)| Some((from, *second.get(middle)?))).collect()
}
