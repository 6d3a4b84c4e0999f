//! Mipmaps in which leaves and fences keep their colour and their density.
//!
//! A plain average mixes in the colour of transparent pixels, and takes the alpha of anything thin below the cutoff.

use glam::{UVec2, Vec2, Vec4};

use crate::Size;
use crate::scene::{Alpha, Filter, Image, Material};
use crate::srgb::{decode_pixel, encode_pixel};

/// About how many points of a level are sampled to judge how much it covers.
const COVERAGE_SAMPLES: u32 = 1 << 14;

/// What the alpha of an sRGB image does. An image needs one chain for each way in which it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Opacity {
    Blended,
    /// It shows where the alpha is at least `cutoff`, as `filter` sees it.
    Masked {
        cutoff: u8,
        filter: Filter,
    },
}

impl Opacity {
    /// How a material uses its base texture's alpha. `None` if the alpha has no effect.
    pub fn of(material: &Material) -> Option<Self> {
        let filter = material.base_texture?.minification().filter;
        match material.alpha {
            Alpha::Opaque => None,
            Alpha::Blend => Some(Self::Blended),
            Alpha::Mask(cutoff) => match (255.0 * Alpha::least_passing(cutoff) / material.base_color.w).ceil() {
                cutoff @ 1.0..=255.0 => Some(Self::Masked { cutoff: cutoff as u8, filter }),
                // All of it shows, or none.
                _ => None,
            },
        }
    }
}

/// RGBA, 8 bits a channel, rows from the top.
pub(crate) struct MipLevel {
    pub size: Size,
    pub rgba: Vec<u8>,
}

impl Image {
    /// Every level, from the full size to one pixel, with the sizes that Vulkan expects. The image must be whole.
    pub fn mip_chain(&self, opacity: Opacity) -> Vec<MipLevel> {
        let full_size = UVec2::new(self.size.width, self.size.height);
        let mut levels = vec![MipLevel { size: self.size, rgba: self.samples().concat() }];
        let mut last: Option<Plane<Vec4>> = None;
        let mask = match opacity {
            Opacity::Masked { cutoff, filter } => Mask::of(self, cutoff, filter),
            Opacity::Blended => None,
        };
        let mut mask_alphas = Vec::new();
        for _ in 0..full_size.max_element().ilog2() {
            // Each level comes from the exact one before it, so neither rounding nor the mask's changes add up.
            let plane = match &last {
                Some(last) => halve(last.size, |at| last.at(at)),
                None => halve(full_size, |at| decode_pixel(self.pixel(at.x, at.y))),
            };
            let rgba = Vec::from_iter(plane.values.iter().copied().map(encode_pixel));
            mask_alphas.extend(mask.as_ref().map(|mask| Vec::from_iter(mask.alphas(&plane))));
            levels.push(MipLevel { size: Size::new(plane.size.x, plane.size.y), rgba: rgba.into_flattened() });
            last = Some(plane);
        }
        fill_clear_pixels(&mut levels);
        for (level, alphas) in levels[1..].iter_mut().zip(mask_alphas) {
            level.rgba.as_chunks_mut::<4>().0.iter_mut().zip(alphas).for_each(|(pixel, alpha)| pixel[3] = alpha);
        }
        levels
    }

    /// One mip level of a whole image whose alpha is not used.
    pub fn into_level(self, level: usize, is_srgb: bool) -> Vec<u8> {
        if level == 0 {
            return self.into_samples();
        }
        let decode = |pixel: [u8; 4]| if is_srgb { decode_pixel(pixel) } else { Vec4::from(pixel.map(f32::from)) };
        let encode = |value: Vec4| {
            if is_srgb { encode_pixel(value) } else { value.with_w(255.0).to_array().map(|it| it.round() as u8) }
        };
        let first = halve(self.size.to_uvec2(), |at| decode(self.pixel(at.x, at.y)).with_w(1.0));
        let last = (1..level).fold(first, |last, _| halve(last.size, |at| last.at(at)));
        last.values.into_iter().flat_map(encode).collect()
    }

    /// The share of the pixels that a mask keeps.
    pub fn coverage(&self, opacity: Opacity) -> f32 {
        let Opacity::Masked { cutoff, .. } = opacity else { return 1.0 };
        let pixels = self.samples();
        pixels.iter().filter(|pixel| pixel[3] >= cutoff).count() as f32 / pixels.len() as f32
    }
}

struct Plane<T> {
    size: UVec2,
    values: Vec<T>,
}

impl<T: Copy> Plane<T> {
    fn at(&self, point: UVec2) -> T {
        self.values[(point.y * self.size.x + point.x) as usize]
    }
}

fn points(from: UVec2, to: UVec2) -> impl Iterator<Item = UVec2> {
    (from.y..to.y).flat_map(move |y| (from.x..to.x).map(move |x| UVec2::new(x, y)))
}

