//! The bytes of buffers and buffer views, each read once and only when it is needed.

use std::collections::HashMap;
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::document::{Document, lookup, size};
use super::fault::{Fault, Outcome, Within, fail};
use super::limits::{Budget, MAX_FILE_BYTES};
use super::meshopt::CompressedView;
use super::uri::{Resolver, Target};

/// A shared part of a block of bytes.
#[derive(Clone)]
pub(super) struct Bytes {
    block: Rc<Vec<u8>>,
    range: Range<usize>,
}

impl Bytes {
    pub fn slice(&self, offset: usize, length: usize) -> Option<Self> {
        let end = offset.checked_add(length).filter(|&end| end <= self.len())?;
        Some(Self { block: self.block.clone(), range: self.range.start + offset..self.range.start + end })
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(block: Vec<u8>) -> Self {
        Self { range: 0..block.len(), block: Rc::new(block) }
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.block[self.range.clone()]
    }
}

pub(super) fn read_file(path: &Path) -> Outcome<Bytes> {
    let metadata = path.metadata().map_err(Fault::new)?;
    if metadata.is_dir() {
        fail!("this is a folder; name a .gltf or .glb file");
    }
    if !metadata.is_file() {
        fail!("this is not a regular file");
    }
    if metadata.len() > MAX_FILE_BYTES {
        fail!("the file is larger than the limit of {} GiB", MAX_FILE_BYTES >> 30);
    }
    Ok(std::fs::read(path).map_err(Fault::new)?.into())
}

pub(super) struct Buffers<'a> {
    pub document: &'a Document,
    pub budget: Budget,
    pub image_budget: Budget,
    /// Sparse accessors, filled out.
    pub dense: HashMap<usize, Bytes>,
    resolver: Resolver,
    binary_chunk: Option<Bytes>,
    files: HashMap<PathBuf, Bytes>,
    buffers: HashMap<usize, Bytes>,
    decompressed: HashMap<usize, Bytes>,
}

impl<'a> Buffers<'a> {
    pub fn new(document: &'a Document, folder: &Path, file_bytes: usize, binary_chunk: Option<Bytes>) -> Self {
        let mut buffers = Self {
            document,
            budget: Budget::for_geometry(),
            image_budget: Budget::for_images(),
            dense: HashMap::new(),
            resolver: Resolver::new(folder),
            binary_chunk,
            files: HashMap::new(),
            buffers: HashMap::new(),
            decompressed: HashMap::new(),
        };
        buffers.earn(file_bytes);
        buffers
    }

    pub fn view(&mut self, index: usize) -> Outcome<Bytes> {
        let view = lookup("buffer view", &self.document.buffer_views, index)?;
        if let Some(bytes) = self.decompressed.get(&index) {
            return Ok(bytes.clone());
        }
        // A compressed view's own buffer is a fallback, which often does not exist.
        let bytes = match CompressedView::of(view).within("buffer view", index)? {
            Some(compressed) => self.decompress(index, &compressed),
            None => self.part(view.buffer.value(), view.byte_offset.map_or(0, size), size(view.byte_length)),
        };
        bytes.within("buffer view", index)
    }

    pub fn fetch(&mut self, uri: &str) -> Outcome<Bytes> {
        let path = match self.resolver.resolve(uri)? {
            Target::Inline(bytes) => return Ok(bytes.into()),
            Target::File(path) => path,
        };
        if let Some(bytes) = self.files.get(&path) {
            return Ok(bytes.clone());
        }
        let bytes = read_file(&path).within("file", uri)?;
        self.earn(bytes.len());
        self.files.insert(path, bytes.clone());
        Ok(bytes)
    }

    fn earn(&mut self, bytes_read: usize) {
        self.budget.earn(bytes_read);
        self.image_budget.earn(bytes_read);
    }

    fn decompress(&mut self, index: usize, view: &CompressedView) -> Outcome<Bytes> {
        let encoded = self.part(view.buffer, view.byte_offset, view.byte_length)?;
        let bytes = Bytes::from(view.decode(&encoded, &mut self.budget)?);
        self.decompressed.insert(index, bytes.clone());
        Ok(bytes)
    }

    fn part(&mut self, buffer: usize, offset: usize, length: usize) -> Outcome<Bytes> {
        let bytes = self.buffer(buffer)?;
        bytes.slice(offset, length).ok_or_else(|| {
            Fault::new(format!("{length} bytes at {offset} are out of range: buffer {buffer} has {}", bytes.len()))
        })
    }

    fn buffer(&mut self, index: usize) -> Outcome<Bytes> {
        if let Some(bytes) = self.buffers.get(&index) {
            return Ok(bytes.clone());
        }
        let buffer = lookup("buffer", &self.document.buffers, index)?;
        let bytes = match (&buffer.uri, &self.binary_chunk) {
            (Some(uri), _) => self.fetch(uri).within("buffer", index)?,
            (None, Some(chunk)) if index == 0 => chunk.clone(),
            (None, _) => fail!("buffer {index} has no data: no URI, and no GLB chunk"),
        };
        if bytes.len() < size(buffer.byte_length) {
            let file = buffer.uri.as_ref().filter(|uri| !uri.starts_with("data:"));
            let name = file.map_or(index.to_string(), |uri| format!("{index} (\"{uri}\")"));
            fail!("buffer {name} is truncated: it has {} of its {} bytes", bytes.len(), buffer.byte_length.0);
        }
        self.buffers.insert(index, bytes.clone());
        Ok(bytes)
    }
}
