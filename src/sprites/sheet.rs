//! A finished sheet.

use std::ops::Range;

use glam::UVec2;

use crate::{Palette, Picture, Size};

/// Frames of one size, neither trimmed nor rotated, in one picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SpriteSheet {
    /// Each pixel is clear, or opaque and a colour of `palette`.
    pub picture: Picture,
    /// In the same layout, if asked for: X right, Y up and Z toward the viewer, from −1 to 1 as 0 to 255.
    pub normals: Option<Picture>,
    /// The sheet's colours.
    pub palette: Palette,
    /// The size of every frame.
    pub frame_size: Size,
    /// Where the figure stands in every frame, in pixels from its top left corner.
    pub anchor: UVec2,
    /// Pixels for each scene unit.
    pub scale: f32,
    /// Clip by clip, then direction by direction.
    pub frames: Vec<SpriteFrame>,
    /// One for each clip in each direction.
    pub tags: Vec<SpriteTag>,
}

impl SpriteSheet {
    /// One frame of `picture`, which is the sheet's own or its normal map.
    pub fn cut(&self, picture: &Picture, frame: &SpriteFrame) -> Picture {
        let (size, corner) = (self.frame_size, frame.corner.as_usizevec2());
        let rows = picture.rgba.chunks(4 * picture.size.width as usize).skip(corner.y).take(size.height as usize);
        Picture { size, rgba: rows.flat_map(|row| &row[4 * corner.x..][..4 * size.width as usize]).copied().collect() }
    }
}

/// A clip that gets a sheet of its own, as it is known before anything is drawn.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpriteClip {
    /// No other clip of the same export has it.
    pub name: String,
    /// As the sheet will have them.
    pub tags: Vec<SpriteTag>,
}

/// One frame of a [`SpriteSheet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpriteFrame {
    /// Its top left corner in the picture.
    pub corner: UVec2,
    /// How long it shows.
    pub milliseconds: u32,
}

/// A clip in one direction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpriteTag {
    /// Such as `Walk_SE`.
    pub name: String,
    /// Its places in [`SpriteSheet::frames`].
    pub frames: Range<usize>,
    /// Whether its first frame follows on from its last.
    pub loops: bool,
}
