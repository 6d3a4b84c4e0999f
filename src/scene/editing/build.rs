//! Making and changing a scene's nodes from code. Everything is checked first, so bad data never reaches a GPU.

use std::collections::HashSet;
use std::sync::Arc;

use glam::{Affine3A, Vec3};

use crate::scene::model::clip::Target;
use crate::scene::model::edits::Edit;
use crate::scene::{Channel, Clip, Derived, Light, MeshId, NamedCamera, Node, NodeId, Primitive, Scene};
use crate::settings::NodeStyle;
use crate::{Camera, Error, MoverFrame, Result};

/// An ID whose object was removed is stale: changing anything by it is an error, and asking by it gives `None`.
/// After an error the scene is as it was.
impl Scene {
    /// An empty scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node. `transform` places it in its parent's frame, or in the world.
    pub fn add_node(&mut self, name: impl Into<String>, parent: Option<NodeId>, transform: Affine3A) -> Result<NodeId> {
        let name = name.into();
        parent.map(|parent| self.node(parent)).transpose()?;
        check_transform(&name, transform)?;
        Ok(self.insert_node(Node { name, parent, transform, parts: transform.into(), ..Node::default() }))
    }

    /// Removes a node and its descendants. Meshes stay in the scene, but for those that came with a
    /// [placed](Self::place) copy. A joint cannot go before the mesh that it moves.
    pub fn remove_node(&mut self, node: NodeId) -> Result<()> {
        let parent = self.node(node)?.parent;
        let subtree = self.subtree(node);
        let mut skinned = subtree.iter().flat_map(|&member| &self.nodes[member].skinned).peekable();
        let members: HashSet<_> = if skinned.peek().is_some() { subtree.iter().collect() } else { HashSet::new() };
        if let Some(&left) = skinned.find(|skinned| !members.contains(skinned)) {
            let [name, left] = [node, left].map(|node| &self.nodes[node].name);
            return Err(Error::Invalid(format!("node \"{name}\" holds a joint of the skin of node \"{left}\"")));
        }
        parent.inspect(|&parent| _ = self.nodes[parent].children.remove(&node));
        let mut images = Vec::new();
        for member in subtree {
            let Some(Node { meshes, skin, player, .. }) = self.nodes.remove(member) else { continue };
            images.extend(player.into_iter().flat_map(|player| player.images));
            meshes.into_iter().for_each(|mesh| self.release_mesh(member, mesh));
            for &joint in skin.iter().flat_map(|skin| &skin.joints) {
                self.nodes.get_mut(joint).into_iter().for_each(|joint| _ = joint.skinned.remove(&member));
            }
            self.note_change(Edit::Node(member));
        }
        images.into_iter().for_each(|image| self.drop_copied_image(image));
        for camera in &mut self.cameras {
            camera.mount.take_if(|mount| !self.nodes.contains_key(mount.node));
        }
        Ok(())
    }

    /// Hides or shows a node's meshes and light, and those of its descendants. A clip with keys for the node's
    /// visibility overrides this.
    pub fn set_visible(&mut self, node: NodeId, is_visible: bool) -> Result<()> {
        if std::mem::replace(&mut self.node_mut(node)?.is_hidden, !is_visible) == is_visible {
            self.edits.record(Edit::Node(node));
        }
        Ok(())
    }

    /// Draws a mesh at a node, beside any that it has. Nodes that share a mesh share its memory.
    pub fn attach_mesh(&mut self, node: NodeId, mesh: MeshId) -> Result<()> {
        let target = self.nodes.get_mut(node).ok_or_else(|| stale("node"))?;
        let primitive = self.primitives.get(mesh).ok_or_else(|| stale("mesh"))?;
        check_joints(primitive, target.skin.as_ref().map(|skin| skin.joints.len()))?;
        target.morph_weights.resize(target.morph_weights.len().max(primitive.mesh.morph_targets.len()), 0.0);
        target.meshes.push(mesh);
        self.users.of_mesh[mesh].insert(node);
        self.note_change(Edit::Node(node));
        Ok(())
    }

