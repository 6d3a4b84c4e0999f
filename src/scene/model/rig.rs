//! What a program gives a skeleton beside its clips.

use glam::{Affine3A, Quat};

use crate::scene::NodeId;

/// One joint of a [skin](crate::Scene::set_skin).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    /// The node that moves the vertices.
    pub node: NodeId,
    /// From the frame of the mesh to that of the node, in the pose in which the mesh was made.
    pub inverse_bind: Affine3A,
}

/// What [`Scene::set_override`](crate::Scene::set_override) does to a node after its clips.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Override {
    /// Turns it about its origin, in the world's axes, as for aiming.
    Turn(Quat),
    /// Replaces its transform in its parent's frame, as for a ragdoll.
    Transform(Affine3A),
}

impl Override {
    pub(crate) fn is_sound(self) -> bool {
        match self {
            Self::Turn(turn) => turn.length().is_normal(),
            Self::Transform(transform) => transform.is_finite(),
        }
    }

    /// The node's transform in its parent's frame, given that of its clips and the parent's in the world.
    pub(crate) fn apply(self, local: Affine3A, parent: Affine3A) -> Affine3A {
        match self {
            Self::Turn(turn) => {
                let in_parent = parent.matrix3.inverse() * glam::Mat3A::from_quat(turn.normalize()) * parent.matrix3;
                if in_parent.is_finite() { Affine3A { matrix3: in_parent * local.matrix3, ..local } } else { local }
            }
            Self::Transform(transform) => transform,
        }
    }
}
