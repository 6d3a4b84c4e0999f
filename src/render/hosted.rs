//! The part of the renderer's public face that concerns a host: an engine that owns the Vulkan device.

use std::sync::Arc;
use std::time::Instant;

use ash::vk::{self, Format, FormatFeatureFlags, ImageLayout};
use glam::{Mat4, UVec2, Vec3};

use super::host_camera::{ClipY, HostCamera};
use super::passes::deliver::{self, Delivery};
use super::renderer::{FrameStart, Renderer, describe};
use super::{passes, paths};
use crate::gpu::adapter::Adapter;
use crate::gpu::device::Device;
use crate::gpu::features::DeviceFeatures;
use crate::gpu::instance::Instance;
use crate::gpu::queues::QueueFamilies;
use crate::gpu::render_pass::{DEPTH_FORMATS, Framebuffer};
use crate::settings::{Capability, Queues};
use crate::{Error, Result, Scene, Settings, Size, ViewOptions, Viewport};

const MOST_FRAMES_IN_FLIGHT: usize = 16;

/// These get sRGB values.
const UNORM_FORMATS: [Format; 6] = [
    Format::R8G8B8A8_UNORM,
    Format::B8G8R8A8_UNORM,
    Format::A8B8G8R8_UNORM_PACK32,
    Format::A2B10G10R10_UNORM_PACK32,
    Format::A2R10G10B10_UNORM_PACK32,
    Format::R16G16B16A16_UNORM,
];
/// These get linear light.
const SRGB_AND_FLOAT_FORMATS: [Format; 6] = [
    Format::R8G8B8A8_SRGB,
    Format::B8G8R8A8_SRGB,
    Format::A8B8G8R8_SRGB_PACK32,
    Format::R16G16B16A16_SFLOAT,
    Format::R32G32B32A32_SFLOAT,
    Format::B10G11R11_UFLOAT_PACK32,
];

/// A host's device, and how the host runs it.
#[derive(Clone, Copy)]
pub struct HostDevice<'a> {
    /// The loader.
    pub entry: &'a ash::Entry,
    /// The instance.
    pub instance: &'a ash::Instance,
    /// The `apiVersion` that the instance was made with: at least 1.2.
    pub api_version: u32,
    /// Whether the instance has `VK_EXT_debug_utils`. Objects then get names, and passes labels.
    pub has_debug_utils: bool,
    /// What the device was made from.
    pub physical_device: vk::PhysicalDevice,
    /// The device.
    pub device: &'a ash::Device,
    /// What it was made with.
    pub enabled: DeviceFeatures,
    /// The family of the queue that frames are submitted to. It must do graphics and compute.
    pub queue_family: u32,
    /// The family of a second queue, if the host lends one for [`HostCommands::Split`].
    pub compute_queue_family: Option<u32>,
    /// The most frames that are unfinished at once, the one being recorded included: from 1 to 16.
    pub frames_in_flight: usize,
}

/// The host's command buffers for one frame. The host begins, ends and submits them.
#[derive(Clone, Copy, Debug)]
pub enum HostCommands {
    /// All goes into one.
    One(vk::CommandBuffer),
    /// Shading goes to the compute queue that the host has lent, and runs beside splatting.
    ///
    /// Submit them in this order. Each wait is on a semaphore, at the stage `ALL_COMMANDS`.
    Split {
        /// For the graphics queue.
        before: vk::CommandBuffer,
        /// For the compute queue. It waits for `before`.
        compute: vk::CommandBuffer,
        /// For the graphics queue.
        beside: vk::CommandBuffer,
        /// For the graphics queue. It waits for `compute`, and is the one that draws into the host's images.
        after: vk::CommandBuffer,
    },
}

/// An image of the host's, which a frame overwrites.
#[derive(Clone, Copy, Debug)]
pub struct HostImage {
    /// A view of one level and one layer, with one sample, that can be an attachment.
    pub view: vk::ImageView,
    /// The view's format.
    pub format: Format,
    /// The layout that it is in when the frame starts. `UNDEFINED` is always right, but loses a stencil.
    pub from: ImageLayout,
    /// The layout to leave it in.
    pub to: ImageLayout,
}