    /// Takes a mesh off a node that has it.
    pub fn detach_mesh(&mut self, node: NodeId, mesh: MeshId) -> Result<()> {
        self.primitives.get(mesh).ok_or_else(|| stale("mesh"))?;
        let target = self.node_mut(node)?;
        if target.meshes.extract_if(.., |&mut attached| attached == mesh).count() == 0 {
            return Err(Error::Invalid(format!("node \"{}\" does not have the mesh", target.name)));
        }
        self.release_mesh(node, mesh);
        self.note_change(Edit::Node(node));
        Ok(())
    }

    /// Gives a node a light, or replaces the one that it has.
    pub fn set_light(&mut self, node: NodeId, light: Light) -> Result<()> {
        let target = self.node_mut(node)?;
        light.check().map_err(|fault| Error::Invalid(format!("the light of node \"{}\" {fault}", target.name)))?;
        match target.light.replace(light) {
            None => self.note_change(Edit::InPlace(node)),
            Some(earlier) if earlier != light => self.edits.record(Edit::InPlace(node)),
            Some(_) => {}
        }
        Ok(())
    }

    /// Switches a node's light off or on, and leaves its meshes as they are.
    pub fn set_light_visible(&mut self, node: NodeId, is_visible: bool) -> Result<()> {
        if std::mem::replace(&mut self.node_mut(node)?.is_light_hidden, !is_visible) == is_visible {
            self.edits.record(Edit::InPlace(node));
        }
        Ok(())
    }

    /// Takes away a node's light, if it has one.
    pub fn remove_light(&mut self, node: NodeId) -> Result<()> {
        if self.node_mut(node)?.light.take().is_some() {
            self.note_change(Edit::Node(node));
        }
        Ok(())
    }

    /// Moves a node and its descendants.
    ///
    /// A clip that plays on the node overrides the parts of the transform that it has keys for.
    pub fn set_transform(&mut self, node: NodeId, transform: Affine3A) -> Result<()> {
        let target = self.node_mut(node)?;
        check_transform(&target.name, transform)?;
        if target.transform != transform {
            target.transform = transform;
            target.parts = transform.into();
            target.translation_remainder = Vec3::ZERO;
            self.edits.record(Edit::Transform(node));
        }
        Ok(())
    }

