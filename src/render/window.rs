//! Showing the picture in a window, through resizes, stale swapchains and lost surfaces.

#[cfg(feature = "viewer")]
mod overlay;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::{khr, vk};
use glam::UVec2;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::shaders::{FULLSCREEN_VERT, PRESENT_FRAG, PRESENT_FRAG_SRGB_TARGET};
use super::{Renderer, paths};
use crate::gpu::adapter::Adapter;
use crate::gpu::barriers::{Pass, Work};
use crate::gpu::device::Device;
use crate::gpu::frames::Frame;
use crate::gpu::instance::Instance;
use crate::gpu::pipeline::{Graphics, Shader};
use crate::gpu::render_pass::RenderPass;
use crate::gpu::selection::choose_adapter;
use crate::gpu::surface::{NativeWindow, Surface};
use crate::gpu::swapchain::shape::{Shape, Wish, is_srgb};
use crate::gpu::swapchain::{Acquired, Setback, Swapchain};
use crate::settings::{Fault, PresentMode};
use crate::{Error, Result, Settings, Size};

const PRESENT: Pass = Pass { name: "present", work: Work::Graphics, reads: &[], writes: &[] };
/// An injected fault strikes one try in this many.
const FAULT_PERIOD: u64 = 3;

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

        let mut renderer = Self::on_device(device.clone(), settings, Size::new(size.width.max(1), size.height.max(1)))?;
        renderer.window = Some(Window {
            is_minimized: size.area() == 0,
            #[cfg(feature = "viewer")]
            overlay: Default::default(),
            swapchain: None,
            granted: None,
            tries: 0,
            passes: HashMap::new(),
            surface: Some(surface),
            native,
            device,
        });
        Ok(renderer)
    }

    /// The present mode in use, which differs from the setting where the window lacks that one. `None` while
    /// nothing is shown in a window.
    pub fn present_mode(&self) -> Option<PresentMode> {
        Some(match self.window.as_ref()?.swapchain.as_ref()?.shape.present_mode {
            vk::PresentModeKHR::IMMEDIATE => PresentMode::Uncapped,
            vk::PresentModeKHR::MAILBOX => PresentMode::Mailbox,
            _ => PresentMode::Vsync,
        })
    }
}

pub struct Window {
    pub is_minimized: bool,
    #[cfg(feature = "viewer")]
    overlay: overlay::Overlay,
    swapchain: Option<Swapchain>,
    /// What the swapchain was made for. `None` when it must be made again.
    granted: Option<Wish>,
    tries: u64,
    /// Pipelines are known by their render pass, so none is ever dropped.
    passes: HashMap<vk::Format, RenderPass>,
    /// `None` from when it is lost until the next frame.
    surface: Option<Arc<Surface>>,
    native: Arc<dyn NativeWindow>,
    device: Arc<Device>,
}

impl Window {
    /// Submits a recorded frame, and shows its picture, of `size`, if the window can take one now.
    pub fn submit(&mut self, mut frame: Frame<'_>, slot: usize, settings: &Settings, size: Size) -> Result<()> {
        let wish = Wish { size, present_mode: settings.window.present, prefers_srgb: settings.debug.srgb_surface };
        frame.flush()?;
        // A second try, with what the first one has renewed, saves the frame from going unshown.
        for _ in 0..2 {
            match self.acquire(slot, wish, settings.debug.fault) {
                Ok(Some(image)) => return self.present(frame, image).or_else(|setback| self.recover(setback)),
                Ok(None) => break,
                Err(setback) => self.recover(setback)?,
            }
        }
        frame.submit()
    }

    fn acquire(&mut self, slot: usize, wish: Wish, fault: Fault) -> Result<Option<Acquired>, Setback> {
        if self.granted != Some(wish) {
            self.renew_swapchain(wish)?;
        }
        let Some(swapchain) = &self.swapchain else { return Ok(None) };
        // This may wait for the device, which crashes validation layer 1.3.239 while an acquired image is unused.
        #[cfg(feature = "viewer")]
        self.overlay.prepare(&self.device, swapchain.target, is_srgb(swapchain.shape.format.format))?;
        self.tries += 1;
        match fault {
            Fault::OutOfDate if self.tries.is_multiple_of(FAULT_PERIOD) => Err(Setback::OutOfDate),
            Fault::SurfaceLost if self.tries.is_multiple_of(FAULT_PERIOD) => Err(Setback::SurfaceLost),
            _ => swapchain.acquire(slot),
        }
    }

    fn present(&mut self, mut frame: Frame<'_>, acquired: Acquired) -> Result<(), Setback> {
        let Some(swapchain) = &self.swapchain else { return Ok(frame.submit()?) };
        let (Shape { size, format, .. }, image) = (swapchain.shape, &swapchain.images[acquired.index]);
        let shaders: &[Shader] = if is_srgb(format.format) {
            &[FULLSCREEN_VERT, PRESENT_FRAG_SRGB_TARGET]
        } else {
            &[FULLSCREEN_VERT, PRESENT_FRAG]
        };
        frame.finish_between(acquired.ready, image.drawn.handle);
        frame.pass(&PRESENT, |pass| {
            pass.render(&image.framebuffer, |pass| {
                pass.use_graphics(&Graphics::new(shaders, swapchain.target))?;
                pass.push(&UVec2::new(size.width, size.height).as_vec2());
                pass.draw(3);
                #[cfg(feature = "viewer")]
                self.overlay.draw(pass.commands, size)?;
                Ok(())
            })
        })?;
        frame.submit()?;

        // Some drivers call every swapchain suboptimal, and some none. A new one helps only if its shape would differ.
        let is_suboptimal = swapchain.present(acquired)?;
        if let Some(wish) = self.granted
            && (is_suboptimal || size != wish.size)
            && Some(swapchain.shape) != self.shape_for(wish)?
        {
            self.granted = None;
        }
        Ok(())
    }

    fn recover(&mut self, setback: Setback) -> Result<()> {
        self.granted = None;
        match setback {
            Setback::OutOfDate => log::debug!("the swapchain is out of date"),
            Setback::SurfaceLost => {
                log::debug!("the surface was lost");
                self.device.wait_idle()?;
                (self.swapchain, self.surface) = (None, None);
            }
            Setback::Failed(error) => return Err(error),
        }
        Ok(())
    }

    fn renew_swapchain(&mut self, wish: Wish) -> Result<(), Setback> {
        self.device.wait_idle()?;
        let (old, surface) = (self.swapchain.take(), self.surface()?);
        // The window may change size at any moment, so nothing slow comes between this and the new swapchain.
        let Some(shape) = self.shape_for(wish)? else { return Ok(()) };
        let (format, layout) = (shape.format.format, vk::ImageLayout::PRESENT_SRC_KHR);
        let pass = match self.passes.entry(format) {
            Entry::Occupied(pass) => pass.into_mut(),
            Entry::Vacant(place) => {
                place.insert(RenderPass::ending_in(&self.device, "present", &[format], None, layout)?)
            }
        };
        self.swapchain = Some(Swapchain::new(&self.device, &surface, shape, pass, old)?);
        self.granted = Some(wish);
        log::debug!("swapchain: {}, {format:?}, {:?}", shape.size, shape.present_mode);
        Ok(())
    }

    fn shape_for(&self, wish: Wish) -> Result<Option<Shape>, Setback> {
        let support = self.surface.as_ref().ok_or(Setback::SurfaceLost)?.support(&self.device.adapter);
        Ok(Shape::choose(&support.map_err(|code| Setback::of(code, "query the surface"))?, wish))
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
