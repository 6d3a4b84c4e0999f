//! A moving thing, as its probes know it.

use glam::{Affine3A, Mat3, Quat, Vec3};

use crate::mover::Travel;
use crate::{Bounds, MoverFrame};

/// A camera up to this many cells above a mover stands on it.
const STANDING_HEIGHT: f32 = 2.5;

/// Meshes that move as one thing.
#[derive(Clone, Copy, Debug)]
pub struct Mover {
    /// From 1, and unique in its frame.
    pub number: u32,
    /// Names its root from frame to frame.
    pub key: u64,
    /// From the root's frame to the world, in this frame and in the last.
    pub transform: Affine3A,
    pub last_transform: Affine3A,
    pub bounds: Bounds,
    /// In the root's frame.
    pub bounds_at_root: Bounds,
    pub frame: MoverFrame,
    pub travel: Travel,
    /// Whether it differs from the last frame in any way but by `transform`.
    pub is_reshaped: bool,
    /// In its first frame, whose probes have shown it until now.
    pub predecessor: Option<Predecessor>,
}

#[derive(Clone, Copy, Debug)]
pub enum Predecessor {
    World,
    /// The one with this key.
    Mover(u64),
}

impl Mover {
    pub fn place(&self) -> Vec3 {
        self.transform.translation.into()
    }

    pub fn last_place(&self) -> Vec3 {
        self.last_transform.translation.into()
    }

    pub fn has_moved(&self) -> bool {
        self.transform != self.last_transform
    }

    pub fn rotation(&self) -> Mat3 {
        rotation_of(self.transform)
    }

    pub fn last_rotation(&self) -> Mat3 {
        rotation_of(self.last_transform)
    }

    /// Whether a camera is in its box, or stands on that.
    pub fn has_aboard(&self, eye: Vec3, cell: f32) -> bool {
        let body = Bounds { min: eye - Vec3::Y * STANDING_HEIGHT * cell, max: eye };
        body.meets(self.bounds) && body.transformed(&self.transform.inverse()).meets(self.bounds_at_root)
    }
}

/// Without scale, shear or mirroring. A flat transform has no rotation.
fn rotation_of(transform: Affine3A) -> Mat3 {
    let Mat3 { x_axis, y_axis, .. } = transform.matrix3.into();
    let axes = y_axis.try_normalize().and_then(|up| {
        let back = x_axis.cross(up).try_normalize()?;
        Some(Mat3::from_cols(up.cross(back), up, back))
    });
    axes.unwrap_or(Mat3::IDENTITY)
}

pub fn angle_between(first: Mat3, second: Mat3) -> f32 {
    Quat::from_mat3(&first).angle_between(Quat::from_mat3(&second))
}
