//! The way that the probes' lattice faces.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use glam::{EulerRot, Mat3};

use super::declare::stored_as_text;
use crate::{Camera, Error, Result};

/// A camera that has the lattice's heading sees all its texels as upright squares.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Heading {
    /// To a renderer, the same as `None`. The program puts in the camera's for a picture or a path that never turns.
    Auto,
    /// The lattice keeps to the world's axes.
    None,
    /// In degrees. With all three at 0, it faces along −Z.
    Toward {
        /// To the left, about +Y.
        yaw: f32,
        /// Up.
        pitch: f32,
        /// Counter-clockwise, as the camera sees it.
        roll: f32,
    },
}

impl Heading {
    /// The way that a camera faces.
    ///
    /// ```
    /// use texel_splat::{Camera, Settings, glam::vec3, settings::Heading};
    ///
    /// let mut settings = Settings::default();
    /// settings.probe.heading = Heading::of(&Camera::new(vec3(5.0, 5.0, 5.0), vec3(0.0, 0.0, 0.0)));
    /// assert_eq!(settings.probe.heading.to_string(), "45,-35.26");
    /// ```
    pub fn of(camera: &Camera) -> Self {
        let axes = camera.axes();
        let (yaw, pitch, roll) = Mat3 { z_axis: -axes.z_axis, ..axes }.to_euler(EulerRot::YXZ);
        // In hundredths, so that cameras which differ by rounding have one heading. Adding zero turns −0 into 0.
        let [yaw, pitch, roll] = [yaw, pitch, roll].map(|angle| (100.0 * angle.to_degrees()).round() / 100.0 + 0.0);
        Self::Toward { yaw, pitch, roll }
    }

    /// From the lattice's own axes to the world's.
    pub(crate) fn rotation(self) -> Option<Mat3> {
        let Self::Toward { yaw, pitch, roll } = self else { return None };
        Some(Mat3::from_euler(EulerRot::YXZ, yaw.to_radians(), pitch.to_radians(), roll.to_radians()))
    }
}

impl Display for Heading {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Auto => formatter.write_str("auto"),
            Self::None => formatter.write_str("none"),
            Self::Toward { yaw, pitch, roll: 0.0 } => write!(formatter, "{yaw},{pitch}"),
            Self::Toward { yaw, pitch, roll } => write!(formatter, "{yaw},{pitch},{roll}"),
        }
    }
}

impl FromStr for Heading {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let words = text.split([',', ' ', '\t', '[', ']']).filter(|word| !word.is_empty());
        let angles = words.map(str::parse).collect::<Result<Vec<f32>, _>>().unwrap_or_default();
        match (text.trim().to_lowercase().as_str(), &angles[..]) {
            ("auto", _) => Ok(Self::Auto),
            ("none", _) => Ok(Self::None),
            (_, &[yaw, pitch]) => Ok(Self::Toward { yaw, pitch, roll: 0.0 }),
            (_, &[yaw, pitch, roll]) => Ok(Self::Toward { yaw, pitch, roll }),
            _ => Err(Error::Invalid(format!(
                "`{text}` is not auto, none, or a yaw and a pitch in degrees, such as 45,-35"
            ))),
        }
    }
}

stored_as_text!(Heading);
