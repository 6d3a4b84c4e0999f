//! What the GPU needs to skin, morph and sway meshes, and to refit their BVHs.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use glam::{Vec2, Vec4};

use super::geometry::{Part, Position, Shape, ShapeKey};
use super::records::{Sources, stand_of};
use crate::gpu::device::Device;
use crate::gpu::pool::{Array, Pool};
use crate::gpu::uploads::Uploads;
use crate::render::layout::{rows, shader_structs};
use crate::render::shaders::constants::{GROUP_SIZE, NONE};
use crate::{Bounds, Mesh, NodeId, Result};

/// The subtrees that one level refits are up to this many times as large as those of the last.
const REFIT_GROWTH: u32 = 16;

shader_structs! {
    Deformation {
        first_vertex: u32, source_vertex: u32, target_vertex: u32, vertex_count: u32, first_influence: u32,
        first_morph: u32, morph_count: u32, first_joint: u32, first_weight: u32,
        source_extra: u32, target_extra: u32, influence_sets: u32, first_paint: u32,
        instance: u32, first_wind: u32, sway: f32, first_sway_weight: u32,
    }
    Influence { joints: [u16; 4], weights: [u16; 4] }
    MorphOffset { vertex: u32, position: Position, normal: Position }
    Paint { color: Vec4, uv: [Vec2; 2] }
    RefitLevel { first: u32, count: u32, fitted_size: u32 }
    RefitJob { first: u32, count: u32, instance: u32 }
}

/// What all deformed instances of a mesh share.
struct Rig {
    influences: Range<u32>,
    morphs: Range<u32>,
    /// Empty unless a target changes colours or UVs.
    paints: Range<u32>,
    morph_starts: Range<u32>,
    sway_weights: Range<u32>,
    refit_order: Range<u32>,
    /// How many of its BVH's nodes are in each level.
    level_sizes: Vec<u32>,
    users: usize,
}

/// A node's run of `Deformer::poses`: its joints' rows, its morph weights, and two entries for the wind if it sways.
#[derive(Default)]
struct NodePose {
    place: Range<u32>,
    joint_rows: u32,
    values: Vec<Vec4>,
}

/// One deformed mesh at one node.
pub struct Deformed<'a> {
    pub instance: u32,
    pub node: NodeId,
    pub shape: ShapeKey,
    pub part: &'a Part,
    pub is_skinned: bool,
    pub sway: f32,
}

pub struct Deformer {
    pub influences: Pool<Influence>,
    pub morphs: Pool<MorphOffset>,
    pub paints: Pool<Paint>,
    pub morph_starts: Pool<u32>,
    pub sway_weights: Pool<f32>,
    pub poses: Pool<Vec4>,
    pub refit_order: Pool<u32>,
    pub refit_jobs: Array<RefitJob>,
    /// This frame's work, which is only that of the instances whose pose has changed.
    pub deformations: Array<Deformation>,
    pub deformation_count: u32,
    pub parts: Vec<Part>,
    /// From the leaves up.
    pub refit_levels: Vec<RefitLevel>,
    jobs_by_level: Vec<Vec<RefitJob>>,
    rigs: HashMap<ShapeKey, Rig>,
    nodes: HashMap<NodeId, NodePose>,
}

