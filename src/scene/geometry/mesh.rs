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
    /// The joints that move each vertex, where its node has a [skin](crate::Scene::set_skin).
    pub influences: Vec<Influence>,
    /// Whether each triangle stands for a line from its first corner to its second, or for a point if those are one.
    pub(crate) is_lines: bool,
    pub(crate) second_uvs: Vec<Vec2>,
    /// Only under a normal map. Each is of unit length, with the bitangent's sign in `w`, or zero where it is unknown.
    pub(crate) tangents: Vec<Vec4>,
    /// Joints five to eight. Empty if no vertex has more than four.
    pub(crate) more_influences: Vec<Influence>,
    pub(crate) morph_targets: Vec<MorphTarget>,
}

impl Mesh {
    /// A flat-shaded mesh with no other attributes.
    pub fn new(positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { positions, indices, ..Self::default() }
    }

    /// Adds a shape that [morph weights](crate::Scene::set_morph_weights) lead to: what it adds to the position of each
    /// vertex, and to its normal. Vertices past the end of a list keep theirs.
    pub fn add_morph_target(&mut self, positions: &[Vec3], normals: &[Vec3]) {
        let offsets = (0..positions.len().max(normals.len())).map(|vertex| {
            let [position, normal] = [positions, normals].map(|list| list.get(vertex).copied().unwrap_or_default());
            MorphOffset { vertex: vertex as u32, position, normal }
        });
        let offsets = offsets.filter(|offset| [offset.position, offset.normal] != [Vec3::ZERO; 2]).collect();
        self.morph_targets.push(MorphTarget { offsets, paints: Vec::new() });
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
        for &MorphOffset { vertex, position, normal } in self.morph_targets.iter().flat_map(|target| &target.offsets) {
            if vertex as usize >= vertices {
                return Err(format!("has a morph target for vertex {vertex}, and only {vertices} vertices"));
            }
            if !(position.is_finite() && normal.is_finite()) {
                return Err(format!("has a NaN or an infinity in a morph target, at vertex {vertex}"));
            }
        }
        Ok(())
    }

    /// Scales the weights of each vertex to a sum of 1, or says why it cannot. Those that have that sum keep their bits.
    pub(crate) fn balance_influences(&mut self) -> Result<(), String> {
        const ROUNDING: f32 = 1e-5;
        self.more_influences.resize(self.more_influences.len().min(self.influences.len()), Influence::default());
        let mut more = self.more_influences.iter_mut();
        for (vertex, first) in self.influences.iter_mut().enumerate() {
            let second = more.next();
            let total = first.weights.element_sum() + second.as_ref().map_or(0.0, |it| it.weights.element_sum());
            if !total.is_normal() || first.weights.min_element() < 0.0 {
                return Err(format!("has a negative joint weight, or none at all, at vertex {vertex}"));
            }
            if (total - 1.0).abs() > ROUNDING {
                second.into_iter().chain([first]).for_each(|set| set.weights /= total);
            }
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
pub struct Influence {
    /// Places in the skin's list of joints.
    pub joints: [u16; 4],
    /// The share of each. They are scaled to a sum of 1.
    pub weights: Vec4,
}

impl Influence {
    /// One joint alone.
    pub const fn of(joint: u16) -> Self {
        Self { joints: [joint, 0, 0, 0], weights: Vec4::X }
    }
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
