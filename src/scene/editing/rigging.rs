//! Skins, morph weights and overrides of joints, from code.

use std::sync::Arc;

use super::build::check_joints;
use crate::scene::model::edits::Edit;
use crate::scene::{Joint, NodeId, Override, Scene, Skin};
use crate::{Error, Result};

impl Scene {
    /// Has joints move the vertices of a node's meshes, by their [influences](crate::Mesh::influences). The node's own
    /// transform then has no effect on those meshes. With no joints, the skin is taken off.
    ///
    /// ```
    /// # use texel_splat::{Influence, Joint, Material, Mesh, Scene, glam::{Affine3A, Vec3}};
    /// # let mut scene = Scene::new();
    /// # let paint = scene.add_material(Material::matte(Vec3::ONE))?;
    /// let places = [Vec3::ZERO, Vec3::Y].map(Affine3A::from_translation);
    /// let mut joints = Vec::new();
    /// for place in places {
    ///     joints.push(Joint { node: scene.add_node("bone", None, place)?, inverse_bind: place.inverse() });
    /// }
    /// let mut sail = Mesh::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![0, 1, 2]);
    /// sail.influences = [0, 0, 1].map(Influence::of).to_vec();
    /// let (sail, node) = (scene.add_mesh(sail, paint)?, scene.add_node("sail", None, Affine3A::IDENTITY)?);
    /// scene.attach_mesh(node, sail)?;
    /// scene.set_skin(node, &joints)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn set_skin(&mut self, node: NodeId, joints: &[Joint]) -> Result<()> {
        let (target, count) = (self.node(node)?, Some(joints.len()).filter(|&count| count > 0));
        target.meshes.iter().try_for_each(|&mesh| check_joints(&self.primitives[mesh], count))?;
        for joint in joints {
            let name = &self.node(joint.node)?.name;
            if !joint.inverse_bind.is_finite() {
                return Err(Error::Invalid(format!("the inverse bind of joint \"{name}\" has a NaN or an infinity")));
            }
        }
        for joint in self.nodes[node].skin.take().iter().flat_map(|earlier| &earlier.joints) {
            self.nodes[*joint].skinned.remove(&node);
            self.edits.record(Edit::Node(*joint));
        }
        if count.is_some() {
            let (joints, inverse_binds) = joints.iter().map(|joint| (joint.node, joint.inverse_bind)).unzip();
            self.attach_skin(node, Arc::new(Skin { joints, inverse_binds }));
        }
        joints.iter().for_each(|joint| self.edits.record(Edit::Node(joint.node)));
        self.note_change(Edit::Node(node));
        Ok(())
    }

    /// Sets how much of each [morph target](crate::Mesh::add_morph_target) a node's meshes take. Targets past the last
    /// weight take none. A clip with keys for the weights overrides them.
    ///
    /// ```
    /// # use texel_splat::{Material, Mesh, Scene, glam::{Affine3A, Vec3}};
    /// # let mut scene = Scene::new();
    /// # let paint = scene.add_material(Material::matte(Vec3::ONE))?;
    /// let mut spike = Mesh::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![0, 1, 2]);
    /// spike.add_morph_target(&[Vec3::ZERO, Vec3::ZERO, Vec3::Y], &[]);
    /// let (spike, node) = (scene.add_mesh(spike, paint)?, scene.add_node("spike", None, Affine3A::IDENTITY)?);
    /// scene.attach_mesh(node, spike)?;
    /// scene.set_morph_weights(node, &[0.5])?;
    /// assert_eq!(scene.morph_weights(node), Some(&[0.5][..]));
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn set_morph_weights(&mut self, node: NodeId, weights: &[f32]) -> Result<()> {
        let target = self.node_mut(node)?;
        let (name, count) = (&target.name, target.morph_weights.len());
        if weights.len() > count {
            return Err(Error::Invalid(format!(
                "node \"{name}\" has {count} morph targets, and not {}",
                weights.len()
            )));
        }
        if !weights.iter().all(|weight| weight.is_finite()) {
            return Err(Error::Invalid(format!("the morph weights of node \"{name}\" have a NaN or an infinity")));
        }
        let weights = Vec::from_iter(weights.iter().copied().chain(std::iter::repeat(0.0)).take(count));
        if std::mem::replace(&mut target.morph_weights, weights) != target.morph_weights {
            self.edits.record(Edit::InPlace(node));
        }
        Ok(())
    }

    /// A node's [morph weights](Self::set_morph_weights), with no clip applied.
    pub fn morph_weights(&self, node: NodeId) -> Option<&[f32]> {
        Some(&self.nodes.get(node)?.morph_weights)
    }

    /// Changes the pose of a node, such as a joint, after its clips. It holds until it is set to `None`.
    ///
    /// ```
    /// # use texel_splat::{Override, Scene, glam::{Affine3A, Quat, Vec3}};
    /// # let mut scene = Scene::new();
    /// # let head = scene.add_node("head", None, Affine3A::IDENTITY)?;
    /// # let (facing, to_enemy) = (Vec3::Z, Vec3::X);
    /// scene.set_override(head, Some(Override::Turn(Quat::from_rotation_arc(facing, to_enemy))))?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn set_override(&mut self, node: NodeId, change: Option<Override>) -> Result<()> {
        let target = self.node_mut(node)?;
        if !change.is_none_or(Override::is_sound) {
            let name = &target.name;
            return Err(Error::Invalid(format!(
                "the override of node \"{name}\" is zero, or has a NaN or an infinity"
            )));
        }
        if std::mem::replace(&mut target.pose_override, change) != change {
            self.edits.record(Edit::Transform(node));
        }
        Ok(())
    }

    /// For a node with no skin. This checks nothing, and logs no edit.
    pub(crate) fn attach_skin(&mut self, node: NodeId, skin: Arc<Skin>) {
        skin.joints.iter().for_each(|&joint| _ = self.nodes[joint].skinned.insert(node));
        self.nodes[node].skin = Some(skin);
    }
}