impl Deformer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let (parts, refit_levels, jobs_by_level, rigs, nodes) = Default::default();
        Ok(Self {
            influences: Pool::new(device, "skin influences", Usage::empty())?,
            morphs: Pool::new(device, "morph offsets", Usage::empty())?,
            paints: Pool::new(device, "morph paints", Usage::empty())?,
            morph_starts: Pool::new(device, "morph starts", Usage::empty())?,
            sway_weights: Pool::new(device, "sway weights", Usage::empty())?,
            poses: Pool::new(device, "pose", Usage::empty())?,
            refit_order: Pool::new(device, "refit order", Usage::empty())?,
            refit_jobs: Array::new(device, "refit jobs", Usage::empty())?,
            deformations: Array::new(device, "deformations", Usage::empty())?,
            deformation_count: 0,
            parts,
            refit_levels,
            jobs_by_level,
            rigs,
            nodes,
        })
    }

    pub fn begin_frame(&mut self) {
        self.deformation_count = 0;
        self.parts.clear();
        self.refit_levels.clear();
    }

    pub fn acquire(&mut self, key: ShapeKey, shape: &Shape, mesh: &Mesh) -> Result<()> {
        if let Some(rig) = self.rigs.get_mut(&key) {
            rig.users += 1;
            return Ok(());
        }
        let offsets = mesh.morph_targets.iter().flat_map(|target| &target.offsets);
        let offsets = Vec::from_iter(offsets.map(|it| MorphOffset {
            vertex: it.vertex,
            position: it.position.into(),
            normal: it.normal.into(),
        }));
        let morphs = self.morphs.add(offsets.into_iter())?;
        let mut starts = vec![morphs.start];
        mesh.morph_targets
            .iter()
            .for_each(|target| starts.push(starts[starts.len() - 1] + target.offsets.len() as u32));

        let level_of = |node: u32| {
            let size = shape.bvh.nodes[node as usize].skip - node;
            (size - 1).checked_ilog(REFIT_GROWTH).map_or(0, |level| level + 1)
        };
        let mut order = Vec::from_iter(0..shape.bvh.nodes.len() as u32);
        order.sort_by_key(|&node| level_of(node));
        let level_size = |level| order.iter().filter(|&&node| level_of(node) == level).count() as u32;
        let rig = Rig {
            level_sizes: (0..=level_of(0)).map(level_size).collect(),
            influences: self.influences.add(influences_of(mesh).into_iter())?,
            paints: self.paints.add(paints_of(mesh).into_iter())?,
            morphs,
            morph_starts: self.morph_starts.add(starts.into_iter())?,
            sway_weights: self.sway_weights.add(mesh.sway_weights.iter().map(|weight| weight.clamp(0.0, 1.0)))?,
            refit_order: self.refit_order.add(order.into_iter())?,
            users: 1,
        };
        self.rigs.insert(key, rig);
        Ok(())
    }

    /// A node's instances are released together, so its pose goes with the first.
    pub fn release(&mut self, key: ShapeKey, node: NodeId) {
        self.poses.free(self.nodes.remove(&node).unwrap_or_default().place);
        let Some(mut rig) = self.rigs.remove(&key) else { return };
        rig.users -= 1;
        if rig.users > 0 {
            self.rigs.insert(key, rig);
            return;
        }
        self.influences.free(rig.influences);
        self.morphs.free(rig.morphs);
        self.paints.free(rig.paints);
        self.morph_starts.free(rig.morph_starts);
        self.sway_weights.free(rig.sway_weights);
        self.refit_order.free(rig.refit_order);
    }

    /// Uploads a node's joints and weights if they have changed, and says whether they have. `root` is that of its mover.
    pub fn follow(&mut self, sources: &Sources<'_>, node: NodeId, root: Option<NodeId>) -> Result<bool> {
        let &Sources { scene, pose, wind } = sources;
        let mut values = Vec::from_iter(pose.joint_matrices(scene, node, root).flat_map(rows));
        let joint_rows = values.len() as u32;
        let four =
            |weights: &[f32]| Vec4::from_array(std::array::from_fn(|index| weights.get(index).copied().unwrap_or(0.0)));
        values.extend(pose.morph_weights(node).chunks(4).map(four));
        if scene.nodes[node].meshes.iter().any(|&mesh| pose.effects.of(scene.primitives[mesh].material).keys.sway > 0.0)
        {
            let Bounds { min, max } = stand_of(node, sources);
            let root = pose.world(node).translation.y.min(max.y).max(min.y);
            values.extend([Vec4::new(min.y, max.y, root, wind.phase), Vec4::new(wind.strength, wind.cell, 0.0, 0.0)]);
        }
        let kept = self.nodes.entry(node).or_default();
        if values == kept.values {
            return Ok(false);
        }
        if values.len() != kept.place.len() {
            self.poses.free(std::mem::take(&mut kept.place));
            kept.place = self.poses.allocate(values.len())?;
        }
        self.poses.array.write(kept.place.start, values.iter().copied());
        (kept.joint_rows, kept.values) = (joint_rows, values);
        Ok(true)
    }

    /// Has this frame deform an instance from `source`, its shape's part.
    pub fn deform(&mut self, Deformed { instance, node, shape, part, is_skinned, sway }: Deformed<'_>, source: &Part) {
        let (rig, pose) = (&self.rigs[&shape], &self.nodes[&node]);
        let group = |first_vertex| Deformation {
            first_vertex,
            source_vertex: source.vertices.start,
            target_vertex: part.vertices.start,
            vertex_count: part.vertices.len() as u32,
            first_influence: if is_skinned { rig.influences.start } else { NONE },
            first_morph: rig.morph_starts.start,
            morph_count: rig.morph_starts.len() as u32 - 1,
            first_joint: pose.place.start,
            first_weight: pose.place.start + pose.joint_rows,
            source_extra: source.first_extra(),
            target_extra: part.first_extra(),
            influence_sets: (rig.influences.len() / part.vertices.len()) as u32,
            first_paint: if rig.paints.is_empty() { NONE } else { rig.paints.start },
            instance,
            first_wind: pose.place.end.saturating_sub(2),
            sway,
            first_sway_weight: if rig.sway_weights.is_empty() { NONE } else { rig.sway_weights.start },
        };
        let groups = (0..part.vertices.len() as u32).step_by(GROUP_SIZE as usize).map(group);
        self.deformations.write(self.deformation_count, groups.clone());
        self.deformation_count += groups.len() as u32;
        self.parts.push(part.clone());
        self.jobs_by_level.resize_with(self.jobs_by_level.len().max(rig.level_sizes.len()), Vec::new);
        self.jobs_by_level.iter_mut().zip(&rig.level_sizes).fold(rig.refit_order.start, |start, (jobs, size)| {
            let (firsts, end) = ((start..start + size).step_by(GROUP_SIZE as usize), start + size);
            jobs.extend(firsts.map(|first| RefitJob { first, count: GROUP_SIZE.min(end - first), instance }));
            end
        });
    }

    pub fn flush(&mut self, uploads: &mut Uploads) -> Result<()> {
        (0_u32..).zip(self.jobs_by_level.drain(..)).fold(0, |first, (level, jobs)| {
            let (count, fitted_size) =
                (jobs.len() as u32, level.checked_sub(1).map_or(0, |last| REFIT_GROWTH.pow(last)));
            self.refit_levels.push(RefitLevel { first, count, fitted_size });
            self.refit_jobs.write(first, jobs);
            first + count
        });
        self.deformations.flush(uploads)?;
        self.influences.array.flush(uploads)?;
        self.morphs.array.flush(uploads)?;
        self.paints.array.flush(uploads)?;
        self.morph_starts.array.flush(uploads)?;
        self.sway_weights.array.flush(uploads)?;
        self.poses.array.flush(uploads)?;
        self.refit_order.array.flush(uploads)?;
        self.refit_jobs.flush(uploads)
    }
}

fn influences_of(mesh: &Mesh) -> Vec<Influence> {
    let packed = mesh.influences.iter().chain(&mesh.more_influences).map(|influence| Influence {
        joints: influence.joints,
        weights: influence.weights.to_array().map(|weight| (weight * 65535.0).round() as u16),
    });
    packed.collect()
}

/// The colour and UVs of each vertex in full precision, and then their change at each morph offset.
fn paints_of(mesh: &Mesh) -> Vec<Paint> {
    if mesh.morph_targets.iter().all(|target| target.paints.is_empty()) {
        return Vec::new();
    }
    let of_vertices = (0..mesh.positions.len()).map(|vertex| mesh.paint_at(vertex, &[]));
    let of_offsets = mesh.morph_targets.iter().flat_map(|target| {
        (0..target.offsets.len()).map(|place| target.paints.get(place).copied().unwrap_or_default())
    });
    of_vertices.chain(of_offsets).map(|paint| Paint { color: paint.color, uv: paint.uvs }).collect()
}
