//! The cameras of a scene.

use std::ops::RangeInclusive;

use glam::{Affine3A, Vec3};

use crate::Camera;
use crate::scene::NodeId;

pub(crate) const FOV_DEGREES: RangeInclusive<f32> = 1.0..=170.0;

#[derive(Debug)]
pub(crate) struct NamedCamera {
    pub name: String,
    pub mount: Option<Mount>,
    pub camera: Camera,
}

/// How a camera hangs on a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mount {
    pub node: NodeId,
    /// From the eye to the point that it looks at.
    pub depth: f32,
}

impl Mount {
    pub fn forward(world: Affine3A) -> Vec3 {
        world.transform_vector3(Vec3::NEG_Z).normalize_or(Vec3::NEG_Z)
    }

    /// The camera at a node's world transform, with the field of view and the projection of `lens`.
    pub fn camera(self, world: Affine3A, lens: Camera) -> Camera {
        let (eye, up) = (Vec3::from(world.translation), world.transform_vector3(Vec3::Y).normalize_or(Vec3::Y));
        Camera { eye, look_at: eye + Self::forward(world) * self.depth, up, ..lens }
    }
}
