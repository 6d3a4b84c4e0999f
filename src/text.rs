//! Bytes as text. Every text format is decoded here, so all accept the same encodings.

use std::borrow::Cow;
use std::path::Path;

use crate::{Error, Result, file};

/// UTF-8, or UTF-16 that starts with a byte-order mark. A byte that is neither becomes U+FFFD, and sets the flag.
pub(crate) fn decode(bytes: &[u8]) -> (Cow<'_, str>, bool) {
    let (text, _, has_bad_bytes) = encoding_rs::UTF_8.decode(bytes);
    (text, has_bad_bytes)
}

/// Names the first line of decoded text that had a bad byte, or has a NUL. None of our formats allows one.
pub(crate) fn encoding_fault(text: &str) -> Option<String> {
    let line = 1 + text[..text.find([char::REPLACEMENT_CHARACTER, '\0'])?].matches('\n').count();
    Some(format!("line {line} is neither UTF-8 nor UTF-16 with a byte-order mark; save the file as UTF-8"))
}

/// The same, only if the text has a NUL, as UTF-16 with no mark does. It explains a syntax error better than a parser.
pub(crate) fn nul_fault(text: &str) -> Option<String> {
    encoding_fault(text).filter(|_| text.contains('\0'))
}

/// Turns CRLF and lone CR into LF.
pub(crate) fn unify_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Reads a text file of up to 64 MiB as this crate reads its own: UTF-8, or UTF-16 with a byte-order mark. Line ends
/// become LF.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let bytes = file::read_small(path.as_ref())?;
    let (text, has_bad_bytes) = decode(&bytes);
    let text = unify_line_ends(&text);
    let fault = if has_bad_bytes { encoding_fault(&text) } else { nul_fault(&text) };
    fault.map_or(Ok(text), |cause| Err(Error::file(path.as_ref(), cause)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "{ \"näme\": \"🎨\u{FFFD}\" }\n";

    fn read(bytes: impl AsRef<[u8]>) -> Result<String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        read_text(&file)
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{FEFF}{SAMPLE}").replace('\n', "\r\n");
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [SAMPLE.into(), marked.into_bytes(), little, big] {
            assert_eq!(read(bytes).unwrap(), SAMPLE);
        }
    }

    #[test]
    fn other_bytes_are_refused_with_their_line() {
        // Latin-1, half a UTF-16 unit, half a surrogate pair, UTF-32, and UTF-16 with no mark.
        for (bytes, line) in [
            (&b"one\ncaf\xE9\n"[..], 2),
            (b"\xFF\xFEa\0\n\0b", 2),
            (b"\xFF\xFEa\0\x00\xD8", 1),
            (b"\xFF\xFE\0\0a\0\0\0", 1),
            (b"a\0b\0", 1),
        ] {
            let message = read(bytes).unwrap_err().to_string();
            assert!(
                message.contains(&format!("line {line} ")) && message.contains("save the file as UTF-8"),
                "{message}"
            );
        }
    }
}
