//! A swapchain, with a framebuffer for each image and the semaphores that hand images back and forth.

pub mod shape;

use std::sync::Arc;

use ash::{khr, vk};

use self::shape::Shape;
use super::device::Device;
use super::error_from;
use super::frames::FRAMES_IN_FLIGHT;
use super::image::extent;
use super::object::Owned;
use super::render_pass::{Framebuffer, RenderPass, Target};
use super::surface::Surface;
use crate::{Error, Result};

/// A compositor may keep every image of a hidden window. The frame then goes unshown, and the program stays alive.
const ACQUIRE_TIMEOUT_NANOSECONDS: u64 = 1_000_000_000;

/// Why a window could not be drawn to. All but the last pass when something is made again.
#[derive(Debug)]
pub enum Setback {
    OutOfDate,
    SurfaceLost,
    Failed(Error),
}

impl Setback {
    pub fn of(code: vk::Result, action: &str) -> Self {
        match code {
            vk::Result::ERROR_OUT_OF_DATE_KHR => Self::OutOfDate,
            vk::Result::ERROR_SURFACE_LOST_KHR => Self::SurfaceLost,
            _ => Self::Failed(error_from(code, action)),
        }
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub struct SwapchainImage {
    pub framebuffer: Framebuffer,
    /// One per image: only getting the image back shows that its last present is done with the semaphore.
    pub drawn: Owned<vk::Semaphore>,
    _view: Owned<vk::ImageView>,
}

/// An image that must be drawn to and presented.
#[derive(Clone, Copy)]
pub struct Acquired {
    pub index: usize,
    /// Signalled when the image may be drawn to.
    pub ready: vk::Semaphore,
    is_suboptimal: bool,
}

/// Whoever holds one waits for the device before dropping it.
pub struct Swapchain {
    pub shape: Shape,
    pub target: Target,
    pub images: Vec<SwapchainImage>,
    /// One per frame in flight.
    ready: Vec<Owned<vk::Semaphore>>,
    handle: vk::SwapchainKHR,
    functions: khr::swapchain::Device,
    device: Arc<Device>,
    _surface: Arc<Surface>,
}

impl Swapchain {
    /// `pass` draws to the shape's format. `old` is the surface's last swapchain, if it has one.
    pub fn new(
        device: &Arc<Device>,
        surface: &Arc<Surface>,
        shape: Shape,
        pass: &RenderPass,
        old: Option<Self>,
    ) -> Result<Self, Setback> {
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.handle)
            .min_image_count(shape.image_count)
            .image_format(shape.format.format)
            .image_color_space(shape.format.color_space)
            .image_extent(extent(shape.size))
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(shape.transform)
            .composite_alpha(shape.alpha)
            .present_mode(shape.present_mode)
            .clipped(true)
            .old_swapchain(old.as_ref().map(|old| old.handle).unwrap_or_default());
        let functions = khr::swapchain::Device::new(&device.instance.raw, &device.raw);
        let setback = |code| Setback::of(code, "create the swapchain");
        // SAFETY: the shape was chosen from what the surface supports, and the swapchain keeps the surface alive.
        let handle = unsafe { functions.create_swapchain(&info, None) }.map_err(setback)?;
        device.name(handle, "swapchain");
        let (device, _surface) = (device.clone(), surface.clone());
        let mut swapchain = Self {
            shape,
            target: pass.target,
            images: Vec::new(),
            ready: Vec::new(),
            handle,
            functions,
            device,
            _surface,
        };

        // SAFETY: the swapchain is alive.
        let images = unsafe { swapchain.functions.get_swapchain_images(handle) }.map_err(setback)?;
        for (index, image) in images.into_iter().enumerate() {
            swapchain.images.push(swapchain.wrap(&format!("swapchain image {index}"), image, pass)?);
        }
        for slot in 0..FRAMES_IN_FLIGHT {
            swapchain.ready.push(swapchain.semaphore(&format!("frame {slot} image ready"))?);
        }
        Ok(swapchain)
    }

    fn wrap(&self, name: &str, image: vk::Image, pass: &RenderPass) -> Result<SwapchainImage> {
        self.device.name(image, name);
        let range = vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        let info = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(self.shape.format.format)
            .subresource_range(range.level_count(1).layer_count(1));
        let view = Owned::new(&self.device, &format!("{name} view"), &info)?;
        Ok(SwapchainImage {
            framebuffer: Framebuffer::new(&self.device, pass, &[view.handle], self.shape.size)?,
            drawn: self.semaphore(&format!("{name} drawn"))?,
            _view: view,
        })
    }

    fn semaphore(&self, name: &str) -> Result<Owned<vk::Semaphore>> {
        Owned::new(&self.device, name, &vk::SemaphoreCreateInfo::default())
    }

    /// The last frame in `slot` must have finished. `None` if no image came in time.
    pub fn acquire(&self, slot: usize) -> Result<Option<Acquired>, Setback> {
        let (ready, timeout) = (self.ready[slot].handle, ACQUIRE_TIMEOUT_NANOSECONDS);
        // SAFETY: the frame that last waited for this semaphore has finished.
        match unsafe { self.functions.acquire_next_image(self.handle, timeout, ready, vk::Fence::null()) } {
            Ok((index, is_suboptimal)) => Ok(Some(Acquired { index: index as usize, ready, is_suboptimal })),
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok(None),
            Err(code) => Err(Setback::of(code, "present")),
        }
    }

    /// Work that signals the image's `drawn` must have been submitted. Returns whether the swapchain is suboptimal.
    pub fn present(&self, image: Acquired) -> Result<bool, Setback> {
        let (drawn, handles, indices) = ([self.images[image.index].drawn.handle], [self.handle], [image.index as u32]);
        let info = vk::PresentInfoKHR::default().wait_semaphores(&drawn).swapchains(&handles).image_indices(&indices);
        // SAFETY: the image was acquired, its render pass left it ready to present, and this queue can present.
        let presented = unsafe { self.functions.queue_present(self.device.graphics_queue, &info) };
        Ok(presented.map_err(|code| Setback::of(code, "present"))? || image.is_suboptimal)
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.images.clear();
        // SAFETY: the holder has waited, and the views of the images are gone.
        unsafe { self.functions.destroy_swapchain(self.handle, None) }
    }
}
