//! A value for each pixel of a picture.

use std::io::Cursor;
use std::ops::Index;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use texel_splat::glam::IVec2;
use texel_splat::{Picture, Size};

use crate::output::png::{Pixels, encoder};

/// The size of every picture that `check` draws.
pub const SIZE: Size = Size::new(240, 135);

/// sRGB.
pub type Rgb = [u8; 3];

#[derive(Clone)]
pub struct Grid<T>(Vec<T>);

pub fn pixels() -> impl Iterator<Item = IVec2> {
    (0..SIZE.height as i32).flat_map(|y| (0..SIZE.width as i32).map(move |x| IVec2::new(x, y)))
}

impl<T> Grid<T> {
    pub fn from_fn(value_at: impl FnMut(IVec2) -> T) -> Self {
        Self(pixels().map(value_at).collect())
    }

    /// From rows, top first.
    pub fn from_values(values: Vec<T>) -> Result<Self> {
        ensure!(values.len() == pixels().count(), "the picture is not of {SIZE}");
        Ok(Self(values))
    }

    pub fn values(&self) -> &[T] {
        &self.0
    }

    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Grid<U> {
        Grid(self.0.iter().map(convert).collect())
    }

    /// The values in the square that reaches `radius` pixels from `pixel`.
    pub fn around(&self, pixel: IVec2, radius: i32) -> impl Iterator<Item = &T> {
        let last = IVec2::new(SIZE.width as i32, SIZE.height as i32) - 1;
        let (low, high) = ((pixel - radius).max(IVec2::ZERO), (pixel + radius).min(last));
        (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| &self[IVec2::new(x, y)]))
    }
}

/// Whether the picture goes on for `margin` pixels all around. Nearer its border, an edge may be just out of view.
pub fn is_inside(pixel: IVec2, margin: i32) -> bool {
    pixel.min_element() >= margin && pixel.x + margin < SIZE.width as i32 && pixel.y + margin < SIZE.height as i32
}

impl<T: Copy + PartialEq> Grid<Option<T>> {
    /// Keeps the values that are the same for `margin` pixels all around.
    pub fn away_from_edges(&self, margin: i32) -> Self {
        let is_even = |pixel| is_inside(pixel, margin) && self.around(pixel, margin).all(|&other| other == self[pixel]);
        Self::from_fn(|pixel| self[pixel].filter(|_| is_even(pixel)))
    }
}

impl Grid<Rgb> {
    pub fn of_picture(picture: &Picture) -> Result<Self> {
        Self::of_rgba(&picture.rgba)
    }

    /// Reads a file that [`Self::save`] wrote.
    pub fn of_png(bytes: &[u8]) -> Result<Self> {
        let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info()?;
        let mut rgba = vec![0; reader.output_buffer_size().context("the picture is too large")?];
        reader.next_frame(&mut rgba)?;
        Self::of_rgba(&rgba)
    }

    fn of_rgba(rgba: &[u8]) -> Result<Self> {
        Self::from_values(rgba.as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect())
    }

    pub fn save(&self, file: &Path) -> Result<()> {
        let rgba = Vec::from_iter(self.0.iter().flat_map(|&[red, green, blue]| [red, green, blue, u8::MAX]));
        let mut bytes = Vec::new();
        encoder(&mut bytes, SIZE, Pixels::Colors).write_header()?.write_image_data(&rgba)?;
        Ok(std::fs::write(file, bytes)?)
    }
}

impl<T> Index<IVec2> for Grid<T> {
    type Output = T;

    fn index(&self, pixel: IVec2) -> &T {
        &self.0[(pixel.y * SIZE.width as i32 + pixel.x) as usize]
    }
}
