//! Palettes that are a table of bytes: Microsoft's RIFF, Adobe's colour table, and bare RGB.

use super::entry::{Entry, FORMATS, Source, opaque};

/// 256 colours. Adobe may add four bytes: how many are in use, and which one is clear.
const FULL_TABLE: usize = 768;
const ADOBE_TABLE: usize = FULL_TABLE + 4;
/// The 64 colours of the NES. Emulators may add seven tinted copies, for its emphasis bits.
const NES_TABLE: usize = 192;
const NES_TABLE_WITH_TINTS: usize = 8 * NES_TABLE;

pub(super) fn parse_riff(bytes: &[u8]) -> Result<Vec<Entry>, String> {
    const TRUNCATED: &str = "the RIFF palette is truncated";
    if bytes.get(8..12).ok_or(TRUNCATED)? != b"PAL " {
        return Err(format!("this RIFF file is not a palette; {FORMATS}"));
    }
    let mut rest = &bytes[12..];
    loop {
        let (&[name @ .., a, b, c, d], body) = rest.split_first_chunk::<8>().ok_or(TRUNCATED)?;
        if &name == b"data" {
            let (&[_, _, low, high], table) = body.split_first_chunk().ok_or(TRUNCATED)?;
            let entries = table.as_chunks::<4>().0.get(..u16::from_le_bytes([low, high]).into()).ok_or(TRUNCATED)?;
            // The fourth byte holds flags, not an alpha.
            return Ok(entries.iter().map(|&[color @ .., _]| opaque(color)).collect());
        }
        rest = body.get((u32::from_le_bytes([a, b, c, d]) as usize).next_multiple_of(2)..).ok_or(TRUNCATED)?;
    }
}

/// Reads RGB triples. Any bytes would pass as those, so the file must have the extension or the size of a table.
pub(super) fn parse_raw(bytes: &[u8], source: Source) -> Result<Vec<Entry>, String> {
    let mut entries = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(opaque));
    match bytes.len() {
        ADOBE_TABLE => {
            let [count, clear] = [0, 2].map(|at| u16::from_be_bytes([0, 1].map(|byte| bytes[FULL_TABLE + at + byte])));
            entries.truncate(if (1..256).contains(&count) { count.into() } else { 256 });
            if let Some([.., alpha]) = entries.get_mut(usize::from(clear)) {
                *alpha = 0;
            }
        }
        FULL_TABLE if !source.has_extension(&["act"]) && bytes.iter().all(|&level| level < 64) => {
            source.warn("no value is above 63, so the table is read as VGA's, with 6 bits a channel");
            entries.as_flattened_mut().iter_mut().for_each(|level| *level = *level << 2 | *level >> 4);
        }
        FULL_TABLE | NES_TABLE => {}
        _ if !source.has_extension(&["pal", "act"]) => return Err(format!("this is not a palette; {FORMATS}")),
        NES_TABLE_WITH_TINTS => entries.truncate(NES_TABLE / 3),
        length if length.is_multiple_of(3) => {}
        length => {
            return Err(format!("this is not a palette: it has {length} bytes, and a raw table has 3 for each colour"));
        }
    }
    Ok(entries)
}
