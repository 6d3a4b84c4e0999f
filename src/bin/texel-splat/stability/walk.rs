//! The figures of a walk: how much is redrawn, and how. They compare the identities of texels, in every frame.

use std::collections::VecDeque;

use serde::Serialize;
use texel_splat::Size;

use super::observation::{Observation, Rgba};
use super::share::Share;

/// Where each band of distance starts, in cells.
const BANDS: [f32; 5] = [0.0, 4.0, 8.0, 16.0, 32.0];
/// Frames are kept at least this far apart, in cells, which bounds the memory of a slow walk.
const KEPT_SPACING: f32 = 1.0 / 48.0;
/// `lone_pixels` is measured with texels of this many pixels. A much smaller texel may be one pixel by right.
pub const LONE_TEXEL_PIXELS: f32 = 6.0;

/// What `--show texel` gives the sky.
pub const SKY: Rgba = [0, 0, 0, 255];

#[derive(Clone, Debug, Serialize)]
pub struct WalkFigures {
    pub redrawn: f64,
    pub redrawn_by_distance: Vec<Band>,
    pub lone_pixels: f64,
    pub pop: f64,
    /// In the picture: the mean over the frames, and the most.
    pub texels: f64,
    pub most_texels: u64,
    pub cells_walked: f32,
}

#[derive(Clone, Debug, Serialize)]
pub struct Band {
    pub from_cells: f32,
    pub redrawn: f64,
    /// A share of the surface in view.
    pub share: f64,
}

pub struct WalkMeter {
    cell: f32,
    /// Frames of the last cell and one before it, each with the cells walked up to it.
    trail: VecDeque<(f32, Observation)>,
    walked: f32,
    redrawn: [Share; BANDS.len()],
    lone: Share,
    pop: f64,
    texel_counts: Vec<u64>,
}

impl WalkMeter {
    pub fn new(cell: f32) -> Self {
        let (trail, walked, redrawn, lone, pop, texel_counts) = Default::default();
        Self { cell, trail, walked, redrawn, lone, pop, texel_counts }
    }

    /// `large_texels` is the frame's `--show texel` with texels of [`LONE_TEXEL_PIXELS`].
    pub fn add(&mut self, frame: &Observation, previous: Option<&Observation>, large_texels: &[Rgba]) {
        self.texel_counts.push(distinct_texels(&frame.texels));
        self.lone.add(
            lone_pixels(large_texels, frame.sight.size),
            large_texels.iter().filter(|&&texel| texel != SKY).count() as u64,
        );
        if let Some(previous) = previous {
            self.walked += frame.sight.camera.eye.distance(previous.sight.camera.eye) / self.cell;
            let replaced = frame.follow_into(previous).filter(|point| point.is_shown && point.is_replaced).count();
            self.pop = self.pop.max(replaced as f64 / frame.texels.len() as f64);
        }

        let is_a_cell_back = |&(walked, _): &(f32, Observation)| walked <= self.walked - 1.0 + KEPT_SPACING / 2.0;
        while self.trail.get(1).is_some_and(is_a_cell_back) {
            self.trail.pop_front();
        }
        if let Some((_, earlier)) = self.trail.front().filter(|&kept| is_a_cell_back(kept)) {
            for point in frame.follow_into(earlier).filter(|point| point.is_shown) {
                let band = BANDS.partition_point(|&start| start * self.cell <= point.distance) - 1;
                self.redrawn[band].add(point.is_replaced.into(), 1);
            }
        }
        if self.trail.back().is_none_or(|(walked, _)| self.walked - walked >= KEPT_SPACING) {
            self.trail.push_back((self.walked, frame.clone()));
        }
    }

    pub fn figures(&self) -> WalkFigures {
        let mut all = Share::default();
        self.redrawn.iter().for_each(|band| all.add(band.part, band.whole));
        let band = |(from_cells, band): (f32, &Share)| {
            Some(Band { from_cells, redrawn: band.value()?, share: band.whole as f64 / all.whole as f64 })
        };
        WalkFigures {
            redrawn: all.value().unwrap_or(0.0),
            redrawn_by_distance: BANDS.into_iter().zip(&self.redrawn).filter_map(band).collect(),
            lone_pixels: self.lone.value().unwrap_or(0.0),
            pop: self.pop,
            texels: self.texel_counts.iter().sum::<u64>() as f64 / self.texel_counts.len().max(1) as f64,
            most_texels: self.texel_counts.iter().copied().max().unwrap_or(0),
            cells_walked: self.walked,
        }
    }
}

fn distinct_texels(texels: &[Rgba]) -> u64 {
    let mut seen = vec![0_u64; (1 << 24) / 64];
    for &[red, green, blue, _] in texels.iter().filter(|&&texel| texel != SKY) {
        let identity = u32::from_le_bytes([red, green, blue, 0]);
        seen[identity as usize / 64] |= 1 << (identity % 64);
    }
    seen.iter().map(|word| u64::from(word.count_ones())).sum()
}

fn lone_pixels(texels: &[Rgba], size: Size) -> u64 {
    let width = size.width as usize;
    let is_lone = |&(index, texel): &(usize, &Rgba)| {
        let beside =
            [index.checked_sub(1).filter(|_| index % width > 0), Some(index + 1).filter(|next| next % width > 0)];
        let mut neighbours = beside.into_iter().chain([index.checked_sub(width), Some(index + width)]).flatten();
        *texel != SKY && neighbours.all(|neighbour| texels.get(neighbour) != Some(texel))
    };
    texels.iter().enumerate().filter(is_lone).count() as u64
}

#[cfg(test)]
mod tests {
    use super::super::meter::tests::{SIDE, wall};
    use super::*;

    /// The wall is 20 units away, and a cell is 2.
    fn measure(frames: &[Observation]) -> WalkFigures {
        let mut meter = WalkMeter::new(2.0);
        for (index, frame) in frames.iter().enumerate() {
            meter.add(frame, frames[..index].last(), &frame.texels);
        }
        meter.figures()
    }

    #[test]
    fn a_replaced_texel_counts_for_one_cell_and_pops_once_whatever_its_colour() {
        let mut frames: Vec<_> = (0..7).map(|step| wall(step, 0)).collect();
        assert_eq!((measure(&frames).redrawn, measure(&frames).pop), (0.0, 0.0));
        for frame in &mut frames[3..] {
            frame.texels[..10 * SIDE].iter_mut().for_each(|texel| texel[2] = 9);
        }
        let figures = measure(&frames);
        // Frames 2 to 6 have a cell behind them, and a quarter of frames 3 and 4 is new since then.
        assert_eq!((figures.redrawn, figures.cells_walked), (0.5 / 5.0, 3.0));
        // One column has only just come into view.
        assert_eq!(figures.pop, 0.25 * 39.0 / 40.0);
        assert_eq!(figures.redrawn_by_distance.iter().map(|band| band.from_cells).collect::<Vec<_>>(), [8.0, 16.0]);
        assert_eq!(figures.most_texels, (SIDE * SIDE) as u64);
    }

    #[test]
    fn a_pixel_is_lone_only_if_no_neighbour_shares_its_texel() {
        let [a, b] = [[1, 0, 0, 255], [2, 0, 0, 255]];
        assert_eq!(lone_pixels(&[a, b, a, b, a, b], Size::new(3, 2)), 6);
        assert_eq!(lone_pixels(&[a, b, a, a, SKY, b], Size::new(3, 2)), 3);
    }
}
