//! Reads one glTF primitive into a triangle list.

mod morphs;
mod skinning;

use std::collections::HashMap;

use glam::{Vec2, Vec3, Vec4};

use super::accessor::Accessor;
use super::buffers::Buffers;
use super::fault::{Outcome, Within, fail};
use super::field::Field;
use super::glass::Glass;
use super::values::Choice;
use super::{extensions, vertex_repair};
use crate::scene::Mesh;

/// The attributes that a material has a use for.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    /// The file's numbers for the texture coordinates that become a mesh's first and second set.
    pub uv_sets: [Option<usize>; 2],
    pub tangents: bool,
    pub glass: Option<Glass>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    PointsOrLines,
    Triangles,
    TriangleStrip,
    TriangleFan,
}

impl Choice for Mode {
    const CHOICES: &[(&str, Self)] = &[
        ("0", Self::PointsOrLines),
        ("1", Self::PointsOrLines),
        ("2", Self::PointsOrLines),
        ("3", Self::PointsOrLines),
        ("4", Self::Triangles),
        ("5", Self::TriangleStrip),
        ("6", Self::TriangleFan),
    ];
}

/// `None` if the primitive has no triangles.
pub(super) fn read(primitive: &Field, needs: Needs, buffers: &mut Buffers) -> Outcome<Option<Mesh>> {
    let mode = primitive.get("mode");
    let mode = match mode.json().and_then(serde_json::Value::as_i64) {
        Some(-1) => mode.or(Mode::Triangles),
        _ => mode.read()?.unwrap_or(Mode::Triangles),
    };
    if mode == Mode::PointsOrLines {
        primitive.get("mode").warn("points and lines are left out");
        return Ok(None);
    }
    let (compressed_indices, decoded) = match primitive.extension(extensions::DRACO) {
        #[cfg(feature = "draco")]
        source if source.exists() => {
            super::draco::decode(primitive, &source, buffers).map(|(indices, decoded)| (Some(indices), decoded))?
        }
        source if source.exists() && !has_plain_positions(primitive, buffers)? => {
            return Err(source.fault(extensions::needs_feature(extensions::DRACO, "draco")));
        }
        _ => (None, HashMap::new()),
    };
    let attributes = primitive.get("attributes");
    let position = attributes.get("POSITION");
    let mut reader = Reader { primitive, attributes: &attributes, buffers, decoded, vertex_count: 0, used: None };
    let Some(positions) = reader.attribute("POSITION", 3)? else {
        position.warn("a primitive without positions is left out");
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
    reader.keep_used_vertices(&mut indices).within(primitive.get("indices"))?;

    let mut mesh = Mesh::new(reader.gather(&positions, Vec3::from_array).within(&position)?, indices);
    mesh.check().map_err(|fault| position.fault(format_args!("the mesh {fault}")))?;
    mesh.normals = reader.decoration("NORMAL", 3, Vec3::from_array);
    vertex_repair::normals(&mut mesh, &attributes.get("NORMAL"));
    if needs.tangents && !mesh.normals.is_empty() {
        mesh.tangents = reader.decoration("TANGENT", 3, Vec4::from_array);
        vertex_repair::tangents(&mut mesh.tangents, &attributes.get("TANGENT"));
    }
    let uv_names = needs.uv_sets.map(|set| set.map(|set| reader.uv_name(set)));
    [mesh.uvs, mesh.second_uvs] = uv_names.each_ref().map(|name| name.as_ref().map_or(Vec::new(), |it| reader.uvs(it)));
    mesh.colors = reader.decoration("COLOR_0", 3, Vec4::from_array);
    vertex_repair::numbers(bytemuck::cast_slice_mut(&mut mesh.colors), 1.0, &attributes.get("COLOR_0"));
    if let Some(glass) = needs.glass {
        mesh.colors.iter_mut().for_each(|color| color.w = glass.coverage(color.w));
    }
    [mesh.influences, mesh.more_influences] = reader.influences()?;
    mesh.morph_targets = reader.morph_targets(!mesh.normals.is_empty(), &uv_names)?;
    Ok(Some(mesh))
}

/// A compressed primitive may carry an uncompressed copy, for readers without the decoder.
fn has_plain_positions(primitive: &Field, buffers: &Buffers) -> Outcome<bool> {
    let accessor = primitive.get("attributes").get("POSITION").follow(&buffers.root.get("accessors"))?;
    Ok(accessor.is_some_and(|accessor| accessor.get("bufferView").exists()))
}

struct Reader<'a, 'b> {
    primitive: &'a Field<'a>,
    attributes: &'a Field<'a>,
    buffers: &'a mut Buffers<'b>,
    /// Attributes that came out of Draco, in place of their accessors.
    decoded: HashMap<String, Accessor>,
    vertex_count: usize,
    /// The vertices to read, if not all.
    used: Option<Vec<u32>>,
}

impl Reader<'_, '_> {
    fn triangle_list(&mut self, mode: Mode) -> Outcome<Vec<u32>> {
        let source = self.primitive.get("indices");
        let accessor = self.buffers.accessor(&source, 1)?;
        let count = accessor.as_ref().map_or(self.vertex_count, Accessor::count);
        let bytes_each = size_of::<u32>() * if mode == Mode::Triangles { 1 } else { 4 };
        self.buffers.budget.spend(count, bytes_each).within(&source)?;
        let mut order: Vec<u32> = match accessor {
            Some(accessor) => accessor.integers().within(&source)?.collect(),
            None => (0..=u32::MAX).take(count).collect(),
        };
        let starts = 0..order.len().saturating_sub(2);
        Ok(match mode {
            // Every other triangle of a strip winds backwards.
            Mode::TriangleStrip => {
                starts.flat_map(|at| [order[at], order[at + 1 + at % 2], order[at + 2 - at % 2]]).collect()
            }
            Mode::TriangleFan => starts.flat_map(|at| [order[at + 1], order[at + 2], order[0]]).collect(),
            _ => {
                if !count.is_multiple_of(3) {
                    source.warn("the vertices after the last whole triangle are left out");
                }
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

    fn attribute(&mut self, name: &str, width: usize) -> Outcome<Option<Accessor>> {
        let accessor = match self.decoded.remove(name) {
            Some(accessor) => Some(accessor),
            None => self.buffers.accessor(&self.attributes.get(name.to_owned()), width)?,
        };
        Ok(match name.split('_').next() {
            Some("COLOR") => accessor.map(Accessor::normalized),
            Some("JOINTS") => accessor.map(Accessor::whole),
            _ => accessor,
        })
    }

    /// Empty if the primitive lacks the attribute.
    fn read<T, const N: usize>(
        &mut self,
        name: &str,
        least_width: usize,
        convert: impl Fn([f32; N]) -> T,
    ) -> Outcome<Vec<T>> {
        match self.attribute(name, least_width)? {
            Some(accessor) => self.gather(&accessor, convert).within(self.attributes.get(name.to_owned())),
            None => Ok(Vec::new()),
        }
    }

    /// An attribute that the mesh has the same shape without. Empty, with a warning, if it cannot be read.
    fn decoration<T, const N: usize>(
        &mut self,
        name: &str,
        least_width: usize,
        convert: impl Fn([f32; N]) -> T,
    ) -> Vec<T> {
        let values = self.read(name, least_width, convert);
        self.attributes.get(name.to_owned()).tolerate(values, "the attribute is left out").unwrap_or_default()
    }

    fn gather<T, const N: usize>(&mut self, accessor: &Accessor, convert: impl Fn([f32; N]) -> T) -> Outcome<Vec<T>> {
        self.check_count(accessor)?;
        self.buffers.budget.spend(self.kept_count(), size_of::<T>())?;
        let read = |vertex| convert(accessor.floats(vertex));
        Ok(match &self.used {
            Some(used) => used.iter().map(|&vertex| read(vertex as usize)).collect(),
            None => (0..self.vertex_count).map(read).collect(),
        })
    }

    /// The attribute that serves for one of the file's sets of texture coordinates.
    fn uv_name(&self, set: usize) -> String {
        let name = format!("TEXCOORD_{set}");
        if set == 0 || self.attributes.get(name.clone()).exists() {
            return name;
        }
        self.attributes.get(name).warn("the material needs it, but it is missing; TEXCOORD_0 is used");
        "TEXCOORD_0".into()
    }

    fn uvs(&mut self, name: &str) -> Vec<Vec2> {
        let mut uvs = self.decoration(name, 2, Vec2::from_array);
        vertex_repair::numbers(bytemuck::cast_slice_mut(&mut uvs), 0.0, &self.attributes.get(name.to_owned()));
        uvs
    }

    fn kept_count(&self) -> usize {
        self.used.as_ref().map_or(self.vertex_count, Vec::len)
    }

    fn check_count(&self, accessor: &Accessor) -> Outcome<()> {
        if accessor.count() < self.vertex_count {
            fail!("it has {} elements for {} vertices", accessor.count(), self.vertex_count);
        }
        Ok(())
    }
}
