//! Boxes that bound a skinned or morphed mesh without a visit to its vertices.

use std::collections::BTreeMap;

use glam::{Affine3A, Vec3};

use crate::scene::{Bounds, Mesh};

/// A box for each joint and each morph target of a mesh.
#[derive(Debug)]
pub(crate) struct DeformedBounds {
    joints: BTreeMap<u16, JointBounds>,
    /// Around the offsets of each morph target.
    offsets: Vec<Bounds>,
}

/// The vertices that one joint influences.
#[derive(Debug)]
struct JointBounds {
    /// In the mesh's frame.
    bounds: Bounds,
    /// The sum of their weights for the joint.
    weight: f32,
}

impl DeformedBounds {
    pub fn of(mesh: &Mesh) -> Self {
        let mut joints = BTreeMap::new();
        for (vertex, &position) in mesh.positions.iter().enumerate() {
            for (joint, weight) in mesh.joints_of(vertex) {
                let held = joints.entry(joint).or_insert(JointBounds { bounds: Bounds::EMPTY, weight: 0.0 });
                held.bounds = held.bounds.union(Bounds::around([position]));
                held.weight += weight;
            }
        }
        let offsets = mesh.morph_targets.iter().map(|target| {
            let at_rest = (target.offsets.len() < mesh.positions.len()).then_some(Vec3::ZERO);
            Bounds::around(target.offsets.iter().map(|offset| offset.position).chain(at_rest))
        });
        Self { joints, offsets: offsets.collect() }
    }

    /// The number of joints that a skin needs in order to move this mesh.
    pub fn joints_needed(&self) -> usize {
        self.joints.last_key_value().map_or(0, |(&joint, _)| usize::from(joint) + 1)
    }

    /// The joint that moves most of the mesh.
    pub fn heaviest_joint(&self) -> Option<usize> {
        self.joints.iter().max_by(|a, b| a.1.weight.total_cmp(&b.1.weight)).map(|(&joint, _)| joint.into())
    }

    /// Bounds the offsets that these morph weights give any vertex.
    pub fn morph_offsets(&self, weights: &[f32]) -> Bounds {
        let targets = self.offsets.iter().zip(weights);
        targets.fold(Bounds::around([Vec3::ZERO]), |sum, (offsets, &weight)| {
            sum.offset_by(Bounds::around([offsets.min * weight, offsets.max * weight]))
        })
    }

    /// Whether the joints with the most weight turn the mesh inside out. A flattened joint has no vote.
    pub fn is_mirrored(&self, joint_matrix: impl Fn(usize) -> Affine3A) -> bool {
        let vote = |(&joint, held): (&u16, &JointBounds)| {
            let determinant = joint_matrix(joint.into()).matrix3.determinant();
            if determinant == 0.0 { 0.0 } else { held.weight.copysign(determinant) }
        };
        self.joints.iter().map(vote).sum::<f32>() < 0.0
    }

    /// A skinned vertex is a weighted mean of the places where its joints put it, so it lies among their boxes.
    pub fn skinned(&self, morph_offsets: Bounds, joint_matrix: impl Fn(usize) -> Affine3A) -> Bounds {
        self.joints.iter().fold(Bounds::EMPTY, |all, (&joint, held)| {
            all.union(held.bounds.offset_by(morph_offsets).transformed(&joint_matrix(joint.into())))
        })
    }
}
