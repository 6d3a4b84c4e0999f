//! Typed elements in a buffer: interleaved or packed, sparse, normalized or quantized.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::bytes::Bytes;
use super::fault::{Outcome, fail};
use super::values::Choice;

/// An accessor whose elements are known to lie inside its bytes.
#[derive(Clone)]
pub(super) struct Accessor {
    pub bytes: Bytes,
    pub stride: usize,
    pub format: Format,
    pub count: usize,
    pub sparse: Option<Rc<Sparse>>,
}

/// Elements that replace some of an accessor's.
pub(super) struct Sparse {
    /// From an element's index to that of its replacement.
    pub places: BTreeMap<usize, usize>,
    pub values: Accessor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ComponentType {
    I8,
    U8,
    I16,
    U16,
    /// OpenGL has it and glTF does not, but exporters use it for indices.
    I32,
    U32,
    F32,
}

impl Choice for ComponentType {
    const CHOICES: &[(&str, Self)] = &[
        ("5120", Self::I8),
        ("5121", Self::U8),
        ("5122", Self::I16),
        ("5123", Self::U16),
        ("5124", Self::I32),
        ("5125", Self::U32),
        ("5126", Self::F32),
    ];
}

impl ComponentType {
    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }
}

/// The components in one element.
#[derive(Clone, Copy)]
pub(super) struct Width(pub usize);

impl Choice for Width {
    const CHOICES: &[(&str, Self)] = &[
        ("SCALAR", Self(1)),
        ("VEC2", Self(2)),
        ("VEC3", Self(3)),
        ("VEC4", Self(4)),
        ("MAT2", Self(4)),
        ("MAT3", Self(9)),
        ("MAT4", Self(16)),
    ];
}

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub component: ComponentType,
    pub width: usize,
    pub normalized: bool,
}

impl Format {
    pub fn bytes(self) -> usize {
        self.component.size() * self.width
    }
}

impl Accessor {
    #[cfg(feature = "draco")]
    pub fn from_floats(numbers: &[f32], width: usize) -> Self {
        let format = Format { component: ComponentType::F32, width, normalized: false };
        let bytes = Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
        Self { bytes: bytes.into(), stride: format.bytes(), format, count: numbers.len() / width, sparse: None }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The components in one element.
    pub fn width(&self) -> usize {
        self.format.width
    }

    /// Reads integers normalized. A colour's must be, even where the file does not say so.
    pub fn normalized(self) -> Self {
        Self { format: Format { normalized: true, ..self.format }, ..self }
    }

    /// Reads integers unnormalized. Joints are indices even where the file calls them normalized.
    pub fn whole(self) -> Self {
        Self { format: Format { normalized: false, ..self.format }, ..self }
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
                ComponentType::I32 => little_endian(bytes).cast_signed() as f32,
                ComponentType::F32 => f32::from_bits(little_endian(bytes)),
                ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => little_endian(bytes) as f32,
            };
            if normalized { normalize(number, component) } else { number }
        })
    }

    /// The only elements that may not be zero, in rising order. `None` if any may.
    pub fn listed_elements(&self) -> Option<impl Iterator<Item = usize>> {
        (self.stride == 0).then(|| self.sparse.iter().flat_map(|sparse| sparse.places.keys().copied()))
    }

    /// The elements as indices.
    pub fn integers(&self) -> Outcome<impl Iterator<Item = u32>> {
        if self.format.width != 1 || self.format.component == ComponentType::F32 {
            fail!("indices must be single integers");
        }
        Ok((0..self.count).map(|index| little_endian(self.element(index))))
    }

    fn element(&self, index: usize) -> &[u8] {
        let replacement = self.sparse.as_ref().and_then(|it| Some(it.values.element(*it.places.get(&index)?)));
        replacement.unwrap_or_else(|| &self.bytes[index * self.stride..][..self.format.bytes()])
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
        ComponentType::I32 => i32::MAX as f32,
        ComponentType::U32 => u32::MAX as f32,
        ComponentType::F32 => return number,
    };
    (number / greatest).max(-1.0)
}
