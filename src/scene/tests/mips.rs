use crate::Size;
use crate::scene::appearance::mips::{MipLevel, Opacity};
use crate::scene::{Alpha, Filter, Image, Material};

const LEAF: [u8; 3] = [60, 200, 60];

type Pattern<'a> = &'a dyn Fn(u32, u32) -> bool;

fn chain(size: Size, opacity: Opacity, mut pixel: impl FnMut(u32, u32) -> [u8; 4]) -> Vec<MipLevel> {
    let rgba = (0..size.width * size.height).flat_map(|at| pixel(at % size.width, at / size.width)).collect();
    Image::new(String::new(), size, rgba).mip_chain(opacity)
}

fn leaf_if(is_there: bool) -> [u8; 4] {
    if is_there { [LEAF[0], LEAF[1], LEAF[2], 255] } else { [0; 4] }
}

/// The share of a repeating level whose bilinear alpha reaches the cutoff.
fn coverage(MipLevel { size, rgba }: &MipLevel, cutoff: u8) -> f32 {
    let mut random = fastrand::Rng::with_seed(1);
    let alpha = |x: u32, y: u32| f32::from(rgba[4 * (y % size.height * size.width + x % size.width) as usize + 3]);
    let passes = |_: &u32| {
        let (x, y, across, down) = (random.u32(..size.width), random.u32(..size.height), random.f32(), random.f32());
        let row = |y| alpha(x, y) * (1.0 - across) + alpha(x + 1, y) * across;
        row(y) * (1.0 - down) + row(y + 1) * down >= f32::from(cutoff) - 0.5
    };
    (0..10_000).filter(passes).count() as f32 / 10_000.0
}

#[test]
fn a_mask_keeps_its_coverage_and_its_color() {
    let mut random = fastrand::Rng::with_seed(2);
    let specks = Vec::from_iter((0..256 * 256).map(|_| random.f32() < 0.25));
    let patterns: [(f32, Pattern); 3] = [
        (0.25, &|x, y| specks[(256 * y + x) as usize]),
        (15.0 / 64.0, &|x, y| x % 8 == 0 || y % 8 == 0),
        (0.75, &|x, y| x % 2 == 0 || y % 2 == 0),
    ];
    for (share, pattern) in patterns {
        for cutoff in [26, 128, 230] {
            let levels = chain(Size::new(256, 256), Opacity::Masked { cutoff, filter: Filter::Linear }, |x, y| {
                leaf_if(pattern(x, y))
            });
            for level in levels[1..].iter().filter(|level| level.size.width > 1) {
                let found = coverage(level, cutoff);
                assert!((found - share).abs() < 0.04, "{found} for {share} at {} and {cutoff}", level.size);
            }
            assert!(levels.iter().flat_map(|level| level.rgba.chunks(4)).all(|pixel| pixel[..3] == LEAF));
        }
    }
}

#[test]
fn blended_levels_are_averages_in_linear_light_weighted_by_alpha() {
    let thirds = [[255; 4], [0, 0, 0, 255], [0; 4]];
    let levels = chain(Size::new(10, 3), Opacity::Blended, |_, y| thirds[y as usize]);
    let sizes = Vec::from_iter(levels.iter().map(|level| [level.size.width, level.size.height]));
    assert_eq!(sizes, [[10, 3], [5, 1], [2, 1], [1, 1]]);
    // Half of white is 187.5 in sRGB.
    assert!(matches!(levels[3].rgba[..], [187 | 188, _, _, 170]), "{:?}", levels[3].rgba);
}

#[test]
fn the_cutoff_allows_for_the_materials_own_alpha() {
    let mut material = Material::matte(glam::Vec3::ONE);
    (material.alpha, material.base_color.w) = (Alpha::Mask(0.4), 0.5);
    material.base_texture = Some(crate::Texture::new(Default::default()));
    assert_eq!(Opacity::of(&material), Some(Opacity::Masked { cutoff: 204, filter: Filter::Linear }));
}
