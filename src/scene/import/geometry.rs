//! Reads one glTF primitive into a triangle list.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::document::{number, valid};
use super::draco;
use super::fault::{Outcome, Warnings, Within, fail};
use crate::scene::Mesh;
use crate::scene::mesh::{Influence, MorphTarget};

/// The file's numbers for the texture coordinates that become a mesh's first and second set.
pub(super) type UvSets = [Option<u32>; 2];

/// `None` if the primitive has no triangles.
pub(super) fn read(
    primitive: &Primitive,
    uv_sets: UvSets,
    buffers: &mut Buffers,
    warnings: &mut Warnings,
) -> Outcome<Option<Mesh>> {
    let mode = valid("mode", &primitive.mode)?;
    if !matches!(mode, Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan) {
        warnings.add("points and lines are left out");
        return Ok(None);
    }
    let (compressed_indices, decoded) = match draco::Compressed::of(primitive)? {
        Some(compressed) => compressed.decode(primitive, buffers).map(|mesh| (Some(mesh.indices), mesh.attributes))?,
        None => (None, BTreeMap::new()),
    };
    let mut reader = Reader { primitive, buffers, decoded, vertex_count: 0, used: None };
    let Some(positions) = reader.attribute(Semantic::Positions, 3)? else {
        warnings.add("primitives without positions are left out");
        return Ok(None);
    };
    reader.vertex_count = positions.count();
    let mut indices = match compressed_indices {
        Some(indices) => indices,
        None => reader.triangle_list(mode)?,
    };
    if indices.is_empty() {
        return Ok(None);
    }
    reader.keep_used_vertices(&mut indices)?;

    let mut mesh = Mesh::new(reader.gather(&positions, Vec3::from_array).within("attribute", "POSITION")?, indices);
    mesh.normals = reader.read(Semantic::Normals, 3, Vec3::from_array)?;
    mesh.uvs = reader.uvs(uv_sets[0])?;
    mesh.second_uvs = reader.uvs(uv_sets[1])?;
    mesh.colors = reader.read(Semantic::Colors(0), 3, Vec4::from_array)?;
    mesh.influences = reader.influences(warnings)?;
    mesh.morph_targets = reader.morph_targets(!mesh.normals.is_empty())?;
    repair(&mut mesh, warnings);
    Ok(Some(mesh))
}

struct Reader<'a, 'b> {
    primitive: &'a Primitive,
    buffers: &'a mut Buffers<'b>,
    /// Attributes that came out of Draco, in place of their accessors.
    decoded: BTreeMap<Semantic, Accessor>,
    vertex_count: usize,
    /// The vertices to read, if not all.
    used: Option<Vec<u32>>,
}

impl Reader<'_, '_> {
    fn triangle_list(&mut self, mode: Mode) -> Outcome<Vec<u32>> {
        let accessor = number(self.primitive.indices).map(|index| self.buffers.accessor(index)).transpose()?;
        let count = accessor.as_ref().map_or(self.vertex_count, Accessor::count);
        self.buffers.budget.spend(count, size_of::<u32>() * if mode == Mode::Triangles { 1 } else { 4 })?;
        let mut order: Vec<u32> = match accessor {
            Some(accessor) => accessor.integers()?.collect(),
            None => {
                // Every vertex will be read. Refuse a false count before the work, not after it.
                self.buffers.budget.check(count, size_of::<Vec3>())?;
                (0..=u32::MAX).take(count).collect()
            }
        };
        let starts = 0..order.len().saturating_sub(2);
        Ok(match mode {
            // Every other triangle of a strip winds backwards.
            Mode::TriangleStrip => {
                starts.flat_map(|at| [order[at], order[at + 1 + at % 2], order[at + 2 - at % 2]]).collect()
            }
            Mode::TriangleFan => starts.flat_map(|at| [order[at + 1], order[at + 2], order[0]]).collect(),
            _ => {
                order.truncate(order.len() / 3 * 3);
                order
            }
        })
    }

    /// Some exporters give all primitives one large vertex accessor. A copy of it for each would be quadratic.
    fn keep_used_vertices(&mut self, indices: &mut [u32]) -> Outcome<()> {
        let (least, greatest) =
            indices.iter().fold((u32::MAX, 0), |(least, greatest), &index| (least.min(index), greatest.max(index)));
        if greatest as usize >= self.vertex_count {
            fail!("the index {greatest} is out of range for {} vertices", self.vertex_count);
        }
        let span = (greatest - least) as usize + 1;
        if span > indices.len() {
            let mut used = indices.to_vec();
            used.sort_unstable();
            used.dedup();
            indices.iter_mut().for_each(|index| *index = used.partition_point(|vertex| vertex < index) as u32);
            self.used = Some(used);
        } else if span < self.vertex_count {
            indices.iter_mut().for_each(|index| *index -= least);
            self.used = Some((least..=greatest).collect());
        }
        Ok(())
    }

