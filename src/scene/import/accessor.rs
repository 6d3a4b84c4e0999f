//! Typed elements in a buffer: interleaved or packed, sparse, normalized or quantized.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::buffers::{Buffers, Bytes};
use super::fault::{Outcome, Within, fail};
use super::field::Field;
use super::values::Choice;

/// An accessor whose elements are known to lie inside its bytes.
#[derive(Clone)]
pub(super) struct Accessor {
    bytes: Bytes,
    stride: usize,
    format: Format,
    count: usize,
    sparse: Option<Rc<Sparse>>,
}

/// Elements that replace some of an accessor's.
struct Sparse {
    /// From an element's index to that of its replacement.
    places: BTreeMap<usize, usize>,
    values: Accessor,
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

    /// For colours, whose integers can mean nothing else even where the file forgets to say so.
    pub fn normalized(self) -> Self {
        Self { format: Format { normalized: true, ..self.format }, ..self }
    }

    /// For joints, which are indices even where the file calls them normalized.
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

impl Buffers<'_> {
    /// The accessor that `reference` names, with at least `width` components in each element.
    pub fn accessor(&mut self, reference: &Field, width: usize) -> Outcome<Option<Accessor>> {
        let Some(source) = reference.follow(&self.root.get("accessors"))? else { return Ok(None) };
        let accessor = match self.accessors.get(&source.index()) {
            Some(accessor) => accessor.clone(),
            None => self.read_accessor(&source).within(reference)?,
        };
        if accessor.width() < width {
            fail!("{reference}: {source}.type: it has {} components where {width} are needed", accessor.width());
        }
        self.accessors.insert(source.index(), accessor.clone());
        Ok(Some(accessor))
    }

    fn read_accessor(&mut self, source: &Field) -> Outcome<Accessor> {
        let format = Format {
            component: source.get("componentType").require()?,
            width: source.get("type").require::<Width>()?.0,
            normalized: source.get("normalized").read()?.unwrap_or(false),
        };
        let (count, sparse) = (source.get("count"), source.get("sparse"));
        let sparse = sparse.exists().then(|| self.sparse(&sparse, format, count.require()?)).transpose()?;
        let base = match source.get("bufferView").follow(&self.root.get("bufferViews"))? {
            Some(view) => self.elements(&view, source, format, &count)?,
            None => self.zeros(format, &count)?,
        };
        Ok(Accessor { sparse: sparse.map(Rc::new), ..base })
    }

    fn zeros(&self, format: Format, claim: &Field) -> Outcome<Accessor> {
        let (count, most) = (claim.require()?, self.budget.most_zeros());
        if count > most {
            fail!("{claim}: {count} elements with no buffer view are over the limit of {most} for a file of this size");
        }
        Ok(Accessor { bytes: vec![0; format.bytes()].into(), stride: 0, format, count, sparse: None })
    }

    /// As many elements as `claim` says, from the `byteOffset` of `user` in `view`.
    fn elements(&mut self, view: &Field, user: &Field, format: Format, claim: &Field) -> Outcome<Accessor> {
        let (bytes, count) = (self.view(view)?, claim.require::<usize>()?);
        let offset = user.get("byteOffset").read()?.unwrap_or(0);
        let stride = view.get("byteStride").read()?.filter(|&stride| stride > 0).unwrap_or(format.bytes());
        if stride < format.bytes() {
            fail!("{view}.byteStride: elements of {} bytes do not fit in a stride of {stride}", format.bytes());
        }
        let length = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(format.bytes()));
        let Some(bytes) = bytes.slice(offset, length) else {
            fail!(
                "{claim}: {count} elements at byteOffset {offset} are out of range: {view} has {} bytes",
                bytes.len()
            );
        };
        Ok(Accessor { bytes, stride, format, count, sparse: None })
    }

    fn sparse(&mut self, source: &Field, format: Format, elements: usize) -> Outcome<Sparse> {
        let (indices, count) = (source.get("indices"), source.get("count"));
        let mut read = |part: &Field, format| {
            let view = part.get("bufferView").follow_required(&self.root.get("bufferViews"))?;
            self.elements(&view, part, format, &count)
        };
        let component = indices.get("componentType").require()?;
        let targets = read(&indices, Format { component, width: 1, normalized: false })?;
        let values = read(&source.get("values"), format)?;
        self.budget.spend(targets.count, 2 * size_of::<usize>()).within(&count)?;
        let places: BTreeMap<_, _> = targets.integers().within(&indices)?.map(|it| it as usize).zip(0..).collect();
        if let Some((last, _)) = places.last_key_value().filter(|&(&last, _)| last >= elements) {
            fail!("{indices}: the index {last} is out of range for {elements} elements");
        }
        Ok(Sparse { places, values })
    }
}
