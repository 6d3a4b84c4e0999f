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
    /// How much of its material's `sway` each vertex takes, from 0 to 1. Without these, that goes by height.
    pub sway_weights: Vec<f32>,
    /// Whether each triangle stands for a line from its first corner to its second, or for a point if those are one.
    pub(crate) is_lines: bool,
    pub(crate) second_uvs: Vec<Vec2>,
    /// Only under a normal map. Each is of unit length, with the bitangent's sign in `w`, or zero where it is unknown.
    pub(crate) tangents: Vec<Vec4>,
    pub(crate) influences: Vec<Influence>,
    /// Joints five to eight. Empty if no vertex has more than four.
    pub(crate) more_influences: Vec<Influence>,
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

    /// The joints that hold a vertex, with weights that sum to 1.
    pub(crate) fn joints_of(&self, vertex: usize) -> impl Iterator<Item = (u16, f32)> {
        let sets = self.influences.get(vertex).into_iter().chain(self.more_influences.get(vertex));
        sets.flat_map(|set| set.joints.into_iter().zip(set.weights.to_array())).filter(|&(_, weight)| weight > 0.0)
    }

    /// A vertex's colour and UVs under these morph weights.
    pub(crate) fn paint_at(&self, vertex: usize, weights: &[f32]) -> Paint {
        let mut paint = Paint {
            color: self.colors.get(vertex).copied().unwrap_or(Vec4::ONE),
            uvs: [&self.uvs, &self.second_uvs].map(|uvs| uvs.get(vertex).copied().unwrap_or_default()),
        };
        for (target, &weight) in self.morph_targets.iter().zip(weights) {
            if let Some(offset) = target.place_of(vertex).and_then(|place| target.paints.get(place)) {
                paint.color += weight * offset.color;
                paint.uvs = [0, 1].map(|set| paint.uvs[set] + weight * offset.uvs[set]);
            }
        }
        paint
    }

    /// Says why the mesh is not safe to hand to a GPU.
    pub(crate) fn check(&self) -> Result<(), String> {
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
        check_attribute("sway weights", &self.sway_weights, vertices, |value| value.is_finite())?;
        for influences in [&self.influences, &self.more_influences] {
            check_attribute("joint weights", influences, vertices, |value| value.weights.is_finite())?;
        }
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

/// Four of the joints that move one vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Influence {
    pub joints: [u16; 4],
    pub weights: Vec4,
}

/// The colour and both UVs of a vertex, or what a morph target adds to them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Paint {
    pub color: Vec4,
    pub uvs: [Vec2; 2],
}

impl Paint {
    /// At a point of a triangle.
    pub(crate) fn mix(corners: [Self; 3], barycentrics: Vec3) -> Self {
        let [a, b, c] = corners;
        let Vec3 { x, y, z } = barycentrics;
        let uvs = [0, 1].map(|set| a.uvs[set] * x + b.uvs[set] * y + c.uvs[set] * z);
        Self { color: a.color * x + b.color * y + c.color * z, uvs }
    }
}

/// The vertices that a morph target changes, in rising order. Most targets change few.
#[derive(Clone, Debug, Default)]
pub(crate) struct MorphTarget {
    pub offsets: Vec<MorphOffset>,
    /// One for each offset. Empty if the target leaves colours and UVs alone.
    pub paints: Vec<Paint>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MorphOffset {
    pub vertex: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

impl MorphTarget {
    pub(crate) fn offset_of(&self, vertex: usize) -> Option<&MorphOffset> {
        self.place_of(vertex).map(|place| &self.offsets[place])
    }

    fn place_of(&self, vertex: usize) -> Option<usize> {
        self.offsets.binary_search_by_key(&vertex, |offset| offset.vertex as usize).ok()
    }
}
