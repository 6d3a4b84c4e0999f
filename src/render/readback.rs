//! Reading the last frame back to the host.

use super::passes::present;
use super::renderer::Renderer;
use super::screen::Screen;
use super::state::RenderState;
use super::view::View;
use super::view::camera::ViewRecord;
use super::view::targets::Pixel;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::PassRecorder;
use crate::gpu::render_pass::AttachmentImages;
use crate::{Error, Picture, Result};

impl Renderer {
    /// Waits for the last frame, and returns its picture: all views, their billboards and the HUD.
    pub fn read_picture(&mut self) -> Result<Picture> {
        if self.screen.is_one_view() {
            return self.read_view(0);
        }
        self.wait()?;
        self.screen.areas.first().ok_or_else(not_drawn)?;
        let (size, device) = (self.screen.size, &self.context.device);
        let images = AttachmentImages::new(device, present::IN_MEMORY, size, None)?;
        let framebuffer = images.framebuffer(device, present::memory_target())?;
        let target = self.read_after(
            4 * size.area(),
            |frame, state, screen| present::picture(frame, screen, &state.views, &framebuffer),
            |pass, _, target| pass.read_image(&images.images[0], target),
        )?;
        let pixels = target.mapped()[..4 * size.area() as usize].as_chunks().0;
        Ok(Picture { size, rgba: pixels.iter().copied().flat_map(with_straight_alpha).collect() })
    }

    /// Waits for the last frame, and returns the picture of one of its views, with nothing drawn over it.
    ///
    /// ```no_run
    /// # use texel_splat::{Renderer, Settings, Size};
    /// # let mut renderer = Renderer::new(&Settings::default(), Size::new(640, 360))?;
    /// let photo = renderer.read_view(0)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn read_view(&mut self, index: usize) -> Result<Picture> {
        self.wait_for_view(index)?;
        let size = self.state.views[index].size();
        let bytes = 4 * size.area();
        let target = self.read(bytes, |pass, views, target| pass.read_image(&views[index].targets.picture, target))?;
        Ok(Picture { size, rgba: target.mapped()[..bytes as usize].to_vec() })
    }

    /// Waits for the last frame, and returns for each pixel of its first view the distance along the camera's axis of what it
    /// shows: infinity for sky. In `direct` mode that is the true geometry at the pixel's centre.
    pub fn read_depth(&mut self) -> Result<Vec<f32>> {
        let camera = self.wait_for_view(0)?;
        let bytes = self.state.views[0].targets.pixels.size;
        let target =
            self.read(bytes, |pass, views, target| pass.gather(&[(&views[0].targets.pixels, bytes)], target))?;
        let stored = target.mapped().as_chunks::<{ size_of::<Pixel>() }>().0;
        let depth_at = |pixel| bytemuck::pod_read_unaligned::<Pixel>(&stored[camera.pixel_index(pixel)]).depth;
        let pixels = (0..camera.size.y).flat_map(|y| (0..camera.size.x).map(move |x| glam::uvec2(x, y)));
        Ok(pixels.map(|pixel| camera.distance_from_camera(depth_at(pixel))).collect())
    }

    /// The visibility buffer: each pixel's instance and triangle. It is undefined for the sky.
    pub(super) fn read_triangles(&mut self) -> Result<Vec<glam::UVec2>> {
        self.wait_for_view(0)?;
        let bytes = size_of::<glam::UVec2>() * self.state.views[0].size().area() as usize;
        let target =
            self.read(bytes as u64, |pass, views, target| pass.read_image(views[0].targets.true_triangles(), target))?;
        Ok(bytemuck::pod_collect_to_vec(&target.mapped()[..bytes]))
    }

    /// Returns the view's camera.
    fn wait_for_view(&mut self, index: usize) -> Result<ViewRecord> {
        self.wait()?;
        let count = self.state.views.len();
        let no_such = || Error::Invalid(format!("there is no view {index}; the last frame had {count}"));
        self.state.views.get(index).ok_or_else(no_such)?.shown.ok_or_else(not_drawn)
    }

    fn read(&mut self, bytes: u64, copy: impl FnOnce(&mut PassRecorder<'_>, &[View], &Buffer)) -> Result<Buffer> {
        self.read_after(bytes, |_, _, _| Ok(()), copy)
    }

    /// Runs `passes` first. Every frame must have finished, so any slot is free.
    pub(super) fn read_after(
        &mut self,
        bytes: u64,
        passes: impl FnOnce(&mut FrameRecorder<'_>, &RenderState, &Screen) -> Result<()>,
        copy: impl FnOnce(&mut PassRecorder<'_>, &[View], &Buffer),
    ) -> Result<Buffer> {
        let target = Buffer::readback(&self.context.device, "read-back", bytes)?;
        let mut frame = self.frames.begin(0, &mut self.context)?;
        frame.wait_for_everything();
        passes(&mut frame, &self.state, &self.screen)?;
        frame.pass("read back", &[], |pass| {
            copy(pass, &self.state.views, &target);
            Ok(())
        })?;
        let batches = frame.finish()?;
        self.frames.submit(0, &batches, None)?;
        self.frames.wait(0)?;
        Ok(target)
    }
}

fn not_drawn() -> Error {
    Error::Invalid("no frame has been drawn at this size yet".into())
}

fn with_straight_alpha([red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
    let divided = |channel: u8| (255 * u32::from(channel) + u32::from(alpha / 2)) / u32::from(alpha.max(1));
    let [red, green, blue] = [red, green, blue].map(|channel| divided(channel).min(255) as u8);
    [red, green, blue, alpha]
}
