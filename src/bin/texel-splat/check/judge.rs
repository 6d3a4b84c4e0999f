//! Compares a picture with the expected one. `docs/checking.md` says where the tolerances come from.

use std::ops::RangeInclusive;

use texel_splat::glam::IVec2;

use super::geometry::Hit;
use super::grid::{Grid, Rgb, is_inside};
use super::report::Measure;

/// Pixels this near to a true edge are not judged, since a texel may lie across it.
const MARGIN: i32 = 4;
/// The share by which a depth may miss those of the true surfaces within the margin.
const DEPTH_SLACK: f32 = 0.02;
/// Of 255, by which a base colour may differ from the material's, and a finished one from the reference's.
const ALBEDO_SLACK: u8 = 2;
const PICTURE_SLACK: u8 = 4;

const BLACK: Rgb = [0; 3];
const WHITE: Rgb = [255; 3];

/// What a picture is judged for, in the order of the frame. A fault shows first in the earliest that it touches.
#[derive(Clone, Copy, Debug, PartialEq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Criterion {
    Depth,
    Surfaces,
    Shadows,
    Reflections,
    Lamps,
    BouncedLight,
    StaleTexels,
    Picture,
}

/// Whether a colour is plainly red or plainly green.
#[derive(Clone, Copy, PartialEq)]
pub enum Tint {
    Red,
    Green,
    Neither,
}

/// What geometry says of each pixel. `None` where it says nothing.
pub struct Truth {
    pub depths: DepthRanges,
    pub albedo: Grid<Option<Rgb>>,
    pub sunlight: Option<Grid<Option<Rgb>>>,
    pub tints: Option<Tints>,
}

pub struct DepthRanges(Grid<Option<RangeInclusive<f32>>>);

pub struct Tints {
    criterion: Criterion,
    expected: Grid<Option<Tint>>,
}

pub struct Verdict {
    pub criterion: Criterion,
    pub picture: Grid<Rgb>,
    /// `None` for a pixel that is not judged.
    is_right: Grid<Option<bool>>,
    tolerance: f64,
}

impl Criterion {
    fn fault(self) -> &'static str {
        match self {
            Self::Depth => "are not at the depth of the true surface",
            Self::Surfaces => "do not have the base colour of the true surface",
            Self::Shadows => "are lit where the sun is blocked, or dark where it is not",
            Self::Reflections => "do not mirror what a reflected ray meets",
            Self::Lamps => "lack the colour of the one lamp that reaches them",
            Self::BouncedLight => "lack the colour of the glowing wall beside them",
            Self::StaleTexels => "change when the caches are renewed",
            Self::Picture => "differ from the reference",
        }
    }
}

impl Tint {
    pub fn of([red, green, blue]: Rgb) -> Self {
        let outweighs = |one: u8, other: u8| f32::from(one) > 1.15 * f32::from(other) + 8.0;
        match (outweighs(red, green) && red >= blue, outweighs(green, red) && green >= blue) {
            (true, _) => Self::Red,
            (_, true) => Self::Green,
            _ => Self::Neither,
        }
    }
}

impl Truth {
    pub fn new(hits: &Grid<Option<Hit>>) -> Self {
        Self {
            depths: DepthRanges::new(&hits.map(|hit| Some(hit.map_or(f32::INFINITY, |hit| hit.distance)))),
            albedo: hits.map(|hit| Some(hit.map_or(BLACK, |hit| hit.color))).away_from_edges(MARGIN),
            sunlight: None,
            tints: None,
        }
    }

    pub fn with_sunlight(self, hits: &Grid<Option<Hit>>, is_lit: impl Fn(Hit) -> bool) -> Self {
        let sunlight = hits.map(|hit| hit.map(|hit| if is_lit(hit) { WHITE } else { BLACK }));
        Self { sunlight: Some(sunlight.away_from_edges(MARGIN)), ..self }
    }

    pub fn with_tints(
        self,
        criterion: Criterion,
        hits: &Grid<Option<Hit>>,
        tint: impl Fn(Hit) -> Option<Tint>,
    ) -> Self {
        let expected = hits.map(|hit| hit.and_then(&tint)).away_from_edges(MARGIN);
        Self { tints: Some(Tints { criterion, expected }), ..self }
    }
}

