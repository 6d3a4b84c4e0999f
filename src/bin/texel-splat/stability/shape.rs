//! The shape of texels on the screen: how near they come to equal upright squares.

use std::collections::HashMap;

use anyhow::Result;
use serde::Serialize;
use texel_splat::glam::{DVec2, DVec3, UVec2};
use texel_splat::settings::Show;
use texel_splat::{Picture, Scene, Settings, Size};

use super::observation::Rgba;
use super::walk::SKY;
use crate::session::Session;
use crate::shot::Shot;

/// Texels are drawn this wide, in a picture of this size, whatever the user's are.
const TEXEL_PIXELS: f32 = 12.0;
const SIZE: Size = Size::new(720, 720);
/// Those within this many picture heights of the middle count.
const REACH: f64 = 0.3;
const MOST_VIEWS: u32 = 12;

/// Each is the median over the pixels of the worst view. `None` if no view has geometry in its middle.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct ShapeFigures {
    pub texel_size: Option<f64>,
    pub texel_aspect: Option<f64>,
    pub texel_fill: Option<f64>,
}

/// Sums over the pixels of one texel.
struct Blob {
    pixels: f64,
    sum: DVec2,
    /// Of x², y² and xy.
    products: DVec3,
    first: UVec2,
    last: UVec2,
}

pub fn measure(scene: &Scene, shot: &Shot, settings: &Settings) -> Result<ShapeFigures> {
    let mut settings = settings.clone();
    (settings.show, settings.probe.pixel_size, settings.sky.transparent) = (Show::Texel, TEXEL_PIXELS, false);
    let (mut session, mut views) = (Session::quiet(&settings, SIZE)?, Vec::new());
    for frame in (0..shot.frames).step_by(shot.frames.div_ceil(MOST_VIEWS) as usize) {
        // With the clock stopped each view is a cut, and has the probes of its own cell.
        session.draw_unnumbered(scene, &shot.camera(frame), 0.0)?;
        views.push(blobs_in_middle(&session.renderer.read_picture()?));
    }
    session.finish()?;
    let medians = |measure: fn(&Blob) -> f64| views.iter().filter_map(move |blobs| median(blobs, measure));
    Ok(ShapeFigures {
        texel_size: medians(Blob::size).max_by(|a, b| a.ln().abs().total_cmp(&b.ln().abs())),
        texel_aspect: medians(Blob::aspect).reduce(f64::max),
        texel_fill: medians(Blob::fill).reduce(f64::min),
    })
}

/// `picture` is from `--show texel`.
fn blobs_in_middle(picture: &Picture) -> Vec<Blob> {
    let (Size { width, height }, mut blobs) = (picture.size, HashMap::<Rgba, Blob>::new());
    for (index, &texel) in (0..).zip(picture.rgba.as_chunks().0).filter(|&(_, &texel)| texel != SKY) {
        let pixel = UVec2::new(index % width, index / width);
        blobs.entry(texel).or_insert_with(|| Blob::at(pixel)).add(pixel);
    }
    let middle = UVec2::new(width - 1, height - 1).as_dvec2() / 2.0;
    blobs.into_values().filter(|blob| blob.center().distance(middle) <= REACH * f64::from(height)).collect()
}

/// Each texel counts once for each of its pixels, so that the scraps at silhouettes count for little.
fn median(blobs: &[Blob], measure: fn(&Blob) -> f64) -> Option<f64> {
    let mut values = Vec::from_iter(blobs.iter().map(|blob| (measure(blob), blob.pixels)));
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = blobs.iter().map(|blob| blob.pixels).sum::<f64>() / 2.0;
    values.into_iter().find_map(|(value, pixels)| {
        left -= pixels;
        (left <= 0.0).then_some(value)
    })
}

impl Blob {
    fn at(pixel: UVec2) -> Self {
        Self { pixels: 0.0, sum: DVec2::ZERO, products: DVec3::ZERO, first: pixel, last: pixel }
    }

    fn add(&mut self, pixel: UVec2) {
        let point = pixel.as_dvec2();
        self.pixels += 1.0;
        self.sum += point;
        self.products += (point * point).extend(point.x * point.y);
        (self.first, self.last) = (self.first.min(pixel), self.last.max(pixel));
    }

    fn center(&self) -> DVec2 {
        self.sum / self.pixels
    }

    fn size(&self) -> f64 {
        self.pixels.sqrt() / f64::from(TEXEL_PIXELS)
    }

    /// The ratio of its principal axes. A pixel is a square, which adds a variance of a twelfth.
    fn aspect(&self) -> f64 {
        let center = self.center();
        let moments = self.products / self.pixels - (center * center - 1.0 / 12.0).extend(center.x * center.y);
        let (mean, spread) = (moments.x.midpoint(moments.y), ((moments.x - moments.y) / 2.0).hypot(moments.z));
        ((mean + spread) / (mean - spread)).sqrt()
    }

    fn fill(&self) -> f64 {
        self.pixels / f64::from((self.last - self.first + 1).element_product())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measures_of(texel_at: fn(u32, u32) -> [u32; 2]) -> [f64; 3] {
        let color = |index: u32| texel_at(index % 240, index / 240).map(|place| place as u8);
        let rgba = (0..240 * 240).map(color).flat_map(|[column, row]| [column, row, 1, 255]).collect();
        let blobs = blobs_in_middle(&Picture { size: Size::new(240, 240), rgba });
        [Blob::size, Blob::aspect, Blob::fill].map(|measure| median(&blobs, measure).unwrap())
    }

    #[test]
    fn squares_oblongs_and_diamonds_have_the_measures_of_their_geometry() {
        let is_near =
            |found: [f64; 3], expected: [f64; 3], within| DVec3::from(found).abs_diff_eq(expected.into(), within);
        assert!(is_near(measures_of(|x, y| [x / 12, y / 12]), [1.0; 3], 1e-6));
        assert!(is_near(measures_of(|x, y| [x / 12, y / 3]), [0.5, 4.0, 1.0], 1e-6));
        // Their diagonals are 24 pixels long.
        assert!(is_near(measures_of(|x, y| [(x + y) / 24, (240 + x - y) / 24]), [2_f64.sqrt(), 1.0, 0.5], 0.03));
    }
}