fn halve(size: UVec2, value_at: impl Fn(UVec2) -> Vec4) -> Plane<Vec4> {
    let half = (size / 2).max(UVec2::ONE);
    let scale = size.as_vec2() / half.as_vec2();
    let mean = |point: UVec2| {
        // Along an odd side, a pixel shares those at its ends with its neighbours.
        let (start, end) = (point.as_vec2() * scale, (point + 1).as_vec2() * scale);
        let (mut plain, mut weighted) = (Vec4::ZERO, Vec4::ZERO);
        for source in points(start.as_uvec2(), end.ceil().as_uvec2().min(size)) {
            let overlap = (source.as_vec2() + 1.0).min(end) - source.as_vec2().max(start);
            let (value, share) = (value_at(source), (overlap / scale).element_product());
            plain += value * share;
            weighted += value * (share * value.w);
        }
        if plain.w > 0.0 { (weighted / plain.w).with_w(plain.w) } else { plain }
    };
    Plane { size: half, values: points(UVec2::ZERO, half).map(mean).collect() }
}

/// A filter blends a clear pixel's colour into its neighbours, so it gets that of the level above.
fn fill_clear_pixels(levels: &mut [MipLevel]) {
    for coarse in (1..levels.len()).rev() {
        let [.., fine, coarse] = &mut levels[..=coarse] else { continue };
        let [fine_size, coarse_size] = [fine.size, coarse.size].map(|size| UVec2::new(size.width, size.height));
        let pixels = fine.rgba.as_chunks_mut::<4>().0.iter_mut().zip(points(UVec2::ZERO, fine_size));
        for (pixel, point) in pixels.filter(|(pixel, _)| pixel[3] == 0) {
            let above = (point / 2).min(coarse_size - 1);
            pixel[..3].copy_from_slice(&coarse.rgba[4 * (above.y * coarse_size.x + above.x) as usize..][..3]);
        }
    }
}

/// Makes each level pass the cutoff on as much of its area as the full image does.
struct Mask {
    /// Between the last alpha that fails and the first that passes.
    border: f32,
    coverage: f32,
    filter: Filter,
}

impl Mask {
    /// `None` if the image is all on one side of the cutoff, where averages stay too.
    fn of(image: &Image, cutoff: u8, filter: Filter) -> Option<Self> {
        let coverage = image.coverage(Opacity::Masked { cutoff, filter });
        (0.0 < coverage && coverage < 1.0).then_some(Self { border: f32::from(cutoff) - 0.5, coverage, filter })
    }

    fn alphas(&self, level: &Plane<Vec4>) -> impl Iterator<Item = u8> {
        // A regular fence averages to one alpha everywhere. A trace of dither gives a threshold something to divide.
        let dithered = points(UVec2::ZERO, level.size).zip(&level.values).map(|(point, value)| {
            let noise = point.as_dvec2().dot(EVEN_STEPS.as_dvec2()).fract() as f32 - 0.5;
            value.w + 0.1 * noise * value.w * (1.0 - value.w)
        });
        let field = Plane { size: level.size, values: dithered.collect() };
        let (least, most) = field.values.iter().fold((1.0, 0.0), |(least, most), &it| (it.min(least), it.max(most)));
        // Clear pixels must stay out, and solid ones in.
        let threshold = self.threshold(&field).clamp(0.002, 0.998);
        // Stretching the alphas around the threshold moves no edge, and leaves rounding less to spoil.
        let room = [self.border / (threshold - least), (255.0 - self.border) / (most - threshold)];
        let gain = room[0].abs().min(room[1].abs()).clamp(16.0, 1e6);
        let border = self.border;
        field.values.into_iter().map(move |alpha| (border + (alpha - threshold) * gain + 0.5) as u8)
    }

    /// The alpha that the right share of the level reaches, as the filter sees it.
    fn threshold(&self, field: &Plane<f32>) -> f32 {
        let count = COVERAGE_SAMPLES.min(field.size.element_product().saturating_mul(64));
        let sample = |index: u32| {
            let place = ((EVEN_STEPS.as_dvec2() * f64::from(index)).fract() * field.size.as_dvec2()).as_vec2();
            let (corner, share) =
                (place.as_uvec2(), if self.filter == Filter::Linear { place.fract() } else { Vec2::ZERO });
            let at = |x, y| field.at((corner + UVec2::new(x, y)) % field.size);
            let row = |y| at(0, y) + (at(1, y) - at(0, y)) * share.x;
            row(0) + (row(1) - row(0)) * share.y
        };
        let mut samples = Vec::from_iter((0..count).map(sample));
        let rank = (((1.0 - self.coverage) * count as f32) as usize).min(samples.len() - 1);
        *samples.select_nth_unstable_by(rank, f32::total_cmp).1
    }
}

/// The inverse of the plastic number and of its square. Their multiples spread evenly over the unit square.
const EVEN_STEPS: Vec2 = Vec2::new(0.754_877_7, 0.569_840_3);
