//! The indices and the vertex attributes of one primitive.

use std::collections::HashMap;

use glam::Vec2;

use crate::scene::import::accessor::Accessor;
use crate::scene::import::buffers::Buffers;
use crate::scene::import::fault::{Outcome, Within, fail};
use crate::scene::import::field::Field;
use crate::scene::import::values::Choice;
use crate::scene::import::vertex_repair;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
}

impl Choice for Mode {
    const CHOICES: &[(&str, Self)] = &[
        ("0", Self::Points),
        ("1", Self::Lines),
        ("2", Self::LineLoop),
        ("3", Self::LineStrip),
        ("4", Self::Triangles),
        ("5", Self::TriangleStrip),
        ("6", Self::TriangleFan),
    ];
}

impl Mode {
    pub fn is_lines(self) -> bool {
        matches!(self, Self::Points | Self::Lines | Self::LineLoop | Self::LineStrip)
    }
}

pub(super) struct Reader<'a, 'b> {
    pub primitive: &'a Field<'a>,
    pub attributes: &'a Field<'a>,
    pub buffers: &'a mut Buffers<'b>,
    /// Attributes that came out of Draco, in place of their accessors.
    pub decoded: HashMap<String, Accessor>,
    pub vertex_count: usize,
    /// The vertices to read, if not all.
    pub used: Option<Vec<u32>>,
}

impl Reader<'_, '_> {
    /// A line or a point becomes a triangle with no area.
    pub fn triangle_list(&mut self, mode: Mode) -> Outcome<Vec<u32>> {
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
        let line = |ends: &[u32]| [ends[0], ends[1], ends[1]];
        Ok(match mode {
            Mode::Points => order.into_iter().flat_map(|vertex| [vertex; 3]).collect(),
            Mode::Lines => order.chunks_exact(2).flat_map(line).collect(),
            Mode::LineLoop | Mode::LineStrip => {
                order.extend(order.first().copied().filter(|_| mode == Mode::LineLoop));
                order.windows(2).flat_map(line).collect()
            }
            // Every other triangle of a strip winds backwards.
            Mode::TriangleStrip => {
                starts.flat_map(|at| [order[at], order[at + 1 + at % 2], order[at + 2 - at % 2]]).collect()
            }
            Mode::TriangleFan => starts.flat_map(|at| [order[at + 1], order[at + 2], order[0]]).collect(),
            Mode::Triangles => {
                if !count.is_multiple_of(3) {
                    source.warn("the vertices after the last whole triangle are left out");
                }
                order.truncate(order.len() / 3 * 3);
                order
            }
        })
    }

    /// Reads only the vertices that the indices use. Some exporters give all primitives one large accessor, and a copy
    /// for each would be quadratic.
    pub fn keep_used_vertices(&mut self, indices: &mut [u32]) -> Outcome<()> {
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

    pub fn attribute(&mut self, name: &str, width: usize) -> Outcome<Option<Accessor>> {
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
    pub fn read<T, const N: usize>(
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
    pub fn optional_attribute<T, const N: usize>(
        &mut self,
        name: &str,
        least_width: usize,
        convert: impl Fn([f32; N]) -> T,
    ) -> Vec<T> {
        let values = self.read(name, least_width, convert);
        self.attributes.get(name.to_owned()).tolerate(values, "the attribute is left out").unwrap_or_default()
    }

    pub fn gather<T, const N: usize>(
        &mut self,
        accessor: &Accessor,
        convert: impl Fn([f32; N]) -> T,
    ) -> Outcome<Vec<T>> {
        self.check_count(accessor)?;
        self.buffers.budget.spend(self.kept_count(), size_of::<T>())?;
        let read = |vertex| convert(accessor.floats(vertex));
        Ok(match &self.used {
            Some(used) => used.iter().map(|&vertex| read(vertex as usize)).collect(),
            None => (0..self.vertex_count).map(read).collect(),
        })
    }

    /// The attribute that serves for one of the file's sets of texture coordinates.
    pub fn uv_name(&self, set: usize) -> String {
        let name = format!("TEXCOORD_{set}");
        if set == 0 || self.attributes.get(name.clone()).exists() {
            return name;
        }
        self.attributes.get(name).warn("the material needs it, but it is missing; TEXCOORD_0 is used");
        "TEXCOORD_0".into()
    }

    pub fn uvs(&mut self, name: &str) -> Vec<Vec2> {
        let mut uvs = self.optional_attribute(name, 2, Vec2::from_array);
        vertex_repair::numbers(bytemuck::cast_slice_mut(&mut uvs), 0.0, &self.attributes.get(name.to_owned()));
        uvs
    }

    pub fn kept_count(&self) -> usize {
        self.used.as_ref().map_or(self.vertex_count, Vec::len)
    }

    pub fn check_count(&self, accessor: &Accessor) -> Outcome<()> {
        if accessor.count() < self.vertex_count {
            fail!("it has {} elements for {} vertices", accessor.count(), self.vertex_count);
        }
        Ok(())
    }
}
