//! The bytes of buffers and buffer views, each read once and only when it is needed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::accessor::Accessor;
use super::bytes::{Bytes, read_file};
use super::fault::{Outcome, Within};
use super::field::Field;
use super::limits::Budget;
use super::meshopt::CompressedView;
use super::uri::{Resolver, Target};

pub(super) struct Buffers<'a> {
    pub root: Field<'a>,
    pub budget: Budget,
    pub image_budget: Budget,
    pub accessors: HashMap<usize, Accessor>,
    pub resolver: Resolver,
    binary_chunk: Option<Bytes>,
    pub files: HashMap<PathBuf, Bytes>,
    buffers: HashMap<usize, Bytes>,
    decompressed: HashMap<usize, Bytes>,
}

impl<'a> Buffers<'a> {
    pub fn new(root: Field<'a>, folder: Option<&Path>, file_bytes: usize, binary_chunk: Option<Bytes>) -> Self {
        let mut buffers = Self {
            root,
            budget: Budget::for_geometry(),
            image_budget: Budget::for_images(),
            accessors: HashMap::new(),
            resolver: Resolver::new(folder),
            binary_chunk,
            files: HashMap::new(),
            buffers: HashMap::new(),
            decompressed: HashMap::new(),
        };
        buffers.earn(file_bytes);
        buffers
    }

    /// The bytes of a buffer view.
    pub fn view(&mut self, view: &Field) -> Outcome<Bytes> {
        if let Some(bytes) = self.decompressed.get(&view.index()) {
            return Ok(bytes.clone());
        }
        // A compressed view's own buffer is a fallback, which often does not exist.
        let Some(compressed) = CompressedView::of(view)? else { return self.part(view) };
        let encoded = self.part(&compressed.source)?;
        let bytes = Bytes::from(compressed.decode(&encoded, &mut self.budget).within(&compressed.source)?);
        self.decompressed.insert(view.index(), bytes.clone());
        Ok(bytes)
    }

    /// `key` is where the file gives `uri`, which has led to `target`.
    pub fn fetch(&mut self, target: Target, uri: &str, key: &Field) -> Outcome<Bytes> {
        let path = match target {
            Target::Inline(bytes) => return Ok(bytes.into()),
            Target::File(path) => path,
            Target::StandIn(path) => {
                key.warn(self.resolver.describe_stand_in(uri, &path));
                path
            }
        };
        if let Some(bytes) = self.files.get(&path) {
            return Ok(bytes.clone());
        }
        let bytes = read_file(&path).within(path.display())?;
        self.earn(bytes.len());
        self.files.insert(path, bytes.clone());
        Ok(bytes)
    }

    fn earn(&mut self, bytes_read: usize) {
        self.budget.earn(bytes_read);
        self.image_budget.earn(bytes_read);
    }

    /// The bytes that the `buffer`, `byteOffset` and `byteLength` of an object mark out.
    fn part(&mut self, view: &Field) -> Outcome<Bytes> {
        let buffer = view.get("buffer").follow_required(&self.root.get("buffers"))?;
        let bytes = self.buffer(&buffer)?;
        let (offset, length) = (view.get("byteOffset").read()?.unwrap_or(0), view.get("byteLength"));
        let wanted = length.read()?.unwrap_or_else(|| {
            length.warn("it is missing; the rest of the buffer is used");
            bytes.len().saturating_sub(offset)
        });
        bytes.slice(offset, wanted).ok_or_else(|| match shortfall(&buffer, &bytes) {
            Some(shortfall) => buffer.get("byteLength").fault(format_args!("the data is truncated: {shortfall}")),
            None => length.fault(format_args!(
                "{wanted} bytes at byteOffset {offset} are out of range: {buffer} has {}",
                bytes.len()
            )),
        })
    }

    fn buffer(&mut self, buffer: &Field) -> Outcome<Bytes> {
        if let Some(bytes) = self.buffers.get(&buffer.index()) {
            return Ok(bytes.clone());
        }
        let uri = buffer.get("uri");
        let bytes = match (uri.read::<&str>()?.filter(|uri| !uri.is_empty()), &self.binary_chunk) {
            (Some(text), _) => {
                self.resolver.resolve(text).and_then(|target| self.fetch(target, text, &uri)).within(&uri)?
            }
            (None, Some(chunk)) if buffer.index() == 0 => chunk.clone(),
            (None, _) => return Err(uri.fault("it is missing, and no GLB chunk holds the data")),
        };
        if let Some(shortfall) = shortfall(buffer, &bytes) {
            buffer.get("byteLength").warn(shortfall);
        }
        self.buffers.insert(buffer.index(), bytes.clone());
        Ok(bytes)
    }
}

/// Says how a buffer is shorter than it claims, which is an error only if a view needs what it lacks.
fn shortfall(buffer: &Field, bytes: &[u8]) -> Option<String> {
    let claimed = buffer.get("byteLength").optional::<usize>().filter(|&claimed| claimed > bytes.len())?;
    let file = buffer.get("uri").optional::<&str>().filter(|uri| !uri.starts_with("data:"));
    let name = file.map_or("the buffer".to_owned(), |file| format!("\"{file}\""));
    Some(format!("{name} has {} of its {claimed} bytes", bytes.len()))
}
