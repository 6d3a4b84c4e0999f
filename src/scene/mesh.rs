//! Triangle meshes.

use glam::{Vec2, Vec3, Vec4};

/// Indexed triangles, counter-clockwise from the front.
///
/// Each attribute beside `positions` is either empty or has one value per position.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mesh {
    /// Vertex positions.
    pub positions: Vec<Vec3>,
    /// Three vertex indices per triangle.
    pub indices: Vec<u32>,
    /// Vertex normals. Without them the mesh is flat-shaded.
    pub normals: Vec<Vec3>,
    /// Texture coordinates.
    pub uvs: Vec<Vec2>,
    /// Linear RGBA, multiplied into the base colour.
    pub colors: Vec<Vec4>,
    pub(crate) second_uvs: Vec<Vec2>,
    pub(crate) influences: Vec<Influence>,
    pub(crate) morph_targets: Vec<MorphTarget>,
}

impl Mesh {
    /// A flat-shaded mesh with no other attributes.
    pub fn new(positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { positions, indices, ..Self::default() }
    }

    pub(crate) fn triangle_count(&self) -> usize {
        self.indices.len() / 3
    }
}

/// The joints that move one vertex. The weights sum to 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Influence {
    pub joints: [u16; 4],
    pub weights: Vec4,
}

/// Offsets per vertex. Either list may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
}