    fn attribute(&mut self, semantic: Semantic, width: usize) -> Outcome<Option<Accessor>> {
        if let Some(accessor) = self.decoded.remove(&semantic) {
            return Ok(Some(accessor));
        }
        let index = self.primitive.attributes.get(&Checked::Valid(semantic.clone()));
        let accessor = index.map(|index| self.buffers.vectors(index.value(), width)).transpose();
        let accessor = accessor.within("attribute", semantic.to_string())?;
        Ok(if matches!(semantic, Semantic::Colors(_)) { accessor.map(Accessor::normalized) } else { accessor })
    }

    /// Empty if the primitive lacks the attribute.
    fn read<T, const N: usize>(
        &mut self,
        semantic: Semantic,
        least_width: usize,
        convert: impl Fn([f32; N]) -> T,
    ) -> Outcome<Vec<T>> {
        match self.attribute(semantic.clone(), least_width)? {
            Some(accessor) => self.gather(&accessor, convert).within("attribute", semantic.to_string()),
            None => Ok(Vec::new()),
        }
    }

    fn gather<T, const N: usize>(&mut self, accessor: &Accessor, convert: impl Fn([f32; N]) -> T) -> Outcome<Vec<T>> {
        if accessor.count() < self.vertex_count {
            fail!("it has {} elements for {} vertices", accessor.count(), self.vertex_count);
        }
        self.buffers.budget.spend(self.used.as_ref().map_or(self.vertex_count, Vec::len), size_of::<T>())?;
        let read = |vertex| convert(accessor.floats(vertex));
        Ok(match &self.used {
            Some(used) => used.iter().map(|&vertex| read(vertex as usize)).collect(),
            None => (0..self.vertex_count).map(read).collect(),
        })
    }

    fn uvs(&mut self, set: Option<u32>) -> Outcome<Vec<Vec2>> {
        let Some(set) = set else { return Ok(Vec::new()) };
        let exists = self.primitive.attributes.contains_key(&Checked::Valid(Semantic::TexCoords(set)));
        self.read(Semantic::TexCoords(if exists { set } else { 0 }), 2, Vec2::from_array)
    }

    fn influences(&mut self, warnings: &mut Warnings) -> Outcome<Vec<Influence>> {
        let mut influences = Vec::new();
        for set in 0.. {
            let joints = self.read(Semantic::Joints(set), 4, |joints: [f32; 4]| joints.map(|joint| joint as u16))?;
            let weights = self.read(Semantic::Weights(set), 4, |weights: [f32; 4]| weights)?;
            if joints.is_empty() || weights.is_empty() {
                break;
            }
            if set > 0 {
                warnings.add("each vertex follows only its four strongest joints");
            }
            influences.resize(joints.len(), Influence::default());
            for ((influence, joints), weights) in influences.iter_mut().zip(joints).zip(weights) {
                joints.into_iter().zip(weights).for_each(|(joint, weight)| offer(influence, joint, weight));
            }
        }
        for Influence { weights, .. } in &mut influences {
            let shares = *weights / weights.element_sum();
            // A vertex that no joint holds goes with the first.
            *weights = if shares.element_sum() > 0.5 { shares } else { Vec4::X };
        }
        Ok(influences)
    }

    fn morph_targets(&mut self, with_normals: bool) -> Outcome<Vec<MorphTarget>> {
        let mut targets = Vec::new();
        for (index, target) in self.primitive.targets.iter().flatten().enumerate() {
            let mut offsets = |accessor: Option<usize>| match accessor {
                Some(accessor) => self.buffers.vectors(accessor, 3).and_then(|it| self.gather(&it, Vec3::from_array)),
                None => Ok(Vec::new()),
            };
            targets.push(MorphTarget {
                positions: offsets(number(target.positions)).within("morph target", index)?,
                normals: offsets(number(target.normals).filter(|_| with_normals)).within("morph target", index)?,
            });
        }
        Ok(targets)
    }
}

/// Gives a joint the place of the weakest of the four, if it is stronger.
fn offer(influence: &mut Influence, joint: u16, weight: f32) {
    let weakest = influence.weights.min_position();
    if weight > influence.weights[weakest] {
        influence.joints[weakest] = joint;
        influence.weights[weakest] = weight;
    }
}

/// Exporters write zero or NaN normals and UVs for slivers, which is no reason to refuse a model.
fn repair(mesh: &mut Mesh, warnings: &mut Warnings) {
    for uv in mesh.uvs.iter_mut().chain(&mut mesh.second_uvs).filter(|uv| !uv.is_finite()) {
        warnings.add("texture coordinates that are NaN or infinite are taken as 0");
        *uv = Vec2::ZERO;
    }
    mesh.normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
    if !mesh.normals.contains(&Vec3::ZERO) {
        return;
    }
    warnings.add("normals that are zero, NaN or infinite are replaced by those of their triangles");
    for triangle in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
        for &vertex in triangle {
            let normal = &mut mesh.normals[vertex as usize];
            if *normal == Vec3::ZERO {
                *normal = (b - a).cross(c - a).normalize_or_zero();
            }
        }
    }
    mesh.normals.iter_mut().for_each(|normal| *normal = normal.normalize_or(Vec3::Y));
}
