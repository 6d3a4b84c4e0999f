//! The part of the renderer's public face that concerns a window.

use std::sync::Arc;

use ash::{khr, vk};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::paths;
use super::renderer::Renderer;
use super::window::Window;
use crate::gpu::adapter::Adapter;
use crate::gpu::device::Device;
use crate::gpu::frames_in_flight::FRAMES_IN_FLIGHT;
use crate::gpu::instance::Instance;
use crate::gpu::selection::choose_adapter;
use crate::gpu::surface::{NativeWindow, Surface};
use crate::settings::PresentMode;
use crate::{Result, Settings, Size};

impl Renderer {
    /// A renderer whose [`draw`](Self::draw) also shows each picture in `window`, which it keeps alive.
    ///
    /// `size` is that of the window's inside, in physical pixels. Call [`resize`](Self::resize) when it changes.
    /// An out-of-date swapchain and a lost surface are replaced without an error.
    pub fn for_window<W>(window: Arc<W>, settings: &Settings, size: Size) -> Result<Self>
    where
        W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    {
        settings.validate()?;
        let native: Arc<dyn NativeWindow> = window;
        let instance = Instance::new(&settings.device, Surface::instance_extensions(&*native)?)?;
        let surface = Surface::new(&instance, &native)?;
        let missing = |adapter: &Adapter| {
            let presenting = (!surface.is_reached_by(adapter)).then(|| "a way to present to the window".to_owned());
            paths::missing(adapter).into_iter().chain(presenting).collect()
        };
        let adapters = Adapter::list(&instance, &settings.device.hide)?;
        let adapter = choose_adapter(&adapters, settings.device.select.as_deref(), missing)?;
        let device = Device::new(instance, adapter.clone(), &[khr::swapchain::NAME])?;

        let mut renderer = Self::on_device(
            device.clone(),
            settings,
            Size::new(size.width.max(1), size.height.max(1)),
            FRAMES_IN_FLIGHT,
        )?;
        renderer.window.insert(Window::new(device, native, surface)).is_minimized = size.area() == 0;
        Ok(renderer)
    }

    /// The present mode in use, which differs from the setting where the window lacks that one. `None` while
    /// nothing is shown in a window.
    pub fn present_mode(&self) -> Option<PresentMode> {
        Some(match self.window.as_ref()?.present_mode()? {
            vk::PresentModeKHR::IMMEDIATE => PresentMode::Uncapped,
            vk::PresentModeKHR::MAILBOX => PresentMode::Mailbox,
            _ => PresentMode::Vsync,
        })
    }
}
