//! Looping GIF. A frame keeps its exact colours if it has at most 256.

use std::collections::{BTreeMap, HashMap};
use std::io::Write;

use anyhow::{Result, bail};
use color_quant::NeuQuant;
use gif::{DisposalMethod, Encoder, Frame, Repeat};

use super::film::Film;

type Rgba = [u8; 4];

const CLEAR: Rgba = [0; 4];
/// In hundredths of a second. Browsers play a shorter delay as a tenth of a second.
const SHORTEST_DELAY: f64 = 2.0;
/// The highest rate that plays at its own pace.
pub const MOST_FPS: f64 = 100.0 / SHORTEST_DELAY;
/// How many frames the shared palette is learnt from.
const PREVIEWS: u32 = 8;

pub fn write(film: &mut Film, file: &mut dyn Write) -> Result<()> {
    let (Ok(width), Ok(height)) = (u16::try_from(film.size.width), u16::try_from(film.size.height)) else {
        bail!("a GIF is at most 65535 pixels wide and high");
    };
    let fps = film.shot.fps;
    if film.shot.frames > 1 && fps > MOST_FPS {
        log::warn!("a GIF plays at most 50 frames a second, so this one runs slow; give --fps 50, or write an APNG");
    }
    let mut shared = SharedPalette::learn(film)?;
    let mut encoder = Encoder::new(file, width, height, &[])?;
    encoder.set_repeat(Repeat::Infinite)?;
    film.for_each_picture(|index, picture| {
        let pixels = picture.rgba.as_chunks().0;
        let frame = exact_frame(pixels).unwrap_or_else(|| shared.nearest_frame(pixels));
        // `Background` clears each frame, so that it does not show through the next one's transparent sky.
        let dispose = DisposalMethod::Background;
        Ok(encoder.write_frame(&Frame { width, height, delay: delay(index, fps), dispose, ..frame })?)
    })?;
    encoder.into_inner()?;
    Ok(())
}

/// Rounds the frame's start and end rather than its length, so that the error does not add up.
fn delay(frame: u32, fps: f64) -> u16 {
    let start = |frame: u32| (f64::from(frame) * (100.0 / fps).max(SHORTEST_DELAY)).round();
    (start(frame + 1) - start(frame)) as u16
}

/// A GIF's pixel is either opaque or clear.
fn flatten([red, green, blue, alpha]: Rgba) -> Rgba {
    if alpha < 128 { CLEAR } else { [red, green, blue, u8::MAX] }
}

fn exact_frame(pixels: &[Rgba]) -> Option<Frame<'static>> {
    let mut indices = HashMap::new();
    let mut palette = Vec::new();
    let mut buffer = Vec::with_capacity(pixels.len());
    for run in pixels.chunk_by(Rgba::eq) {
        let color = flatten(run[0]);
        let index = *indices.entry(color).or_insert_with(|| {
            palette.extend(&color[..3]);
            palette.len() / 3 - 1
        });
        buffer.extend(std::iter::repeat_n(u8::try_from(index).ok()?, run.len()));
    }
    let transparent = indices.get(&CLEAR).map(|&index| index as u8);
    Some(Frame { buffer: buffer.into(), palette: Some(palette), transparent, ..Frame::default() })
}

/// One palette for all frames that have too many colours. With one each, a texel would flicker from frame to frame.
struct SharedPalette {
    quantizer: NeuQuant,
    warned: bool,
}

impl SharedPalette {
    const CLEAR_INDEX: u8 = u8::MAX;

    fn learn(film: &mut Film) -> Result<Self> {
        let previews = PREVIEWS.min(film.shot.frames);
        let mut counts = BTreeMap::<Rgba, usize>::new();
        // Backwards in time, so that each frame is a cut and none leaves a crossfade for the film's first.
        for preview in (0..previews).rev() {
            let picture = film.preview(preview * film.shot.frames / previews)?;
            for run in picture.rgba.as_chunks().0.chunk_by(Rgba::eq) {
                *counts.entry(flatten(run[0])).or_default() += run.len();
            }
        }
        counts.remove(&CLEAR);
        Ok(Self::of(&counts))
    }

    fn of(counts: &BTreeMap<Rgba, usize>) -> Self {
        const ENOUGH_SAMPLES: usize = 100_000;
        // A colour weighs the square root of its count, so that the sky does not crowd out a lantern.
        let samples: Vec<Rgba> =
            counts.iter().flat_map(|(&color, count)| std::iter::repeat_n(color, count.isqrt())).collect();
        let samples = samples.repeat(ENOUGH_SAMPLES.div_ceil(samples.len().max(1)));
        Self { quantizer: NeuQuant::new(1, Self::CLEAR_INDEX.into(), samples.as_flattened()), warned: false }
    }

    fn nearest_frame(&mut self, pixels: &[Rgba]) -> Frame<'static> {
        if !std::mem::replace(&mut self.warned, true) {
            log::info!("a frame has over 256 colours, so the GIF approximates them; an APNG would be exact");
        }
        let mut buffer = Vec::with_capacity(pixels.len());
        for run in pixels.chunk_by(Rgba::eq) {
            let index = match flatten(run[0]) {
                CLEAR => Self::CLEAR_INDEX,
                color => self.quantizer.index_of(&color) as u8,
            };
            buffer.extend(std::iter::repeat_n(index, run.len()));
        }
        let palette = [self.quantizer.color_map_rgb(), vec![0; 3]].concat();
        Frame {
            buffer: buffer.into(),
            palette: Some(palette),
            transparent: Some(Self::CLEAR_INDEX),
            ..Frame::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn colors_of(frame: &Frame) -> Vec<Rgba> {
        let palette = frame.palette.as_ref().unwrap().as_chunks::<3>().0;
        let color = |&index: &u8| {
            let [red, green, blue] = palette[usize::from(index)];
            if frame.transparent == Some(index) { CLEAR } else { [red, green, blue, 255] }
        };
        frame.buffer.iter().map(color).collect()
    }

    #[test]
    fn delays_keep_time_and_are_never_too_short_to_play() {
        assert_eq!((0..30).map(|frame| delay(frame, 30.0)).sum::<u16>(), 100);
        assert!((0..60).all(|frame| delay(frame, 60.0) == 2));
    }

    #[test]
    fn up_to_256_colors_are_kept_exactly() {
        let mut pixels: Vec<Rgba> = (0..255).map(|grey| [grey, grey, grey, 255]).chain([CLEAR]).collect();
        assert_eq!(colors_of(&exact_frame(&pixels).unwrap()), pixels);
        pixels.push([1, 2, 3, 255]);
        assert!(exact_frame(&pixels).is_none());
    }

    #[test]
    fn more_colors_come_out_close_and_the_same_in_every_frame() {
        let ramp: Vec<Rgba> =
            (0..1024_u32).map(|step| [(step / 32 * 4) as u8, (step % 32 * 4) as u8, 0, 255]).collect();
        let mut shared = SharedPalette::of(&ramp.iter().map(|&color| (color, 1)).collect());
        let whole = colors_of(&shared.nearest_frame(&ramp));
        assert!(whole.as_flattened().iter().zip(ramp.as_flattened()).all(|(a, b)| a.abs_diff(*b) <= 12));
        let part = colors_of(&shared.nearest_frame(&[&ramp[..300], &[CLEAR]].concat()));
        assert_eq!(part, [&whole[..300], &[CLEAR]].concat());
    }
}
