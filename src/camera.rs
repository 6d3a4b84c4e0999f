//! The camera.

use std::ops::RangeInclusive;

use glam::{IVec2, Mat3, Vec2, Vec3};

use crate::{Error, Result};

pub(crate) const ORTHO_HEIGHTS: RangeInclusive<f32> = 1e-6..=1e9;

/// A camera in glTF's frame: right-handed, +Y up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where the camera is.
    pub eye: Vec3,
    /// A point in the middle of the picture.
    pub look_at: Vec3,
    /// The direction that is up in the picture, as nearly as `look_at` allows.
    pub up: Vec3,
    /// The vertical field of view, in degrees.
    pub fov_degrees: f32,
    /// Makes the camera orthographic: it shows this many scene units from bottom to top, and has no field of view.
    pub ortho_height: Option<f32>,
}

impl Camera {
    /// An upright camera with a field of view of 60°.
    pub fn new(eye: Vec3, look_at: Vec3) -> Self {
        Self { eye, look_at, up: Vec3::Y, fov_degrees: 60.0, ortho_height: None }
    }

    /// The camera's right, up and forward directions, as columns.
    pub fn axes(&self) -> Mat3 {
        let forward = (self.look_at - self.eye).normalize_or(Vec3::NEG_Z);
        let right = forward.cross(self.up).try_normalize().unwrap_or_else(|| {
            // Looking along `up`, any roll is as good as another.
            Vec3::X.reject_from(forward).normalize_or(Vec3::Z)
        });
        Mat3::from_cols(right, right.cross(forward), forward)
    }

    /// Half the width and height of the picture's plane, one unit ahead of the eye.
    pub fn half_extent(&self, size: Size) -> Vec2 {
        let half_height = self.ortho_height.map_or((self.fov_degrees.to_radians() / 2.0).tan(), |height| height / 2.0);
        Vec2::new(half_height * size.width as f32 / size.height as f32, half_height)
    }

    /// Where a point of the world is in a picture, in pixels from its top left corner. That may be outside of it. `None`
    /// if the point is behind the camera. Under `[view]` settings, [apply](crate::settings::ViewSettings::apply) them first.
    ///
    /// ```
    /// # use texel_splat::{Camera, Size, glam::{Vec3, vec2}};
    /// let camera = Camera::new(Vec3::Z, Vec3::ZERO);
    /// assert_eq!(camera.project(Vec3::ZERO, Size::new(640, 360)), Some(vec2(320.0, 180.0)));
    /// ```
    pub fn project(&self, point: Vec3, size: Size) -> Option<Vec2> {
        let Vec3 { x, y, z } = self.axes().transpose() * (point - self.eye);
        let extent = self.half_extent(size) * if self.ortho_height.is_some() { 1.0 } else { z };
        (z > 0.0).then(|| (Vec2::new(x, -y) / extent + 1.0) / 2.0 * size.to_uvec2().as_vec2())
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let fault = if !(self.eye.is_finite() && self.look_at.is_finite() && self.up.is_finite()) {
            "has a coordinate that is not a finite number".to_owned()
        } else if self.eye == self.look_at {
            format!("looks at its own position, {}", self.eye)
        } else if !(1.0..=170.0).contains(&self.fov_degrees) {
            format!("has a field of view of {}°; it must be from 1° to 170°", self.fov_degrees)
        } else if let Some(height) = self.ortho_height.filter(|height| !ORTHO_HEIGHTS.contains(height)) {
            format!("has an orthographic height of {height}; it must be from 0.000001 to 1000000000")
        } else {
            return Ok(());
        };
        Err(Error::Invalid(format!("the camera {fault}")))
    }
}

/// The size of a picture, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// Pixels across.
    pub width: u32,
    /// Pixels down.
    pub height: u32,
}

impl Size {
    /// A size of `width` × `height`.
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    pub(crate) fn to_uvec2(self) -> glam::UVec2 {
        glam::UVec2::new(self.width, self.height)
    }

    pub(crate) fn area(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }
}

impl std::fmt::Display for Size {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}x{}", self.width, self.height)
    }
}

/// A rectangle of whole pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    /// Its top left corner, from that of the picture.
    pub corner: IVec2,
    /// Its size.
    pub size: Size,
}

impl Rect {
    /// With its top left corner `x` from the left and `y` from the top.
    pub const fn new(x: i32, y: i32, width: u32, height: u32) -> Self {
        Self { corner: IVec2::new(x, y), size: Size::new(width, height) }
    }

    /// Its top left and bottom right corners.
    pub(crate) fn corners(self) -> [Vec2; 2] {
        [self.corner.as_vec2(), self.corner.as_vec2() + self.size.to_uvec2().as_vec2()]
    }
}

impl From<Size> for Rect {
    /// The whole of a picture.
    fn from(size: Size) -> Self {
        Self { corner: IVec2::ZERO, size }
    }
}
