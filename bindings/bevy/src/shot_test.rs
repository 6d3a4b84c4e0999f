//! Checks the picture of `examples/follow.rs`, which `scripts/hosts` takes.

use bevy::asset::RenderAssetUsages;
use bevy::image::{CompressedImageFormats, ImageSampler, ImageType};
use bevy::prelude::*;

#[test]
#[ignore = "needs the example's picture"]
fn the_example_shows_splats_under_its_ui_and_a_gizmo_behind_the_character() {
    let bytes = std::fs::read(std::env::var("TEXEL_SPLAT_SHOT").unwrap()).unwrap();
    let (kind, formats) = (ImageType::Extension("png"), CompressedImageFormats::NONE);
    let image =
        Image::from_buffer(&bytes, kind, formats, true, ImageSampler::Default, RenderAssetUsages::all()).unwrap();
    let at = |x, y| image.get_color_at(x, y).unwrap().to_srgba().to_u8_array_no_alpha();
    assert_eq!(at(2, 2), [0, 0, 51], "the UI's background");

    // The line is 2 m long and about 5.4 m off, at 435 pixels to a unit of slope. He stands before its middle.
    let has_line = |x| (150..210).any(|y| matches!(at(x, y), [200..=255, 0..90, 200..=255]));
    assert!([260, 380].into_iter().all(has_line) && !has_line(320));

    // Bevy's own shading of a pillar or a figure changes at nearly every pixel, and a texel is several wide.
    let pixels = (100..260).flat_map(|y| (280..360).map(move |x| (x, y)));
    let edges = Vec::from_iter(pixels.filter(|&(x, y)| at(x, y) != at(x + 1, y)));
    let lone = edges.iter().filter(|&&(x, y)| at(x + 1, y) != at(x + 2, y)).count();
    assert!(edges.len() > 400 && 4 * lone < edges.len(), "{lone} of {}", edges.len());
}
