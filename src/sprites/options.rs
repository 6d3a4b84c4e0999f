//! What a sheet is asked to be.

use std::str::FromStr;

use glam::DVec3;

use crate::settings::check_range;
use crate::{Error, Result, Size};

/// The axis of its file along which a figure looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Facing {
    /// `+z`, as glTF asks.
    PlusZ,
    /// `+x`.
    PlusX,
    /// `-z`, as in VRM 0.
    MinusZ,
    /// `-x`.
    MinusX,
}

impl Facing {
    /// Round from +Z toward +X.
    pub(super) fn degrees(self) -> f32 {
        90.0 * f32::from(self as u8)
    }
}

impl FromStr for Facing {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "+z" | "z" => Ok(Self::PlusZ),
            "+x" | "x" => Ok(Self::PlusX),
            "-z" => Ok(Self::MinusZ),
            "-x" => Ok(Self::MinusX),
            _ => Err(Error::Invalid(format!("`{text}` is not one of +z, -z, +x, -x"))),
        }
    }
}

/// How [`Renderer::draw_sprites`](crate::Renderer::draw_sprites) makes a sheet. Clips, light and style come from the
/// renderer's settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpriteOptions {
    /// The size of one frame.
    pub size: Size,
    /// How many ways the figure faces, evenly spaced. The first is toward the viewer.
    pub directions: u32,
    /// Where the figure looks in its file. `None` takes +Z, or −Z for a VRM 0 avatar.
    pub facing: Option<Facing>,
    /// Where it stands, in its file's coordinates. `None` finds its feet.
    pub anchor: Option<DVec3>,
    /// How far the camera looks down.
    pub pitch_degrees: f32,
    /// Frames for each second of a clip.
    pub fps: f32,
    /// Pixels for each scene unit. `None` takes the most at which every frame fits.
    pub scale: Option<f32>,
    /// Whether a dark line one pixel wide runs around the figure.
    pub outline: bool,
    /// Whether the figure stands on a round shadow.
    pub shadow: bool,
    /// Whether `light.indirect` applies. What a clip moves bounces no light, so clips may then be lit differently.
    pub indirect_light: bool,
    /// Clear pixels between frames.
    pub padding: u32,
    /// Whether a normal map is made too.
    pub normals: bool,
    /// Whether the palette is kept to 255 colours, so that with one for clear pixels it fits an indexed image.
    pub indexed: bool,
    /// The most pixels along a side of the sheet.
    pub max_size: u32,
}

impl Default for SpriteOptions {
    fn default() -> Self {
        Self {
            size: Size::new(64, 64),
            directions: 8,
            facing: None,
            anchor: None,
            pitch_degrees: 30.0,
            fps: 12.0,
            scale: None,
            outline: false,
            shadow: false,
            indirect_light: false,
            padding: 0,
            normals: false,
            indexed: false,
            max_size: 16_384,
        }
    }
}

impl SpriteOptions {
    /// Checks that every number is in its range.
    pub fn validate(&self) -> Result<()> {
        check_range("a frame's width", self.size.width, 8, 4096)?;
        check_range("a frame's height", self.size.height, 8, 4096)?;
        check_range("the number of directions", self.directions, 1, 360)?;
        check_range("the pitch", self.pitch_degrees, -90.0, 90.0)?;
        if self.anchor.is_some_and(|anchor| !anchor.as_vec3().is_finite()) {
            return Err(Error::Invalid("the anchor has a NaN or an infinity".into()));
        }
        check_range("the frame rate", self.fps, 0.01, 1000.0)?;
        check_range("the scale", self.scale.unwrap_or(1.0), 1e-5, 1e6)?;
        check_range("the padding", self.padding, 0, 256)?;
        check_range("the sheet's largest size", self.max_size, 8, 16_384)
    }
}
