//! Typed elements in a buffer: interleaved or packed, sparse, normalized or quantized.

use gltf::json::accessor::{ComponentType, sparse::Sparse};

use super::buffers::{Buffers, Bytes};
use super::document::{lookup, number, size, valid};
use super::fault::{Outcome, Within, fail};

/// An accessor whose elements are known to lie inside its bytes.
#[derive(Clone)]
pub(super) struct Accessor {
    bytes: Bytes,
    stride: usize,
    format: Format,
    count: usize,
}

#[derive(Clone, Copy)]
struct Format {
    component: ComponentType,
    width: usize,
    normalized: bool,
}

impl Format {
    fn bytes(self) -> usize {
        self.component.size() * self.width
    }
}

impl Accessor {
    pub fn from_floats(numbers: &[f32], width: usize) -> Self {
        let format = Format { component: ComponentType::F32, width, normalized: false };
        let bytes = Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
        Self { bytes: bytes.into(), stride: format.bytes(), format, count: numbers.len() / width }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The components in one element.
    pub fn width(&self) -> usize {
        self.format.width
    }

    /// For colours, whose integers can mean nothing else even where the file forgets to say so.
    pub fn normalized(self) -> Self {
        Self { format: Format { normalized: true, ..self.format }, ..self }
    }

    /// One element. Components that it lacks are 1, as the alpha of an RGB colour is.
    pub fn floats<const N: usize>(&self, index: usize) -> [f32; N] {
        let mut numbers = [1.0; N];
        numbers.iter_mut().zip(self.components(index)).for_each(|(number, value)| *number = value);
        numbers
    }

    pub fn components(&self, index: usize) -> impl Iterator<Item = f32> {
        let Format { component, normalized, .. } = self.format;
        self.element(index).chunks_exact(component.size()).map(move |bytes| {
            let number = match component {
                ComponentType::I8 => f32::from(bytes[0].cast_signed()),
                ComponentType::I16 => f32::from(i16::from_le_bytes([bytes[0], bytes[1]])),
                ComponentType::F32 => f32::from_bits(little_endian(bytes)),
                ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => little_endian(bytes) as f32,
            };
            if normalized { normalize(number, component) } else { number }
        })
    }

    /// The elements as indices.
    pub fn integers(&self) -> Outcome<impl Iterator<Item = u32>> {
        if self.format.width != 1 || self.format.component == ComponentType::F32 {
            fail!("indices must be single integers");
        }
        Ok((0..self.count).map(|index| little_endian(self.element(index))))
    }

    fn element(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.stride..][..self.format.bytes()]
    }
}

fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
}

/// Maps an integer to the range 0 to 1, or −1 to 1 if it is signed.
pub(super) fn normalize(number: f32, component: ComponentType) -> f32 {
    let greatest = match component {
        ComponentType::I8 => i8::MAX.into(),
        ComponentType::U8 => u8::MAX.into(),
        ComponentType::I16 => i16::MAX.into(),
        ComponentType::U16 => u16::MAX.into(),
        ComponentType::U32 => u32::MAX as f32,
        ComponentType::F32 => return number,
    };
    (number / greatest).max(-1.0)
}

impl Buffers<'_> {
    pub fn accessor(&mut self, index: usize) -> Outcome<Accessor> {
        let accessor = lookup("accessor", &self.document.accessors, index)?;
        self.read_accessor(index, accessor).within("accessor", index)
    }

    /// An accessor with at least `width` components in each element.
    pub fn vectors(&mut self, index: usize, width: usize) -> Outcome<Accessor> {
        let accessor = self.accessor(index)?;
        if accessor.width() < width {
            fail!("accessor {index} has {} components in an element where {width} are needed", accessor.width());
        }
        Ok(accessor)
    }

    fn read_accessor(&mut self, index: usize, accessor: &gltf::json::Accessor) -> Outcome<Accessor> {
        let format = Format {
            component: valid("componentType", &accessor.component_type)?.0,
            width: valid("type", &accessor.type_)?.multiplicity(),
            normalized: accessor.normalized,
        };
        let count = size(accessor.count);
        let base = match number(accessor.buffer_view) {
            Some(view) => self.elements(view, accessor.byte_offset.map_or(0, size), format, count)?,
            None => Accessor { bytes: vec![0; format.bytes()].into(), stride: 0, format, count },
        };
        let Some(sparse) = &accessor.sparse else { return Ok(base) };
        if !self.dense.contains_key(&index) {
            let bytes = self.fill_out(&base, sparse)?;
            self.dense.insert(index, bytes.into());
        }
        Ok(Accessor { bytes: self.dense[&index].clone(), stride: format.bytes(), ..base })
    }

    fn elements(&mut self, view: usize, offset: usize, format: Format, count: usize) -> Outcome<Accessor> {
        let bytes = self.view(view)?;
        let stride = self.document.buffer_views[view].byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0);
        let stride = stride.unwrap_or(format.bytes());
        if stride < format.bytes() {
            fail!("elements of {} bytes do not fit in a stride of {stride}", format.bytes());
        }
        let length = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(format.bytes()));
        let Some(bytes) = bytes.slice(offset, length) else {
            fail!("{count} elements at byte {offset} are out of range: buffer view {view} has {} bytes", bytes.len());
        };
        Ok(Accessor { bytes, stride, format, count })
    }

    fn fill_out(&mut self, base: &Accessor, sparse: &Sparse) -> Outcome<Vec<u8>> {
        let Sparse { indices, values, .. } = sparse;
        let (count, element_bytes) = (size(sparse.count), base.format.bytes());
        self.budget.spend(base.count.max(count), element_bytes)?;
        let component = valid("componentType", &indices.component_type)?.0;
        let index_format = Format { component, width: 1, normalized: false };
        let indices = self.elements(indices.buffer_view.value(), size(indices.byte_offset), index_format, count)?;
        let values = self.elements(values.buffer_view.value(), size(values.byte_offset), base.format, count)?;

        let mut dense = Vec::with_capacity(base.count * element_bytes);
        (0..base.count).for_each(|index| dense.extend_from_slice(base.element(index)));
        for (source, target) in indices.integers()?.enumerate() {
            let Some(element) = dense.chunks_exact_mut(element_bytes).nth(target as usize) else {
                fail!("the sparse index {target} is out of range for {} elements", base.count);
            };
            element.copy_from_slice(values.element(source));
        }
        Ok(dense)
    }
}
