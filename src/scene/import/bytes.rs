//! Blocks of bytes that buffers, views and accessors share.

use std::ops::{Deref, Range};
use std::path::Path;
use std::rc::Rc;

use super::fault::{Fault, Outcome, fail};
use super::limits::MAX_FILE_BYTES;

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
