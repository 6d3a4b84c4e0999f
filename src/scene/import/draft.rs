//! A material while it is being read, and what it asks of the meshes that have it.

use crate::scene::appearance::properties::MaterialParts;
use crate::scene::{Alpha, Material};

/// A material that is being read.
pub(super) struct Draft {
    pub material: Material,
    pub needs: Needs,
    pub parts: MaterialParts,
}

/// The attributes that a material has a use for.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    /// The file's numbers for the texture coordinates that become a mesh's first and second set.
    pub uv_sets: [Option<usize>; 2],
    pub tangents: bool,
    pub glass: Option<Glass>,
}

/// How the file's material says where there is glass at all.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Glass {
    pub mode: Alpha,
    pub alpha_factor: f32,
}

impl Glass {
    /// What a texture's or a vertex's alpha must become for a blended surface to cover the same places.
    pub fn coverage(self, alpha: f32) -> f32 {
        if self.mode == Alpha::Blend { alpha } else { self.mode.coverage(self.alpha_factor * alpha) }
    }
}
