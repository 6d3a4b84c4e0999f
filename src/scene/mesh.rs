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
    /// Only under a normal map. Each is of unit length, with the bitangent's sign in `w`, or zero where it is unknown.
    pub(crate) tangents: Vec<Vec4>,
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

    /// Says why the mesh is not safe to hand to a GPU.
    pub(super) fn check(&self) -> Result<(), String> {
        let vertices = self.positions.len();
        if self.indices.is_empty() || !self.indices.len().is_multiple_of(3) {
            return Err(format!("has {} indices; it needs a multiple of 3, and at least 3", self.indices.len()));
        }
        if let Some(index) = self.indices.iter().find(|&&index| index as usize >= vertices) {
            return Err(format!("has the index {index}, which is out of range for its {vertices} vertices"));
        }
        check_attribute("positions", &self.positions, vertices, |value| value.is_finite())?;
        check_attribute("normals", &self.normals, vertices, |value| value.is_finite())?;
        check_attribute("tangents", &self.tangents, vertices, |value| value.is_finite())?;
        check_attribute("colours", &self.colors, vertices, |value| value.is_finite())?;
        check_attribute("joint weights", &self.influences, vertices, |value| value.weights.is_finite())?;
        for uvs in [&self.uvs, &self.second_uvs] {
            check_attribute("texture coordinates", uvs, vertices, |value| value.is_finite())?;
        }
        Ok(())
    }
}

fn check_attribute<T>(name: &str, values: &[T], vertices: usize, is_finite: impl Fn(&T) -> bool) -> Result<(), String> {
    if !values.is_empty() && values.len() != vertices {
        return Err(format!("has {} {name} for {vertices} vertices", values.len()));
    }
    match values.iter().position(|value| !is_finite(value)) {
        Some(vertex) => Err(format!("has a NaN or an infinity in its {name}, at vertex {vertex}")),
        None => Ok(()),
    }
}

/// The joints that move one vertex. The weights sum to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Influence {
    pub joints: [u16; 4],
    pub weights: Vec4,
}

/// The vertices that a morph target moves, in rising order. Most targets move few.
#[derive(Clone, Debug, Default)]
pub(crate) struct MorphTarget {
    pub offsets: Vec<MorphOffset>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MorphOffset {
    pub vertex: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

impl MorphTarget {
    pub(super) fn offset_of(&self, vertex: usize) -> Option<&MorphOffset> {
        let place = self.offsets.binary_search_by_key(&vertex, |offset| offset.vertex as usize);
        place.ok().map(|place| &self.offsets[place])
    }
}
