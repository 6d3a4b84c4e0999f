//! The meshes, instances, skins and lights that hang on the nodes.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine3A, Mat4, Vec3, Vec4};

use super::accessor::Accessor;
use super::fault::{Outcome, Within, fail};
use super::field::Field;
use super::importer::Importer;
use super::lights;
use super::limits::{MAX_DRAWN_TRIANGLES, MAX_PLACEMENTS};
use super::tree::{ImportedNode, check_node_count};
use crate::scene::model::clip::{Trs, unit_rotation};
use crate::scene::{Light, MeshId, NodeId, Skin};

/// Running totals for the limits, and the skins that were already added.
#[derive(Default)]
struct Progress {
    placements: u64,
    triangles: u64,
    lights: usize,
    skins: HashMap<usize, Arc<Skin>>,
}

impl<'a> Importer<'a> {
    pub(super) fn attach_contents(&mut self, nodes: &mut [ImportedNode]) -> Outcome<()> {
        let mut progress = Progress::default();
        for source in self.root.get("nodes").list()? {
            let ImportedNode { id, in_scene, can_be_seen, .. } = nodes[source.index()];
            if in_scene && can_be_seen {
                nodes[source.index()].mesh_holders = self.attach_to_node(&source, id, nodes, &mut progress)?;
            }
        }
        Ok(())
    }

    /// Gives a node its light and mesh, and returns the nodes that hold the mesh.
    fn attach_to_node(
        &mut self,
        source: &Field<'a>,
        id: NodeId,
        nodes: &[ImportedNode],
        progress: &mut Progress,
    ) -> Outcome<Vec<NodeId>> {
        let lights = self.root.extension(lights::EXTENSION).get("lights");
        if let Some(light) = source.extension(lights::EXTENSION).get("light").follow_optional(&lights) {
            progress.lights += 1;
            if progress.lights > Light::MOST {
                fail!("{source}: the scene has more than the limit of {} lights", Light::MOST);
            }
            self.scene.set_light(id, lights::read(&light)).within(&light)?;
            self.users.lights.entry(light.index()).or_default().push(id);
        }
        let reference = source.get("mesh");
        let Some(mesh) = reference.follow(&self.root.get("meshes"))? else { return Ok(Vec::new()) };
        let primitives = self.mesh(&mesh)?;
        let holders = self.instances(source, id)?.unwrap_or_else(|| vec![id]);
        let (skin, skins) = (source.get("skin"), self.root.get("skins"));
        let has_joints = primitives.iter().any(|&id| !self.scene.primitives[id].mesh.influences.is_empty());
        let skin = if has_joints { skin.follow(&skins)? } else { skin.follow_optional(&skins) };
        let skin = skin.filter(|_| has_joints).map(|skin| self.skin(&skin, nodes, progress)).transpose()?;
        let weights: Option<Vec<f32>> = source.get("weights").optional().or_else(|| mesh.get("weights").optional());
        self.admit(&primitives, holders.len(), skin.as_deref(), progress).within(&reference)?;
        for &holder in &holders {
            skin.iter().for_each(|skin| self.scene.attach_skin(holder, skin.clone()));
            // Only a skin that is too small can be at fault here.
            (primitives.iter().try_for_each(|&primitive| self.scene.attach_mesh(holder, primitive)))
                .within(format_args!("{source}.skin"))?;
            let slots = self.scene.nodes[holder].morph_weights.iter_mut();
            slots.zip(weights.iter().flatten()).for_each(|(slot, &weight)| *slot = weight);
        }
        Ok(holders)
    }

    /// Counts `copies` of a mesh against the limits.
    fn admit(
        &mut self,
        primitives: &[MeshId],
        copies: usize,
        skin: Option<&Skin>,
        progress: &mut Progress,
    ) -> Outcome<()> {
        /// A deformed mesh cannot be shared: each copy has positions and normals of its own.
        const DEFORMED_VERTEX_BYTES: usize = 2 * size_of::<Vec3>();
        progress.placements += primitives.len() as u64 * copies.max(1) as u64;
        if progress.placements > MAX_PLACEMENTS {
            fail!("the scene places more than the limit of {MAX_PLACEMENTS} primitives");
        }
        let joints = skin.map_or(0, |skin| skin.joints.len());
        for &primitive in primitives {
            let mesh = &self.scene.primitives[primitive].mesh;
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
    fn instances(&mut self, source: &Field, parent: NodeId) -> Outcome<Option<Vec<NodeId>>> {
        let attributes = source.extension("EXT_mesh_gpu_instancing").get("attributes");
        let mut read = |name: &'static str, width| self.buffers.accessor(&attributes.get(name), width);
        let (translations, rotations, scales) = (read("TRANSLATION", 3)?, read("ROTATION", 4)?, read("SCALE", 3)?);
        let counts = [&translations, &rotations, &scales].into_iter().flatten().map(Accessor::count);
        let Some(count) = counts.clone().max() else { return Ok(None) };
        if counts.min() != Some(count) {
            fail!("{attributes}: they differ in length");
        }
        check_node_count(self.scene.nodes.len().saturating_add(count)).within(&attributes)?;
        let instance = |index| {
            let parts = Trs {
                translation: translations.as_ref().map_or(Vec3::ZERO, |all| all.floats(index).into()),
                rotation: unit_rotation(rotations.as_ref().map_or(Vec4::W, |all| all.floats(index).into())),
                scale: scales.as_ref().map_or(Vec3::ONE, |all| all.floats(index).into()),
            };
            self.scene.add_node("", Some(parent), parts.into()).within(format_args!("{attributes}: instance {index}"))
        };
        (0..count).map(instance).collect::<Outcome<_>>().map(Some)
    }

    fn skin(&mut self, source: &Field, nodes: &[ImportedNode], progress: &mut Progress) -> Outcome<Arc<Skin>> {
        if let Some(skin) = progress.skins.get(&source.index()) {
            return Ok(skin.clone());
        }
        let skin = Arc::new(self.read_skin(source, nodes)?);
        Ok(progress.skins.entry(source.index()).or_insert(skin).clone())
    }

    fn read_skin(&mut self, source: &Field, nodes: &[ImportedNode]) -> Outcome<Skin> {
        let all = self.root.get("nodes");
        let joints = source.get("joints").list()?.map(|joint| Ok(nodes[joint.follow_required(&all)?.index()].id));
        let joints = joints.collect::<Outcome<Vec<_>>>()?;
        let mut inverse_binds = vec![Affine3A::IDENTITY; joints.len()];
        let reference = source.get("inverseBindMatrices");
        if let Some(matrices) = self.buffers.accessor(&reference, 16)? {
            if matrices.count() < joints.len() {
                fail!("{reference}: there are {} for {} joints", matrices.count(), joints.len());
            }
            for (joint, matrix) in inverse_binds.iter_mut().enumerate() {
                *matrix = Affine3A::from_mat4(Mat4::from_cols_array(&matrices.floats(joint)));
                if !matrix.is_finite() {
                    fail!("{reference}: matrix {joint} has a NaN or an infinity");
                }
            }
        }
        Ok(Skin { joints, inverse_binds })
    }
}
