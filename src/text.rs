//! Reading and writing text files. Every text format is decoded here, so all accept the same encodings.

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use crate::{Error, Result};

/// The most that a settings, palette or camera path file may hold. An hour of keys at 60 per second fits.
const MAX_SMALL_FILE_BYTES: u64 = 64 << 20;

/// Decodes UTF-8 or UTF-16 of either byte order, with or without a byte-order mark.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, String> {
    decode_utf8(&narrow(bytes)?)
}

/// Turns UTF-16 into UTF-8 and drops byte-order marks. Other text stays as it is, and may be in a legacy code page.
pub(crate) fn narrow(mut bytes: &[u8]) -> Result<Cow<'_, [u8]>, String> {
    const MARK: &str = "\u{FEFF}";
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err("the text is UTF-32; save it as UTF-8".to_owned()),
        // Without a mark, UTF-16 shows in the zero half of the first character, which is ASCII in all our formats.
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => decode_utf16(bytes, u16::from_be_bytes),
        _ => {
            while let Some(rest) = bytes.strip_prefix(MARK.as_bytes()) {
                bytes = rest;
            }
            return Ok(bytes.into());
        }
    }?;
    Ok(text.trim_start_matches(MARK).as_bytes().to_vec().into())
}

fn decode_utf8(bytes: &[u8]) -> Result<String, String> {
    std::str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        format!("line {line} is neither UTF-8 nor UTF-16 text; save the file as UTF-8")
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err("the UTF-16 text ends in the middle of a character".to_owned());
    };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .map_err(|error| format!("the UTF-16 text is damaged: {error}"))
}

/// Turns CRLF and lone CR into LF.
pub(crate) fn unify_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Reads a file that has no reason to be large, so that a wrong path cannot fill the memory.
pub(crate) fn read_small(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_SMALL_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::file(path, error))?;
    if bytes.len() as u64 > MAX_SMALL_FILE_BYTES {
        return Err(Error::file(path, format!("the file is larger than {} MiB", MAX_SMALL_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// Reads a text file of up to 64 MiB as this crate reads its own: UTF-8 or UTF-16, with line ends made LF.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let text = decode(&read_small(path)?).map_err(|cause| Error::file(path, cause))?;
    Ok(unify_line_ends(&text))
}

/// Writes under a temporary name and then renames, so that a failure leaves an older file as it was.
pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let replace = || -> std::io::Result<()> {
        // A link is written through rather than replaced.
        let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().unwrap_or(Path::new(""));
        std::fs::create_dir_all(folder)?;
        // `make_in` gives the usual permissions; `tempfile_in` would make the file private.
        let mut file = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
        // Some file systems have no permissions to keep.
        let _ = path.metadata().and_then(|old| file.as_file().set_permissions(old.permissions()));
        file.write_all(content.as_ref())?;
        file.persist(path)?;
        Ok(())
    };
    replace().map_err(|error| Error::file(path, error))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "{ \"näme\": \"🎨\" }\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        for text in [SAMPLE.to_owned(), format!("\u{FEFF}{SAMPLE}")] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.into_bytes(), little, big] {
                assert_eq!(decode(&bytes).as_deref(), Ok(SAMPLE));
            }
        }
    }

    #[test]
    fn damaged_text_is_refused_with_its_cause() {
        assert!(decode(b"one\ncaf\xE9\n").unwrap_err().contains("line 2"));
        assert!(decode(b"\xFF\xFEa\0b").unwrap_err().contains("middle of a character"));
        assert!(decode(b"\xFF\xFEa\0\x00\xD8").unwrap_err().contains("damaged"));
        assert!(decode(b"\xFF\xFE\0\0a\0\0\0").unwrap_err().contains("UTF-32"));
    }
}