/// Where one frame goes, and from where it is seen.
#[derive(Clone, Copy, Debug)]
pub struct HostFrame {
    /// What to record into.
    pub commands: HostCommands,
    /// Of the images. It may differ from frame to frame.
    pub size: Size,
    /// It gets sRGB values if it is UNORM or sRGB, and linear light if it is float.
    pub color: HostImage,
    /// It gets the depth that `projection` gives, and that of the far plane for sky.
    pub depth: Option<HostImage>,
    /// From the world to the camera's space.
    pub view: Mat4,
    /// From there to clip space, with depth from 0 to 1 in either direction.
    pub projection: Mat4,
    /// Which way that space's Y points.
    pub clip_y: ClipY,
    /// In seconds, as for [`Renderer::draw`].
    pub time: f64,
}

/// One of the views of [`Renderer::record_views`].
#[derive(Clone, Debug)]
pub struct HostView {
    /// Its images and matrices. The commands and the time of the first view count for all.
    pub frame: HostFrame,
    /// How it differs from the others.
    pub options: ViewOptions,
}

impl DeviceFeatures {
    /// The [required](Self::required) ones, and all others that a device offers and the renderer can use. An error names
    /// what the device lacks.
    ///
    /// # Safety
    /// `instance` must be alive and of Vulkan 1.2 or later, and `physical_device` must be one of its own.
    pub unsafe fn usable(instance: &ash::Instance, physical_device: vk::PhysicalDevice) -> Result<Self> {
        Ok(Self::serving(&fit_adapter(instance, physical_device)?.hiding(&[]).capabilities))
    }
}

impl Renderer {
    /// A renderer that lives in a host's device, and draws with [`Self::record`]. It never submits, never waits, and
    /// destroys only what it has made. Of the `[device]` settings it reads `hide`, `texture_mib` and `pipeline_cache`.
    ///
    /// # Safety
    /// - The handles must be alive and belong together, and the other fields must be true of them.
    /// - The device must have been made with a queue of each family that is named.
    /// - The renderer must be dropped before the device is destroyed, and only once all its frames have finished.
    pub unsafe fn in_host(host: &HostDevice<'_>, settings: &Settings) -> Result<Self> {
        settings.validate()?;
        if !(1..=MOST_FRAMES_IN_FLIGHT).contains(&host.frames_in_flight) {
            let count = host.frames_in_flight;
            return Err(Error::Invalid(format!(
                "there are {count} frames in flight; there must be 1 to {MOST_FRAMES_IN_FLIGHT}"
            )));
        }
        let version = (host.api_version < vk::API_VERSION_1_2).then_some("Vulkan 1.2");
        let missing = Vec::from_iter(version.into_iter().chain(host.enabled.missing()));
        if !missing.is_empty() {
            return Err(Error::Unsupported(format!("the host has not enabled {}", missing.join(", "))));
        }
        let mut adapter =
            fit_adapter(host.instance, host.physical_device)?.limited_to(host.enabled).hiding(&settings.device.hide);
        let families = QueueFamilies {
            graphics: host.queue_family,
            compute: host.compute_queue_family.unwrap_or(host.queue_family),
        };
        check_family(
            &adapter,
            families.graphics,
            vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE,
            "graphics and compute",
        )?;
        check_family(&adapter, families.compute, vk::QueueFlags::COMPUTE, "compute")?;
        adapter.capabilities.retain(|&capability| capability != Capability::ComputeQueue);
        adapter.capabilities.extend(host.compute_queue_family.map(|_| Capability::ComputeQueue));

        let instance = Instance::borrowed(host.entry.clone(), host.instance.clone(), host.has_debug_utils);
        let device = Device::borrowed(instance, adapter, host.device.clone(), families)?;
        Self::on_device(device, settings, Size::new(1, 1), host.frames_in_flight)
    }

