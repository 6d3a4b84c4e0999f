//! The pixels of a sheet: the renderer's pictures, with the outline and the shadow added.

use std::cmp::Reverse;
use std::collections::HashMap;

use glam::{IVec2, Mat3, UVec2, Vec3};

use super::framing::Ellipse;
use super::options::SpriteOptions;
use crate::color::{linear_from_srgb, oklab_from_linear};
use crate::{Palette, Picture, Result, Size};

type Rgb = [u8; 3];

const CLEAR: [u8; 4] = [0; 4];
/// Facing the viewer, so that filtering never mixes in a normal that points nowhere.
const CLEAR_NORMAL: [u8; 4] = [128, 128, 255, 0];
const OUTLINE: Rgb = [26, 20, 35];
const SHADOW: Rgb = [58, 54, 76];

/// What a pixel of the sheet shows. It has no alpha but all or none.
#[derive(Clone, Copy, PartialEq)]
enum PixelKind {
    Figure(Rgb),
    Outline,
    Shadow,
}

pub struct Canvas {
    size: Size,
    pixels: Vec<Option<PixelKind>>,
    normals: Option<Vec<[u8; 4]>>,
}

/// One frame as the renderer drew it.
pub struct RenderedFrame<'a> {
    pub colors: &'a Picture,
    /// From `show = "normal"`.
    pub normals: Option<&'a Picture>,
    pub to_view: Mat3,
    pub shadow: Ellipse,
}

/// Where a sheet's colours come from.
pub enum PaletteChoice {
    Given(Palette),
    Learnt { count: usize },
}

impl Canvas {
    pub fn new(size: Size, has_normals: bool) -> Self {
        let area = size.area() as usize;
        Self { size, pixels: vec![None; area], normals: has_normals.then(|| vec![CLEAR_NORMAL; area]) }
    }

    pub fn paint(&mut self, corner: UVec2, rendered: &RenderedFrame<'_>, options: &SpriteOptions) {
        let size = options.size.to_uvec2().as_ivec2();
        let color_in = |picture: &Picture, pixel: IVec2| {
            let is_inside = pixel.cmpge(IVec2::ZERO).all() && pixel.cmplt(size).all();
            let found = is_inside.then(|| picture.rgba.as_chunks().0[(pixel.y * size.x + pixel.x) as usize]);
            found.and_then(|[red, green, blue, alpha]| (alpha > 0).then_some([red, green, blue]))
        };
        for pixel in (0..size.y).flat_map(|y| (0..size.x).map(move |x| IVec2::new(x, y))) {
            let steps = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].into_iter();
            let mut to_figure = steps.filter(|&step| color_in(rendered.colors, pixel + step).is_some()).peekable();
            let from_shadow = (pixel.as_vec2() + 0.5 - rendered.shadow.middle) / rendered.shadow.radii;
            let (kind, normal) = if let Some(color) = color_in(rendered.colors, pixel) {
                let stored = rendered.normals.and_then(|normals| color_in(normals, pixel)).unwrap_or_default();
                (PixelKind::Figure(color), rendered.to_view * (Vec3::from(stored.map(f32::from)) / 127.5 - 1.0))
            } else if options.outline && to_figure.peek().is_some() {
                let inward = to_figure.sum::<IVec2>().as_vec2();
                (PixelKind::Outline, Vec3::new(-inward.x, inward.y, 1.0))
            } else if options.shadow && from_shadow.length() < 1.0 {
                (PixelKind::Shadow, rendered.to_view * Vec3::Y)
            } else {
                continue;
            };
            let place = corner + pixel.as_uvec2();
            let index = place.y as usize * self.size.width as usize + place.x as usize;
            self.pixels[index] = Some(kind);
            if let Some(normals) = &mut self.normals {
                let encoded = (normal.normalize_or(Vec3::Z) + 1.0) * 127.5;
                normals[index] = encoded.extend(255.0).round().to_array().map(|channel| channel as u8);
            }
        }
    }

    /// Each pixel takes the palette's nearest colour.
    pub fn picture(&self, palette: &Palette) -> Picture {
        let mut nearest = nearest_in(palette);
        let mut painted = |kind: PixelKind| {
            let [red, green, blue] = palette.colors()[nearest(kind.color())];
            [red, green, blue, u8::MAX]
        };
        Picture {
            size: self.size,
            rgba: self.pixels.iter().flat_map(|kind| kind.map_or(CLEAR, &mut painted)).collect(),
        }
    }

    pub fn into_normals(self) -> Option<Picture> {
        self.normals.map(|normals| Picture { size: self.size, rgba: normals.into_flattened() })
    }
}

impl PaletteChoice {
    /// The one palette of these canvases, with at most `most` colours.
    pub fn palette(self, canvases: &[Canvas], most: usize) -> Result<Palette> {
        let pixels = canvases.iter().flat_map(|canvas| canvas.pixels.iter().flatten().copied());
        match self {
            Self::Given(palette) if palette.colors().len() <= most => Ok(palette),
            Self::Given(palette) => Ok(most_used(&palette, pixels, most)),
            Self::Learnt { count } => learn(pixels, count.min(most)),
        }
    }
}

/// Learns a palette, with a colour each for the outline and the shadow if there is room.
fn learn(pixels: impl Iterator<Item = PixelKind> + Clone, count: usize) -> Result<Palette> {
    let extras =
        [PixelKind::Outline, PixelKind::Shadow].into_iter().filter(|&extra| pixels.clone().any(|kind| kind == extra));
    let extras: Vec<_> = extras.map(PixelKind::color).take(count - 1).collect();
    let figure = pixels.filter(|kind| matches!(kind, PixelKind::Figure(_))).map(PixelKind::color);
    // A figure thinner than a pixel may leave nothing to learn from.
    let learnt = Palette::learn(figure, count - extras.len()).map_or(vec![OUTLINE], |it| it.colors().to_vec());
    Palette::learn(learnt.into_iter().chain(extras), count)
}

/// In the palette's order. Of colours that are used alike, the last go first, so most keep their places.
fn most_used(palette: &Palette, pixels: impl Iterator<Item = PixelKind>, count: usize) -> Palette {
    let (mut uses, mut nearest) = (vec![0_u64; palette.colors().len()], nearest_in(palette));
    pixels.for_each(|kind| uses[nearest(kind.color())] += 1);
    let mut kept = Vec::from_iter(0..uses.len());
    kept.sort_by_key(|&index| Reverse(uses[index]));
    kept.truncate(count);
    kept.sort_unstable();
    Palette { colors: kept.into_iter().map(|index| palette.colors()[index]).collect() }
}

/// Finds the place of the palette's nearest colour in OKLab.
fn nearest_in(palette: &Palette) -> impl FnMut(Rgb) -> usize {
    let oklab = |color: Rgb| oklab_from_linear(linear_from_srgb(color));
    let (choices, mut known) = (Vec::from_iter(palette.colors().iter().copied().map(oklab)), HashMap::new());
    move |color| {
        *known.entry(color).or_insert_with(|| {
            let wanted = oklab(color);
            let distances = choices.iter().map(|choice| choice.distance_squared(wanted)).enumerate();
            distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(place, _)| place)
        })
    }
}

impl PixelKind {
    fn color(self) -> Rgb {
        match self {
            Self::Figure(color) => color,
            Self::Outline => OUTLINE,
            Self::Shadow => SHADOW,
        }
    }
}
