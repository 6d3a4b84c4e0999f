//! A swapchain, with a framebuffer for each image and the semaphores that hand images back and forth.

pub mod config;
pub mod renewal;

use std::sync::Arc;

use ash::{khr, vk};

use self::config::SwapchainConfig;
use super::frames_in_flight::FRAMES_IN_FLIGHT;
use super::surface::Surface;
use crate::gpu::objects::image::extent;
use crate::gpu::objects::object::Owned;
use crate::gpu::objects::render_pass::{Framebuffer, Target};
use crate::gpu::setup::device::Device;
use crate::gpu::setup::result::error_from;
use crate::{Error, Result};

/// A compositor may keep every image of a hidden window. The frame then goes unshown, and the program stays alive.
const ACQUIRE_TIMEOUT_NANOSECONDS: u64 = 1_000_000_000;

/// Why a window could not be drawn to. A new swapchain or surface cures the first two.
#[derive(Debug)]
pub enum SwapchainError {
    OutOfDate,
    SurfaceLost,
    DeviceLost,
    Failed(Error),
}

impl SwapchainError {
    pub fn of(code: vk::Result, action: &str) -> Self {
        match code {
            vk::Result::ERROR_OUT_OF_DATE_KHR => Self::OutOfDate,
            vk::Result::ERROR_SURFACE_LOST_KHR => Self::SurfaceLost,
            vk::Result::ERROR_DEVICE_LOST => Self::DeviceLost,
            _ => Self::Failed(error_from(code, action)),
        }
    }
}

impl From<Error> for SwapchainError {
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

/// Whoever holds one waits for the device before dropping it: no frame's end tells when a present is done with it.
pub struct Swapchain {
    pub config: SwapchainConfig,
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
    /// `old` is the surface's last swapchain, if it has one.
    pub fn new(
        device: &Arc<Device>,
        surface: &Arc<Surface>,
        config: SwapchainConfig,
        old: Option<Self>,
    ) -> Result<Self, SwapchainError> {
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.handle)
            .min_image_count(config.image_count)
            .image_format(config.format.format)
            .image_color_space(config.format.color_space)
            .image_extent(extent(config.size))
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(config.transform)
            .composite_alpha(config.alpha)
            .present_mode(config.present_mode)
            .clipped(true)
            .old_swapchain(old.as_ref().map(|old| old.handle).unwrap_or_default());
        let functions = khr::swapchain::Device::new(&device.instance.raw, &device.raw);
        let error = |code| SwapchainError::of(code, "create the swapchain");
        // SAFETY: the config was chosen from what the surface supports, and the swapchain keeps the surface alive.
        let handle = unsafe { functions.create_swapchain(&info, None) }.map_err(error)?;
        device.name(handle, "swapchain");
        let (device, _surface) = (device.clone(), surface.clone());
        let mut swapchain = Self {
            config,
            target: present_target(config.format.format),
            images: Vec::new(),
            ready: Vec::new(),
            handle,
            functions,
            device,
            _surface,
        };

        // SAFETY: the swapchain is alive.
        let images = unsafe { swapchain.functions.get_swapchain_images(handle) }.map_err(error)?;
        for (index, image) in images.into_iter().enumerate() {
            swapchain.images.push(swapchain.wrap(&format!("swapchain image {index}"), image)?);
        }
        for slot in 0..FRAMES_IN_FLIGHT {
            swapchain.ready.push(swapchain.semaphore(&format!("frame {slot} image ready"))?);
        }
        Ok(swapchain)
    }

    fn wrap(&self, name: &str, image: vk::Image) -> Result<SwapchainImage> {
        self.device.name(image, name);
        let range = vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        let info = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(self.config.format.format)
            .subresource_range(range.level_count(1).layer_count(1));
        let view = Owned::new(&self.device, &format!("{name} view"), &info)?;
        Ok(SwapchainImage {
            framebuffer: Framebuffer::new(&self.device, self.target.clone(), &[view.handle], self.config.size)?,
            drawn: self.semaphore(&format!("{name} drawn"))?,
            _view: view,
        })
    }

    fn semaphore(&self, name: &str) -> Result<Owned<vk::Semaphore>> {
        Owned::new(&self.device, name, &vk::SemaphoreCreateInfo::default())
    }

    /// The last frame in `slot` must have finished. `None` if no image came in time.
    pub fn acquire(&self, slot: usize) -> Result<Option<Acquired>, SwapchainError> {
        let (ready, timeout) = (self.ready[slot].handle, ACQUIRE_TIMEOUT_NANOSECONDS);
        // SAFETY: the frame that last waited for this semaphore has finished.
        match unsafe { self.functions.acquire_next_image(self.handle, timeout, ready, vk::Fence::null()) } {
            Ok((index, is_suboptimal)) => Ok(Some(Acquired { index: index as usize, ready, is_suboptimal })),
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok(None),
            Err(code) => Err(SwapchainError::of(code, "present")),
        }
    }

    /// Work that signals the image's `drawn` must have been submitted. Returns whether the swapchain is suboptimal.
    pub fn present(&self, image: Acquired) -> Result<bool, SwapchainError> {
        let (drawn, handles, indices) = ([self.images[image.index].drawn.handle], [self.handle], [image.index as u32]);
        let info = vk::PresentInfoKHR::default().wait_semaphores(&drawn).swapchains(&handles).image_indices(&indices);
        let queue = self.device.queues.expect("a window has a device of its own").graphics;
        // SAFETY: the image was acquired, its render pass left it ready to present, and this queue can present.
        let presented = unsafe { self.functions.queue_present(queue, &info) };
        Ok(presented.map_err(|code| SwapchainError::of(code, "present"))? || image.is_suboptimal)
    }
}

pub fn present_target(format: vk::Format) -> Target {
    Target {
        formats: [format].into_iter().collect(),
        final_layout: vk::ImageLayout::PRESENT_SRC_KHR,
        ..Target::new("present", &[])
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.images.clear();
        // SAFETY: the holder has waited, and the views of the images are gone.
        unsafe { self.functions.destroy_swapchain(self.handle, None) }
    }
}