    /// Records a frame that shows `scene` into the host's command buffer. Every pixel of the host's images is overwritten.
    ///
    /// A barrier for everything on the queue stands before and after the pass that draws them, so the host needs none. It
    /// leaves other pipelines, descriptor sets, buffers, push constants, viewport and scissor bound.
    ///
    /// # Safety
    /// - Each command buffer must be a primary one of its queue's family, and recording, with no render pass or query open.
    /// - The images must be as `frame` says, be owned by the graphics queue's family, and outlive the frame.
    /// - Each frame must be submitted exactly once, in the order recorded, to the same queues.
    /// - The frame that was recorded `frames_in_flight` frames before this one must have finished, and the host must
    ///   have seen that by a fence, a timeline semaphore or a wait for idleness.
    /// - After an error the command buffers must not be submitted. Such a call does not count as a frame.
    pub unsafe fn record(&mut self, scene: &Scene, frame: &HostFrame) -> Result<()> {
        // SAFETY: the contract is the same.
        unsafe { self.record_views(scene, &[HostView { frame: *frame, options: ViewOptions::default() }]) }
    }

    /// As [`Self::record`], with any number of views, each into images of its own. They are one frame, and each keeps its
    /// caches by its place in the list, as in [`Self::draw_views`].
    ///
    /// ```no_run
    /// # use texel_splat::{HostFrame, HostView, Renderer, Scene, ViewOptions};
    /// # fn frame(renderer: &mut Renderer, scene: &Scene, left: HostFrame, right: HostFrame) -> texel_splat::Result<()> {
    /// let views = [left, right].map(|frame| HostView { frame, options: ViewOptions::default() });
    /// unsafe { renderer.record_views(scene, &views) }
    /// # }
    /// ```
    ///
    /// # Safety
    /// As for [`Self::record`].
    pub unsafe fn record_views(&mut self, scene: &Scene, views: &[HostView]) -> Result<()> {
        let device = &self.context.device;
        let frame = &views.first().ok_or_else(|| Error::Invalid("a frame needs at least one view".into()))?.frame;
        if device.queues.is_some() {
            return Err(Error::Invalid("only a renderer in a host's device can record; this one draws".into()));
        }
        if !frame.time.is_finite() {
            return Err(Error::Invalid(format!("the time {} is not a finite number", frame.time)));
        }
        let buffers = match frame.commands {
            HostCommands::One(commands) => vec![commands],
            HostCommands::Split { .. } if !device.adapter.has(Capability::ComputeQueue) => {
                return Err(Error::Invalid("a frame can be split only if the host has lent a compute queue".into()));
            }
            HostCommands::Split { before, compute, beside, after } => vec![before, compute, beside, after],
        };
        let camera_of = |HostView { frame, .. }: &HostView| {
            check_images(device, frame)?;
            HostCamera::new(frame.view, frame.projection, frame.clip_y, frame.size)
        };
        let cameras = views.iter().map(camera_of).collect::<Result<Vec<_>>>()?;
        let viewports =
            Vec::from_iter(views.iter().zip(&cameras).map(|(view, host)| Viewport {
                options: view.options.clone(),
                ..Viewport::new(host.camera, host.size)
            }));
        self.state.fit_views(&mut self.context.uploads, &viewports)?;
        self.state.paths.queues = if buffers.len() > 1 { Queues::Split } else { Queues::Single };
        self.try_record(scene, views, &cameras, &viewports, &buffers).inspect_err(|error| self.abandon_frame(error))
    }

