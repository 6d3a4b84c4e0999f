//! Adobe Swatch Exchange: a list of big-endian blocks, of which some are colours and the rest mark groups.

use glam::{Mat3, Vec3, Vec4};

use super::entry::{Entry, Source, opaque};
use crate::srgb::encode_pixel;

const COLOR_BLOCK: [u8; 2] = [0, 1];

pub(super) fn parse(bytes: &[u8], source: Source) -> Result<Vec<Entry>, String> {
    let Some((&[.., a, b, c, d], mut rest)) = bytes.split_first_chunk::<12>() else {
        return Err("the swatch file is truncated in its header".to_owned());
    };
    let (mut entries, mut has_inks) = (Vec::new(), false);
    for number in 1..=u32::from_be_bytes([a, b, c, d]) {
        let truncated = || format!("the swatch file is truncated in block {number}");
        let (&[kind @ .., a, b, c, d], after) = rest.split_first_chunk::<6>().ok_or_else(truncated)?;
        let body;
        (body, rest) = after.split_at_checked(u32::from_be_bytes([a, b, c, d]) as usize).ok_or_else(truncated)?;
        if kind == COLOR_BLOCK {
            let (model, values) = model_and_values(body).ok_or_else(truncated)?;
            has_inks |= &model == b"CMYK";
            entries.push(convert(model, &values).map_err(|cause| format!("block {number}: {cause}"))?);
        }
    }
    if has_inks {
        source.warn("CMYK swatches are converted with no printer's profile, and may differ from Adobe's preview");
    }
    Ok(entries)
}

/// Reads a swatch's colour model and values. They follow its name, whose length is in UTF-16 units.
fn model_and_values(body: &[u8]) -> Option<([u8; 4], Vec<f32>)> {
    let (&name_units, body) = body.split_first_chunk()?;
    let (&model, values) = body.get(2 * usize::from(u16::from_be_bytes(name_units))..)?.split_first_chunk()?;
    Some((model, values.as_chunks().0.iter().take(4).copied().map(f32::from_be_bytes).collect()))
}

fn convert(model: [u8; 4], values: &[f32]) -> Result<Entry, String> {
    let from_shares = |srgb: Vec3| opaque((255.0 * srgb).round().to_array().map(|level| level as u8));
    Ok(match (model.to_ascii_uppercase().as_slice(), values) {
        _ if !values.iter().all(|value| value.is_finite()) => return Err("it has a NaN or an infinity".to_owned()),
        (b"RGB ", &[red, green, blue, ..]) => from_shares(Vec3::new(red, green, blue)),
        (b"GRAY", &[level, ..]) => from_shares(Vec3::splat(level)),
        (b"CMYK", &[cyan, magenta, yellow, black]) => {
            from_shares((1.0 - Vec3::new(cyan, magenta, yellow)) * (1.0 - black))
        }
        (b"LAB ", &[lightness, a, b, ..]) => {
            encode_pixel(linear_from_lab(100.0 * lightness, a, b).extend(1.0).clamp(Vec4::ZERO, Vec4::ONE))
        }
        _ => {
            let model = String::from_utf8_lossy(&model);
            return Err(format!("{model:?} with {} values is not an RGB, grey, CMYK or Lab colour", values.len()));
        }
    })
}

/// From CIELAB under D50, as Adobe uses it, to linear sRGB.
fn linear_from_lab(lightness: f32, a: f32, b: f32) -> Vec3 {
    const WHITE: Vec3 = Vec3::new(0.964_22, 1.0, 0.825_21);
    const KNEE: f32 = 6.0 / 29.0;
    let expand = |root: f32| if root > KNEE { root.powi(3) } else { 3.0 * KNEE * KNEE * (root - 4.0 / 29.0) };
    let xyz = WHITE * ((lightness + 16.0) / 116.0 + Vec3::new(a / 500.0, 0.0, -b / 200.0)).map(expand);
    // With Bradford's adaptation to D65.
    let rows =
        [[3.133_856, -1.616_867, -0.490_615], [-0.978_768, 1.916_142, 0.033_454], [0.071_945, -0.228_991, 1.405_243]];
    Mat3::from_cols_array_2d(&rows).transpose() * xyz
}
