//! Showing the picture in a window, through resizes, stale swapchains and lost surfaces.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk;

use super::passes::present;
use super::screen::Screen;
use super::view::View;
use crate::gpu::context::DeviceContext;
use crate::gpu::device::Device;
use crate::gpu::frames_in_flight::FramesInFlight;
use crate::gpu::render_pass::Target;
use crate::gpu::submit::Presentation;
use crate::gpu::surface::{NativeWindow, Surface};
use crate::gpu::swapchain::config::{SwapchainConfig, SwapchainRequest};
use crate::gpu::swapchain::renewal::Renewal;
use crate::gpu::swapchain::{Acquired, Swapchain, SwapchainError};
use crate::settings::{Fault, PresentMode};
use crate::{CompileProgress, Error, Result, Settings, Size};

/// An injected fault strikes one try in this many.
const FAULT_PERIOD: u64 = 3;

/// The least time between two showings of the progress.
const PROGRESS_PERIOD: Duration = Duration::from_millis(50);

/// What a window is to show.
#[derive(Clone, Copy)]
enum Content<'a> {
    Picture {
        screen: &'a Screen,
        views: &'a [View],
    },
    /// From 0 to 1.
    Progress(f32),
}

pub struct Window {
    pub is_minimized: bool,
    swapchain: Option<Swapchain>,
    /// What the swapchain was made for. `None` when there is none, or it must be made again.
    granted: Option<SwapchainRequest>,
    renewal: Renewal,
    fault: Fault,
    tries: u64,
    progress_shown: Option<Instant>,
    /// `None` from when it is lost until the next frame.
    surface: Option<Arc<Surface>>,
    native: Arc<dyn NativeWindow>,
    device: Arc<Device>,
}

impl Window {
    pub fn new(device: Arc<Device>, native: Arc<dyn NativeWindow>, surface: Arc<Surface>) -> Self {
        Self {
            is_minimized: false,
            swapchain: None,
            granted: None,
            renewal: Renewal::default(),
            fault: Fault::None,
            tries: 0,
            progress_shown: None,
            surface: Some(surface),
            native,
            device,
        }
    }

    pub fn present_mode(&self) -> Option<vk::PresentModeKHR> {
        Some(self.swapchain.as_ref()?.config.present_mode)
    }

    /// `None` while there is no swapchain.
    pub fn target(&self) -> Option<&Target> {
        Some(&self.swapchain.as_ref()?.target)
    }

    /// Shows the picture of the frame that has just been submitted in `slot`, if the window can take one now.
    pub fn show(
        &mut self,
        context: &mut DeviceContext,
        frames: &mut FramesInFlight,
        slot: usize,
        screen: &Screen,
        views: &[View],
        settings: &Settings,
    ) -> Result<()> {
        // The bar has used this frame's Wayland frame callback, so the caller cannot tell if the window is hidden now.
        let follows_bar = self.progress_shown.take().is_some();
        let present_mode = if follows_bar { PresentMode::Mailbox } else { settings.window.present };
        let request = SwapchainRequest { size: screen.size, present_mode, prefers_srgb: settings.debug.srgb_surface };
        self.fault = settings.debug.fault;
        self.show_content(context, frames, slot, request, Content::Picture { screen, views })
    }

    /// Shows a bar, before anything is recorded in `slot`, and leaves that slot free.
    pub fn show_progress(
        &mut self,
        context: &mut DeviceContext,
        frames: &mut FramesInFlight,
        slot: usize,
        size: Size,
        CompileProgress { done, total }: CompileProgress,
    ) -> Result<()> {
        if done < total && self.progress_shown.is_some_and(|shown| shown.elapsed() < PROGRESS_PERIOD) {
            return Ok(());
        }
        self.progress_shown = Some(Instant::now());
        // With vsync, a present to a hidden window may wait until that is seen again.
        let request = SwapchainRequest { size, present_mode: PresentMode::Mailbox, prefers_srgb: false };
        // The frame itself is the last step, since some drivers compile a shader only when it first runs.
        self.show_content(context, frames, slot, request, Content::Progress(done as f32 / (total + 1) as f32))?;
        frames.wait(slot)
    }

    fn show_content(
        &mut self,
        context: &mut DeviceContext,
        frames: &mut FramesInFlight,
        slot: usize,
        request: SwapchainRequest,
        content: Content<'_>,
    ) -> Result<()> {
        // A second try, with what the first one has renewed, saves the frame from going unshown.
        for _ in 0..2 {
            let shown = match self.acquire(slot, request) {
                Ok(Some(image)) => self.present(context, frames, slot, content, image),
                Ok(None) => Ok(()),
                Err(error) => {
                    self.recover(error, frames, slot)?;
                    continue;
                }
            };
            return shown.or_else(|error| self.recover(error, frames, slot));
        }
        Ok(())
    }

