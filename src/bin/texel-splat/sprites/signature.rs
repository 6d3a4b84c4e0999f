//! A checksum in a sheet's JSON, by which a later run can tell whether someone has edited it.

use std::path::Path;

/// How `meta` opens in the text that the library writes. No name of a user's can hold a line's end.
const META: &str = "\n  \"meta\": {\n";

/// The first line within `meta`, for the text without it.
fn line_for(unsigned: &str) -> String {
    format!("    \"checksum\": \"{:08x}\",\n", crc32fast::hash(unsigned.as_bytes()))
}

pub fn signed(json: &str) -> String {
    json.replacen(META, &format!("{META}{}", line_for(json)), 1)
}

/// Whether the checksum fails to match. A file with none, as the library writes it, counts as not edited.
pub fn is_edited(file: &Path) -> bool {
    let Ok(text) = texel_splat::read_text(file) else { return true };
    let Some(line) = text.split_inclusive('\n').find(|line| line.contains("\"checksum\":")) else { return false };
    signed(&text.replacen(line, "", 1)) != text
}
