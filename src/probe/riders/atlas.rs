//! Lays out the windows that a frame captures in one image, so that one pass draws them all. Pure functions.

use glam::{IVec2, UVec2};

use super::windows::Window;

/// A sheet has at most this many texels a side, unless it holds one window that is larger.
const LARGEST_SHEET: u32 = 2048;
/// A window lies this many texels from its place on its side, or a multiple. A dither then has the same phase there.
const PERIOD: i32 = 4;

/// Where a window is captured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spot {
    pub sheet: u32,
    /// From a place on its side to that in the image.
    pub to_image: IVec2,
}

/// What is drawn in one pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sheet {
    pub size: UVec2,
}

/// Gives each window a spot. One that is cut from its mover has a sheet to itself, whose edge clips what is drawn.
pub fn pack(windows: &[Window]) -> (Vec<Sheet>, Vec<Spot>) {
    let (mut sheets, mut spots) = (Vec::new(), vec![Spot::default(); windows.len()]);
    let (mut framing, cut): (Vec<_>, Vec<_>) = (0..windows.len()).partition(|&index| windows[index].face.is_none());
    framing.sort_by_key(|&index| std::cmp::Reverse(windows[index].size().y));
    let sizes = || framing.iter().map(|&index| windows[index].size() + PERIOD as u32);
    let squarest = sizes().map(|size| u64::from(size.element_product())).sum::<u64>().isqrt();
    let width = sizes().map(|size| size.x).fold(squarest.min(LARGEST_SHEET.into()) as u32, u32::max);
    // On shelves, the tallest first.
    let mut cursor = UVec2::ZERO;
    for &index in &framing {
        let room = windows[index].size() + PERIOD as u32;
        if cursor.x + room.x > width {
            cursor = UVec2::new(0, sheets.last().map_or(0, |sheet: &Sheet| sheet.size.y));
        }
        if sheets.is_empty() || cursor.y + room.y > LARGEST_SHEET {
            sheets.push(Sheet { size: UVec2::ZERO });
            cursor = UVec2::ZERO;
        }
        spots[index] = put(&windows[index], cursor, &mut sheets);
        cursor.x = (windows[index].end + spots[index].to_image).x as u32;
    }
    for index in cut {
        sheets.push(Sheet { size: UVec2::ZERO });
        spots[index] = put(&windows[index], UVec2::ZERO, &mut sheets);
    }
    (sheets, spots)
}

/// On the last sheet, at `corner` or just after it.
fn put(window: &Window, corner: UVec2, sheets: &mut [Sheet]) -> Spot {
    // The world's faces have a border of one texel, and the dither allows for that.
    let first = corner.as_ivec2() + (window.first + 1 - corner.as_ivec2()).rem_euclid(IVec2::splat(PERIOD));
    let sheet = sheets.len() - 1;
    sheets[sheet].size = sheets[sheet].size.max(first.as_uvec2() + window.size());
    Spot { sheet: sheet as u32, to_image: first - window.first }
}
