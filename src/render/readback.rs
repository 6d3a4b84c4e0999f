//! Reading the last frame back to the host.

use super::renderer::Renderer;
use super::state::RenderState;
use super::view::camera::ViewRecord;
use super::view::targets::{Pixel, Targets};
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::PassRecorder;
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
        let size = self.state.view.size();
        let bytes = 4 * size.area();
        let target = self.read(bytes, |pass, targets, target| pass.read_image(&targets.picture, target))?;
        Ok(Picture { size, rgba: target.mapped()[..bytes as usize].to_vec() })
    }

    /// Waits for the last frame, and returns for each pixel the distance along the camera's axis of what it
    /// shows: infinity for sky. In `direct` mode that is the true geometry at the pixel's centre.
    pub fn read_depth(&mut self) -> Result<Vec<f32>> {
        let camera = self.wait_for_picture()?;
        let bytes = self.state.view.targets.pixels.size;
        let target = self.read(bytes, |pass, targets, target| pass.gather(&[(&targets.pixels, bytes)], target))?;
        let stored = target.mapped().as_chunks::<{ size_of::<Pixel>() }>().0;
        let depth_at = |pixel| bytemuck::pod_read_unaligned::<Pixel>(&stored[camera.pixel_index(pixel)]).depth;
        let pixels = (0..camera.size.y).flat_map(|y| (0..camera.size.x).map(move |x| glam::uvec2(x, y)));
        Ok(pixels.map(|pixel| camera.distance_from_camera(depth_at(pixel))).collect())
    }

    /// The visibility buffer: each pixel's instance and triangle. It is undefined for the sky.
    pub(super) fn read_triangles(&mut self) -> Result<Vec<glam::UVec2>> {
        self.wait_for_picture()?;
        let bytes = size_of::<glam::UVec2>() * self.state.view.size().area() as usize;
        let target =
            self.read(bytes as u64, |pass, targets, target| pass.read_image(targets.true_triangles(), target))?;
        Ok(bytemuck::pod_collect_to_vec(&target.mapped()[..bytes]))
    }

    /// Returns the picture's camera.
    fn wait_for_picture(&mut self) -> Result<ViewRecord> {
        self.wait()?;
        self.state.view.shown.ok_or_else(|| Error::Invalid("no frame has been drawn at this size yet".into()))
    }

    fn read(&mut self, bytes: u64, copy: impl FnOnce(&mut PassRecorder<'_>, &Targets, &Buffer)) -> Result<Buffer> {
        self.read_after(bytes, |_, _| Ok(()), copy)
    }

    /// Runs `passes` first. Every frame must have finished, so any slot is free.
    pub(super) fn read_after(
        &mut self,
        bytes: u64,
        passes: impl FnOnce(&mut FrameRecorder<'_>, &RenderState) -> Result<()>,
        copy: impl FnOnce(&mut PassRecorder<'_>, &Targets, &Buffer),
    ) -> Result<Buffer> {
        let target = Buffer::readback(&self.context.device, "read-back", bytes)?;
        let mut frame = self.frames.begin(0, &mut self.context)?;
        frame.wait_for_everything();
        passes(&mut frame, &self.state)?;
        frame.pass("read back", &[], |pass| {
            copy(pass, &self.state.view.targets, &target);
            Ok(())
        })?;
        let batches = frame.finish()?;
        self.frames.submit(0, &batches, None)?;
        self.frames.wait(0)?;
        Ok(target)
    }
}