    fn try_record(
        &mut self,
        scene: &Scene,
        hosts: &[HostView],
        cameras: &[HostCamera],
        viewports: &[Viewport],
        buffers: &[vk::CommandBuffer],
    ) -> Result<()> {
        let start @ FrameStart { slot, .. } = self.start_frame(scene)?;
        let (Self { context, state, frames, compiling, .. }, started) = (&mut *self, Instant::now());
        let targets =
            hosts.iter().map(|host| framebuffer_for(&context.device, &host.frame)).collect::<Result<Vec<_>>>()?;
        let views = state.prepare(&mut context.uploads, scene, viewports, hosts[0].frame.time)?;
        compiling.meet(&views, context, |_, _| Ok(()))?;

        let planned = Instant::now();
        let mut frame = frames.begin_lent(slot, context, buffers)?;
        passes::record(&mut frame, &views, slot)?;
        frame.skip_to_last_buffer()?;
        for (index, parts) in views.iter().enumerate() {
            let delivery = delivery_for(&hosts[index].frame, &cameras[index], parts.view.camera().eye);
            deliver::picture(&mut frame, parts.view, &targets[index], &delivery)?;
        }
        frame.finish()?;
        let stats = describe(&views, started, planned);
        context.uploads.clear();
        state.mark_submitted();
        self.host_camera = Some(cameras[0]);
        self.end_frame(start, stats);
        Ok(())
    }
}

fn framebuffer_for(device: &Arc<Device>, host: &HostFrame) -> Result<Framebuffer> {
    let images = || [host.color].into_iter().chain(host.depth);
    Framebuffer::between(
        device,
        deliver::target(images().map(|image| image.format)),
        &Vec::from_iter(images().map(|image| image.view)),
        &Vec::from_iter(images().map(|image| image.from..image.to)),
        host.size,
    )
}

/// `eye` is what the view's offsets are measured from.
fn delivery_for(host: &HostFrame, camera: &HostCamera, eye: Vec3) -> Delivery {
    let [z_row, w_row] = camera.depth_rows(eye);
    Delivery {
        z_row,
        w_row,
        scale: camera.scale,
        shift: camera.shift,
        sky_depth: camera.far_depth,
        is_linear: SRGB_AND_FLOAT_FORMATS.contains(&host.color.format).into(),
        padding: UVec2::ZERO,
    }
}

fn fit_adapter(instance: &ash::Instance, physical_device: vk::PhysicalDevice) -> Result<Adapter> {
    let adapter = Adapter::query(instance, physical_device)?;
    match &paths::missing(&adapter)[..] {
        [] => Ok(adapter),
        missing => Err(Error::Unsupported(format!("{} lacks {}", adapter.name, missing.join(", ")))),
    }
}

fn check_family(adapter: &Adapter, family: u32, flags: vk::QueueFlags, work: &str) -> Result<()> {
    match adapter.families.get(family as usize) {
        Some(properties) if properties.queue_flags.contains(flags) => Ok(()),
        _ => Err(Error::Unsupported(format!("{} has no queue family {family} that does {work}", adapter.name))),
    }
}

fn check_images(device: &Device, frame: &HostFrame) -> Result<()> {
    if frame.size.area() == 0 {
        return Err(Error::Invalid(format!("a picture of {} has no pixels", frame.size)));
    }
    let check = |role: &str, HostImage { view, format, to, .. }: HostImage, formats: &[Format], usage| {
        if view == vk::ImageView::null() {
            return Err(Error::Invalid(format!("the {role} image has no view")));
        }
        if [ImageLayout::UNDEFINED, ImageLayout::PREINITIALIZED].contains(&to) {
            return Err(Error::Invalid(format!("the {role} image cannot be left in the layout {to:?}")));
        }
        // SAFETY: a query of the device's own physical device, about a format of Vulkan 1.0.
        let offered =
            || unsafe { device.instance.raw.get_physical_device_format_properties(device.adapter.handle, format) };
        if !formats.contains(&format) || !offered().optimal_tiling_features.contains(usage) {
            return Err(Error::Unsupported(format!(
                "the {role} image is {format:?}; it must be one of {formats:?} that {} can draw to",
                device.adapter.name
            )));
        }
        Ok(())
    };
    check(
        "colour",
        frame.color,
        &[UNORM_FORMATS, SRGB_AND_FLOAT_FORMATS].concat(),
        FormatFeatureFlags::COLOR_ATTACHMENT,
    )?;
    frame
        .depth
        .map_or(Ok(()), |depth| check("depth", depth, &DEPTH_FORMATS, FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT))
}
