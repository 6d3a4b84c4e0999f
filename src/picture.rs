//! Pixels in the host's memory.

use crate::Size;

/// A finished picture, or one to draw as a [`Sprite`](crate::Sprite).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// Its size.
    pub size: Size,
    /// sRGB and alpha, 8 bits each, rows from the top.
    pub rgba: Vec<u8>,
}