    /// Hangs a node on another, or with `None` on the world. It keeps its [transform](Self::transform), which is now in
    /// that frame.
    ///
    /// ```
    /// # use texel_splat::{Scene, glam::Affine3A};
    /// # let mut scene = Scene::new();
    /// # let torch = scene.add_node("torch", None, Affine3A::IDENTITY)?;
    /// # let hand = scene.add_node("hand", None, Affine3A::IDENTITY)?;
    /// scene.set_parent(torch, Some(hand))?;
    /// scene.set_transform(torch, Affine3A::IDENTITY)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn set_parent(&mut self, node: NodeId, parent: Option<NodeId>) -> Result<()> {
        let earlier = self.node(node)?.parent;
        let least_rank = parent.map(|parent| self.node(parent)).transpose()?.map_or(0, |parent| parent.rank);
        if parent.is_some_and(|parent| self.is_under(parent, &[node])) {
            let name = &self.nodes[node].name;
            return Err(Error::Invalid(format!("node \"{name}\" cannot hang on itself or on a descendant")));
        }
        if parent == earlier {
            return Ok(());
        }
        earlier.inspect(|&earlier| _ = self.nodes[earlier].children.remove(&node));
        parent.inspect(|&parent| _ = self.nodes[parent].children.insert(node));
        self.nodes[node].parent = parent;
        if self.nodes[node].rank < least_rank {
            for member in self.subtree(node) {
                self.nodes[member].rank = self.ranks_given;
                self.ranks_given += 1;
            }
        }
        self.note_change(Edit::Parent(node));
        Ok(())
    }

    /// Makes a node and its descendants dynamic even while they do not move. Set it for what stops and starts, such as
    /// a character. It then stays out of the static scene, which bounces light and is costly to change.
    pub fn keep_moving(&mut self, node: NodeId, is_always_dynamic: bool) -> Result<()> {
        if std::mem::replace(&mut self.node_mut(node)?.is_always_dynamic, is_always_dynamic) != is_always_dynamic {
            self.edits.record(Edit::Node(node));
        }
        Ok(())
    }

    /// Makes a node the root of a mover: it and its descendants share probes that ride with it in `frame`, and are
    /// always dynamic. A descendant may be named as the root of another. With `None`, the renderer finds the roots.
    ///
    /// ```
    /// # use texel_splat::{MoverFrame, Scene, glam::Affine3A};
    /// # let mut scene = Scene::new();
    /// let weapon = scene.add_node("weapon", None, Affine3A::IDENTITY)?;
    /// scene.set_mover(weapon, Some(MoverFrame::Turning))?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn set_mover(&mut self, root: NodeId, frame: Option<MoverFrame>) -> Result<()> {
        if std::mem::replace(&mut self.node_mut(root)?.mover_frame, frame) != frame {
            self.subtree(root).into_iter().for_each(|node| self.edits.record(Edit::Node(node)));
        }
        Ok(())
    }

    /// Replaces a node's style: its shadows, its opacity and its particles.
    ///
    /// ```
    /// # use texel_splat::{Scene, glam::Affine3A, settings::{NodeStyle, Particles}};
    /// # let mut scene = Scene::new();
    /// let chimney = scene.add_node("chimney", None, Affine3A::IDENTITY)?;
    /// let mut style = NodeStyle::default();
    /// (style.emit, style.height) = (Some(Particles::Smoke), Some(6.0));
    /// scene.set_node_style(chimney, style)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn set_node_style(&mut self, node: NodeId, style: NodeStyle) -> Result<()> {
        let target = self.node_mut(node)?;
        style.validate(&format!("nodes.{}.", target.name))?;
        if target.set_style(style) {
            self.edits.record(Edit::Node(node));
        }
        Ok(())
    }

    /// A node's own style.
    pub fn node_style(&self, node: NodeId) -> Option<NodeStyle> {
        Some(self.nodes.get(node)?.style.as_deref().cloned().unwrap_or_default())
    }

    /// A node's transform in its parent's frame, with no clip applied. `None` if the scene has no such node.
    pub fn transform(&self, node: NodeId) -> Option<Affine3A> {
        Some(self.nodes.get(node)?.transform)
    }

    /// A node's light.
    pub fn light(&self, node: NodeId) -> Option<Light> {
        self.nodes.get(node)?.light
    }

    /// A node's meshes.
    pub fn meshes(&self, node: NodeId) -> Option<&[MeshId]> {
        Some(&self.nodes.get(node)?.meshes)
    }

    /// A node's name, which may be empty.
    pub fn node_name(&self, node: NodeId) -> Option<&str> {
        Some(&self.nodes.get(node)?.name)
    }

    /// A node's parent.
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.nodes.get(node)?.parent
    }

    /// A node's children, in the order in which they were added to the scene.
    ///
    /// ```
    /// # use texel_splat::{Scene, glam::Affine3A};
    /// # let mut scene = Scene::new();
    /// let hips = scene.add_node("hips", None, Affine3A::IDENTITY)?;
    /// let spine = scene.add_node("spine", Some(hips), Affine3A::IDENTITY)?;
    /// assert_eq!(scene.children(hips), Some(vec![spine]));
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn children(&self, node: NodeId) -> Option<Vec<NodeId>> {
        let mut children = Vec::from_iter(self.nodes.get(node)?.children.iter().copied());
        children.sort_by_key(|&child| self.nodes[child].order);
        Some(children)
    }

    /// The first node with this name.
    pub fn find_node(&self, name: &str) -> Option<NodeId> {
        self.first_named(self.nodes.keys(), name)
    }

    /// The first node with this name among `root` and its descendants.
    pub fn find_node_in(&self, root: NodeId, name: &str) -> Option<NodeId> {
        self.nodes.get(root)?;
        self.first_named(self.subtree(root), name)
    }

    /// Adds a viewpoint. The first is the scene's default.
    pub fn add_camera(&mut self, name: impl Into<String>, camera: Camera) -> Result<()> {
        camera.validate()?;
        self.derived = Derived::default();
        self.cameras.push(NamedCamera { name: name.into(), mount: None, camera });
        Ok(())
    }

    /// Adds an animation, which loops at the time of its last keyframe. The first is played by default.
    pub fn add_clip(&mut self, name: impl Into<String>, channels: impl IntoIterator<Item = Channel>) -> Result<()> {
        let (name, channels) = (name.into(), Vec::from_iter(channels));
        for channel in &channels {
            // Only the importer, which checks its own, makes channels for anything else.
            let Target::Node(node, _) = channel.target else { continue };
            let node = &self.node(node)?.name;
            channel
                .check()
                .map_err(|fault| Error::Invalid(format!("in clip \"{name}\", a channel of node \"{node}\" {fault}")))?;
        }
        let duration = channels.iter().filter_map(|channel| channel.times.last().copied()).fold(0.0, f32::max);
        self.derived = Derived::default();
        self.clips.push(Arc::new(Clip { name, channels, duration, travel: None }));
        Ok(())
    }

    pub(crate) fn node(&self, id: NodeId) -> Result<&Node> {
        self.nodes.get(id).ok_or_else(|| stale("node"))
    }

    pub(crate) fn node_mut(&mut self, id: NodeId) -> Result<&mut Node> {
        self.nodes.get_mut(id).ok_or_else(|| stale("node"))
    }

    /// Adds a node without checks. Its parent and meshes must be in the scene, and it must have no children or skin.
    pub(crate) fn insert_node(&mut self, node: Node) -> NodeId {
        let id = self.nodes.insert(Node { order: self.nodes_added, rank: self.ranks_given, ..node });
        (self.nodes_added, self.ranks_given) = (self.nodes_added + 1, self.ranks_given + 1);
        self.nodes[id].meshes.iter().for_each(|&mesh| _ = self.users.of_mesh[mesh].insert(id));
        if let Some(parent) = node.parent {
            self.nodes[parent].children.insert(id);
        }
        self.note_change(Edit::Node(id));
        id
    }

    fn first_named(&self, nodes: impl IntoIterator<Item = NodeId>, name: &str) -> Option<NodeId> {
        nodes.into_iter().filter(|&node| self.nodes[node].name == name).min_by_key(|&node| self.nodes[node].order)
    }

    /// Logs an edit that adds or removes something, and drops what was derived from the scene.
    pub(super) fn note_change(&mut self, edit: Edit) {
        self.edits.record(edit);
        self.derived = Derived::default();
    }
}

pub(crate) fn stale(kind: &str) -> Error {
    Error::Invalid(format!("the {kind}'s ID is stale: it was removed, or it belongs to another scene"))
}

fn check_transform(node: &str, transform: Affine3A) -> Result<()> {
    if transform.is_finite() {
        return Ok(());
    }
    Err(Error::Invalid(format!("the transform of node \"{node}\" has a NaN or an infinity")))
}

/// `joints` is how many the node's skin has, if it has one.
pub(super) fn check_joints(primitive: &Primitive, joints: Option<usize>) -> Result<()> {
    let needed = primitive.deformed_bounds.joints_needed();
    joints.filter(|&joints| joints < needed).map_or(Ok(()), |joints| {
        let last = needed - 1;
        Err(Error::Invalid(format!("the mesh uses joint {last}, which is out of range for a skin of {joints} joints")))
    })
}
