//! Where each frame goes on the sheet. Pure functions.

use glam::UVec2;

use super::options::SpriteOptions;
use crate::{Error, Result, Size};

pub struct Layout {
    pub size: Size,
    /// The top left corner of each frame.
    pub corners: Vec<UVec2>,
}

/// A row for each run is easiest to read, and is kept unless it leaves more than half of the sheet empty.
const MOST_CELLS_PER_FRAME: u64 = 2;

impl Layout {
    /// Lays out runs of frames that have these lengths.
    pub fn new(runs: &[u64], options: &SpriteOptions) -> Result<Self> {
        let SpriteOptions { size: frame, padding, max_size, .. } = *options;
        let step = frame.to_uvec2() + padding;
        let most = ((max_size + padding) / step).as_u64vec2();
        let (count, longest) =
            (runs.iter().copied().fold(0, u64::saturating_add), runs.iter().copied().max().unwrap_or(1));
        let square = (count as f64 * f64::from(step.y) / f64::from(step.x)).sqrt().ceil() as u64;
        if count > most.element_product() {
            let span = |cells: u64, step: u32| cells.saturating_mul(step.into()) - u64::from(padding);
            return Err(Error::Unsupported(format!(
                "{count} frames of {frame} need a sheet of {}x{}, and a texture holds at most {max_size}x{max_size}; \
                 use fewer clips or directions, a lower frame rate or a smaller frame size",
                span(square, step.x),
                span(count.div_ceil(square), step.y)
            )));
        }
        let rows = runs.len() as u64;
        let has_rows =
            longest > 1 && longest <= most.x && rows <= most.y && longest * rows <= MOST_CELLS_PER_FRAME * count;
        let cells: Vec<[u64; 2]> = if has_rows {
            (0..).zip(runs).flat_map(|(row, &length)| (0..length).map(move |column| [column, row])).collect()
        } else {
            let columns = if longest == 1 { count } else { square }.clamp(count.div_ceil(most.y), most.x);
            (0..count).map(|index| [index % columns, index / columns]).collect()
        };
        let corners: Vec<_> = cells.into_iter().map(|cell| UVec2::from(cell.map(|it| it as u32)) * step).collect();
        let end = corners.iter().copied().fold(UVec2::ZERO, UVec2::max) + frame.to_uvec2();
        Ok(Self { size: Size::new(end.x, end.y), corners })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size_of(runs: &[u64], max_size: u32) -> Result<Size> {
        let options = SpriteOptions { size: Size::new(10, 20), padding: 2, max_size, ..SpriteOptions::default() };
        Layout::new(runs, &options).map(|layout| layout.size)
    }

    #[test]
    fn runs_get_rows_while_those_fit_and_are_packed_when_they_do_not() {
        assert_eq!(size_of(&[3, 3, 2], 100).unwrap(), Size::new(34, 64));
        assert_eq!(size_of(&[1; 8], 100).unwrap(), Size::new(94, 20));
        // 8 by 4 frames fill the largest sheet.
        assert_eq!(size_of(&[16, 16], 100).unwrap(), Size::new(94, 86));
        assert!(size_of(&[16, 17], 100).unwrap_err().to_string().contains("33 frames of 10x20 need a sheet of 94x108"));
        assert!(size_of(&[u64::MAX; 2], 100).is_err() && size_of(&[1], 12).is_err());
    }
}
