//! Looping animated PNG.

use std::io::Write;

use anyhow::Result;

use super::film::Film;
use crate::output::png::{self, Pixels};

pub fn write(film: &mut Film, file: &mut dyn Write) -> Result<()> {
    const FOR_EVER: u32 = 0;
    let mut encoder = png::encoder(file, film.size, Pixels::Colors);
    encoder.set_animated(film.shot.frames, FOR_EVER)?;
    // A delay is a fraction of 16-bit numbers. This one is exact for whole rates and for those like 29.97.
    let numerator = if film.shot.fps <= 600.0 { 100 } else { 1 };
    encoder.set_frame_delay(numerator, (film.shot.fps * f64::from(numerator)).round() as u16)?;
    let mut writer = encoder.write_header()?;
    film.for_each_picture(|_, picture| Ok(writer.write_image_data(&picture.rgba)?))?;
    Ok(writer.finish()?)
}
