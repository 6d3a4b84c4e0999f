//! The chunks of a GLB file.

use super::bytes::Bytes;
use super::fault::{Outcome, Warnings, fail};

const HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;
const JSON: &[u8] = b"JSON";
const BINARY: &[u8] = b"BIN\0";

pub(super) struct Chunks {
    pub json: Bytes,
    pub binary: Option<Bytes>,
}

/// Finds the JSON and the binary chunk, and passes over any others, as glTF asks.
pub(super) fn split(file: &Bytes, warnings: &Warnings) -> Outcome<Chunks> {
    let (Some(version), Some(length)) = (word(file, 4), word(file, 8)) else {
        fail!("the file is truncated inside its GLB header");
    };
    if version != 2 {
        fail!("the GLB version is {version}; only version 2 is supported");
    }
    let (mut json, mut binary, mut at) = (None, None, HEADER_BYTES);
    let mut is_binary_whole = false;
    while let (Some(claimed), Some(kind)) = (word(file, at), kind_at(file, at)) {
        let start = at + CHUNK_HEADER_BYTES;
        let held = claimed.min(file.len() - start);
        if kind == JSON && json.is_none() {
            json = file.slice(start, held);
        } else if kind == BINARY {
            (binary, is_binary_whole) = (file.slice(start, held), held == claimed);
        }
        if json.is_some() && binary.is_some() {
            break;
        }
        // Some exporters do not pad a chunk, and some leave the padding out of its length.
        at = start + held;
        if kind_at(file, at.next_multiple_of(4)) == Some(BINARY) {
            at = at.next_multiple_of(4);
        }
    }
    if length > file.len() && !is_binary_whole {
        fail!("the file is truncated: it has {} of its {length} bytes", file.len());
    }
    if length != file.len() {
        warnings
            .add("GLB header", format_args!("it gives a length of {length} bytes, but the file has {}", file.len()));
    }
    let Some(json) = json else { fail!("invalid GLB: it has no JSON chunk") };
    Ok(Chunks { json, binary })
}

fn word(file: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize)
}

fn kind_at(file: &[u8], chunk: usize) -> Option<&[u8]> {
    file.get(chunk + 4..chunk + CHUNK_HEADER_BYTES)
}