impl DepthRanges {
    /// From the true depths of some pixels, of which those are judged. A NaN, for a depth that is not known, spares
    /// all within the margin.
    pub fn new(depths: &Grid<Option<f32>>) -> Self {
        Self(Grid::from_fn(|pixel| {
            depths[pixel].filter(|_| is_inside(pixel, MARGIN))?;
            let near = || depths.around(pixel, MARGIN).flatten().copied();
            let (least, most) = (near().fold(f32::INFINITY, f32::min), near().fold(0.0, f32::max));
            (!near().any(f32::is_nan)).then_some(least * (1.0 - DEPTH_SLACK)..=most * (1.0 + DEPTH_SLACK))
        }))
    }

    pub fn judge(&self, depths: &Grid<f32>, tolerance: f64) -> Verdict {
        let nearest = depths.values().iter().copied().fold(f32::INFINITY, f32::min);
        Verdict {
            criterion: Criterion::Depth,
            picture: depths.map(|depth| [(255.0 * (nearest / depth).sqrt()) as u8; 3]),
            is_right: Grid::from_fn(|pixel| Some(self.0[pixel].as_ref()?.contains(&depths[pixel]))),
            tolerance,
        }
    }
}

impl Tints {
    pub fn judge(&self, picture: &Grid<Rgb>, tolerance: f64) -> Verdict {
        Verdict::of(self.criterion, picture, tolerance, |pixel| Some(self.expected[pixel]? == Tint::of(picture[pixel])))
    }
}

fn is_near(one: Rgb, other: Rgb, slack: u8) -> bool {
    one.into_iter().zip(other).all(|(one, other)| one.abs_diff(other) <= slack)
}

impl Verdict {
    fn of(criterion: Criterion, picture: &Grid<Rgb>, tolerance: f64, is_right: impl Fn(IVec2) -> Option<bool>) -> Self {
        Self { criterion, picture: picture.clone(), is_right: Grid::from_fn(is_right), tolerance }
    }

    pub fn by_colors(criterion: Criterion, picture: &Grid<Rgb>, expected: &Grid<Option<Rgb>>, tolerance: f64) -> Self {
        Self::of(criterion, picture, tolerance, |pixel| Some(is_near(picture[pixel], expected[pixel]?, ALBEDO_SLACK)))
    }

    /// Rasterizers round differently, so an edge may be a pixel off. Each picture must find its colours in the other.
    pub fn by_reference(picture: &Grid<Rgb>, reference: &Grid<Rgb>, tolerance: f64) -> Self {
        let is_found = |one: &Grid<Rgb>, other: &Grid<Rgb>, pixel| {
            other.around(pixel, 1).any(|&color| is_near(color, one[pixel], PICTURE_SLACK))
        };
        Self::of(Criterion::Picture, picture, tolerance, |pixel| {
            Some(is_found(picture, reference, pixel) && is_found(reference, picture, pixel))
        })
    }

    pub fn by_fresh_twin(cached: &Grid<Rgb>, fresh: &Grid<Rgb>, tolerance: f64) -> Self {
        Self::of(Criterion::StaleTexels, cached, tolerance, |pixel| Some(cached[pixel] == fresh[pixel]))
    }

    pub fn measure(&self) -> Measure {
        let judged = || self.is_right.values().iter().flatten();
        let (pixels, wrong) = (judged().count(), judged().filter(|&&is_right| !is_right).count());
        Measure {
            name: self.criterion.to_string(),
            pixels,
            wrong: wrong as f64 / pixels.max(1) as f64,
            tolerance: self.tolerance,
        }
    }

    /// `None` if it is right.
    pub fn fault(&self) -> Option<String> {
        let measure = Some(self.measure()).filter(|measure| !measure.passed())?;
        Some(format!("{}: {:.1}% of pixels {}", self.criterion, 100.0 * measure.wrong, self.criterion.fault()))
    }

    /// The picture in grey, dark where it is not judged, with the wrong pixels in magenta.
    pub fn difference(&self) -> Grid<Rgb> {
        Grid::from_fn(|pixel| {
            let grey = self.picture[pixel][1];
            match self.is_right[pixel] {
                Some(false) => [255, 0, 255],
                Some(true) => [64 + grey / 2; 3],
                None => [grey / 4; 3],
            }
        })
    }
}