    fn strikes(&self, fault: Fault) -> bool {
        self.fault == fault && self.tries.is_multiple_of(FAULT_PERIOD)
    }

    fn acquire(&mut self, slot: usize, request: SwapchainRequest) -> Result<Option<Acquired>, SwapchainError> {
        self.tries += 1;
        if self.granted != Some(request) || self.strikes(Fault::ZeroExtent) {
            self.renew_swapchain(request)?;
        }
        let Some(swapchain) = &self.swapchain else { return Ok(None) };
        if self.strikes(Fault::OutOfDate) {
            return Err(SwapchainError::OutOfDate);
        }
        if self.strikes(Fault::SurfaceLost) {
            return Err(SwapchainError::SurfaceLost);
        }
        swapchain.acquire(slot)
    }

    fn present(
        &mut self,
        context: &mut DeviceContext,
        frames: &mut FramesInFlight,
        slot: usize,
        content: Content<'_>,
        acquired: Acquired,
    ) -> Result<(), SwapchainError> {
        let (Some(swapchain), Some(request)) = (&self.swapchain, self.granted) else { return Ok(()) };
        let (config, image) = (swapchain.config, &swapchain.images[acquired.index]);
        let batches = match content {
            Content::Picture { screen, views } => {
                let mut frame = frames.resume(slot, context)?;
                present::picture(&mut frame, screen, views, &image.framebuffer)?;
                frame.finish()?
            }
            Content::Progress(share) => {
                let mut frame = frames.begin(slot, context)?;
                present::progress(&mut frame, share, &image.framebuffer)?;
                frame.finish()?
            }
        };
        frames.submit(
            slot,
            &batches,
            Some(Presentation { image_ready: acquired.ready, image_drawn: image.drawn.handle }),
        )?;

        let is_suboptimal = swapchain.present(acquired)? || self.fault == Fault::Suboptimal;
        if self.renewal.is_due(is_suboptimal) {
            log::debug!("the swapchain stays suboptimal");
            self.granted = None;
        } else if (is_suboptimal || config.size != request.size) && Some(config) != self.config_for(request)? {
            self.granted = None;
        }
        Ok(())
    }

    fn recover(&mut self, error: SwapchainError, frames: &FramesInFlight, slot: usize) -> Result<()> {
        self.granted = None;
        match error {
            SwapchainError::OutOfDate => log::debug!("the swapchain is out of date"),
            SwapchainError::SurfaceLost => {
                log::debug!("the surface was lost");
                self.device.wait_idle()?;
                (self.swapchain, self.surface) = (None, None);
            }
            SwapchainError::DeviceLost => return Err(frames.failure(vk::Result::ERROR_DEVICE_LOST, slot)),
            SwapchainError::Failed(error) => return Err(error),
        }
        Ok(())
    }

    fn renew_swapchain(&mut self, request: SwapchainRequest) -> Result<(), SwapchainError> {
        self.device.wait_idle()?;
        self.granted = None;
        let (old, surface) = (self.swapchain.take(), self.surface()?);
        // The window may change size at any moment, so nothing slow comes between this and the new swapchain.
        let Some(config) = self.config_for(request)?.filter(|_| !self.strikes(Fault::ZeroExtent)) else {
            log::debug!("the surface has no extent");
            return Ok(());
        };
        self.swapchain = Some(Swapchain::new(&self.device, &surface, config, old)?);
        self.granted = Some(request);
        log::debug!("swapchain: {}, {:?}, {:?}", config.size, config.format.format, config.present_mode);
        Ok(())
    }

    fn config_for(&self, request: SwapchainRequest) -> Result<Option<SwapchainConfig>, SwapchainError> {
        let support = self.surface.as_ref().ok_or(SwapchainError::SurfaceLost)?.support(&self.device.adapter);
        Ok(SwapchainConfig::choose(&support.map_err(|code| SwapchainError::of(code, "query the surface"))?, request))
    }

    fn surface(&mut self) -> Result<Arc<Surface>> {
        if let Some(surface) = &self.surface {
            return Ok(surface.clone());
        }
        let surface = Surface::new(&self.device.instance, &self.native)?;
        if !surface.is_reached_by(&self.device.adapter) {
            return Err(Error::Unsupported(format!(
                "{} can no longer present to the window",
                self.device.adapter.name
            )));
        }
        Ok(self.surface.insert(surface).clone())
    }
}
