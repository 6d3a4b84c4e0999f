//! Reading the last frame back to the host.

use ash::vk;

use super::Renderer;
use super::shared::{Pixel, bytes_of};
use crate::gpu::buffer::Buffer;
use crate::gpu::frames::run_once;
use crate::gpu::recorder::Commands;
use crate::{Error, Result, Size};

/// A finished picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// Its size.
    pub size: Size,
    /// sRGB and alpha, 8 bits each, rows from the top.
    pub rgba: Vec<u8>,
}

impl Renderer {
    /// Waits for the last frame, and returns its picture.
    pub fn read_picture(&mut self) -> Result<Picture> {
        self.wait_for_picture()?;
        let size = self.screen.size;
        let rgba = self.read(
            4 * size.area(),
            |commands, target| self.screen.picture.copy_to(commands, target),
            <[u8]>::to_vec,
        )?;
        Ok(Picture { size, rgba })
    }

    /// Waits for the last frame, and returns for each pixel the distance along the camera's axis of what it
    /// shows: infinity for sky. In `direct` mode that is the true geometry at the pixel's centre.
    pub fn read_depth(&mut self) -> Result<Vec<f32>> {
        let near = self.wait_for_picture()?;
        let region = [vk::BufferCopy::default().size(bytes_of::<Pixel>(self.screen.size.area()))];
        let copy =
            |commands: &Commands, target: &Buffer| commands.copy(self.screen.pixels.handle(), target.handle(), &region);
        self.read(region[0].size, copy, |bytes| {
            bytes
                .chunks_exact(size_of::<Pixel>())
                .map(|pixel| near / bytemuck::pod_read_unaligned::<Pixel>(pixel).depth)
                .collect()
        })
    }

    /// Returns the picture's near plane.
    fn wait_for_picture(&mut self) -> Result<f32> {
        self.wait()?;
        self.history.shown_near.ok_or_else(|| Error::Invalid("no frame has been drawn at this size yet".into()))
    }

    fn read<T>(&self, bytes: u64, copy: impl FnOnce(&Commands, &Buffer), decode: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let target = Buffer::readback(&self.device, "read-back", bytes)?;
        run_once(&self.device, "read back", |commands| copy(commands, &target))?;
        Ok(decode(&target.mapped()[..bytes as usize]))
    }
}
