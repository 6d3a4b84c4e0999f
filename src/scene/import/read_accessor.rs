//! Reading an accessor from the file, and checking that its elements lie inside their buffer.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::accessor::{Accessor, Format, Sparse, Width};
use super::buffers::Buffers;
use super::fault::{Outcome, Within, fail};
use super::field::Field;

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

    /// Reads as many elements as `claim` says from `view`, starting at the `byteOffset` of `user`.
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
