//! One camera's renderer, which records into wgpu's command buffers and draws to textures of its own.

use std::collections::VecDeque;

use bevy::math::UVec2;
use bevy::render::view::ExtractedView;
use texel_splat::ash::vk::{Format, ImageLayout};
use texel_splat::{
    ClipY, DeviceFeatures, Error, HostCommands, HostDevice, HostFrame, HostImage, Renderer, Result, Scene, Settings,
    Size,
};
use wgpu::hal::api::Vulkan;
use wgpu::{TextureFormat, TextureUsages, TextureUses};

use crate::convert;

const FRAMES_IN_FLIGHT: usize = 3;
const IS_VULKAN: &str = "the plugin runs only on Vulkan";

/// What a frame is drawn to.
#[derive(Clone)]
pub struct Targets {
    pub color: wgpu::TextureView,
    pub depth: wgpu::TextureView,
}

impl Targets {
    /// wgpu would clear a texture that it has not seen written, so `encoder` does that first.
    fn new(device: &wgpu::Device, encoder: &mut wgpu::CommandEncoder, size: UVec2, color: TextureFormat) -> Self {
        let [color, depth] = [color, TextureFormat::Depth32Float].map(|format| {
            let descriptor = wgpu::TextureDescriptor {
                label: Some("texel splats"),
                size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
                view_formats: &[],
            };
            device.create_texture(&descriptor).create_view(&Default::default())
        });
        let to_color = wgpu::RenderPassColorAttachment {
            view: &color,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let to_depth = wgpu::RenderPassDepthStencilAttachment {
            view: &depth,
            depth_ops: Some(Default::default()),
            stencil_ops: None,
        };
        let clear = wgpu::RenderPassDescriptor {
            color_attachments: &[Some(to_color)],
            depth_stencil_attachment: Some(to_depth),
            ..Default::default()
        };
        drop(encoder.begin_render_pass(&clear));
        Self { color, depth }
    }
}

pub struct Guest {
    /// Before `device`, so that it is dropped first.
    renderer: Renderer,
    /// Each with what it draws to: wgpu does not know that it must keep that.
    in_flight: VecDeque<(wgpu::SubmissionIndex, Targets)>,
    device: wgpu::Device,
}

impl Guest {
    pub fn new(device: &wgpu::Device, enabled: DeviceFeatures, settings: &Settings) -> Result<Self> {
        // SAFETY: the device's handles are only borrowed.
        let hal = unsafe { device.as_hal::<Vulkan>() }.expect(IS_VULKAN);
        let instance = hal.shared_instance();
        let host = HostDevice {
            entry: instance.entry(),
            instance: instance.raw_instance(),
            api_version: instance.instance_api_version(),
            has_debug_utils: instance.extensions().contains(&texel_splat::ash::ext::debug_utils::NAME),
            physical_device: hal.raw_physical_device(),
            device: hal.raw_device(),
            enabled,
            queue_family: hal.queue_family_index(),
            compute_queue_family: None,
            frames_in_flight: FRAMES_IN_FLIGHT,
        };
        // SAFETY: the guest keeps the device alive, and waits for it before it drops the renderer.
        let renderer = unsafe { Renderer::in_host(&host, settings) }?;
        Ok(Self { renderer, in_flight: VecDeque::new(), device: device.clone() })
    }

    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        self.renderer.set_settings(settings)
    }

    /// Those of the last frame.
    pub fn targets(&self) -> Option<&Targets> {
        self.in_flight.back().map(|(_, targets)| targets)
    }

    /// Submits a frame, ahead of Bevy's own.
    pub fn draw(&mut self, queue: &wgpu::Queue, scene: &Scene, view: &ExtractedView, time: f64) -> Result<()> {
        if self.in_flight.len() == FRAMES_IN_FLIGHT {
            let oldest = wgpu::PollType::Wait { submission_index: Some(self.in_flight[0].0.clone()), timeout: None };
            self.device
                .poll(oldest)
                .map_err(|error| Error::Vulkan { action: "wait".into(), cause: error.to_string() })?;
            self.in_flight.pop_front();
        }
        // A camera that composites in sRGB has a target that is not decoded.
        let (format, raw_format) = match view.target_format {
            TextureFormat::Rgba8Unorm => (TextureFormat::Rgba8Unorm, Format::R8G8B8A8_UNORM),
            _ => (TextureFormat::Rgba8UnormSrgb, Format::R8G8B8A8_SRGB),
        };
        let (size, mut before) =
            (UVec2::new(view.viewport.z, view.viewport.w), self.device.create_command_encoder(&Default::default()));
        let suits =
            |texture: &wgpu::Texture| (texture.width(), texture.height(), texture.format()) == (size.x, size.y, format);
        let kept = self.targets().filter(|targets| suits(targets.color.texture())).cloned();
        let targets = kept.unwrap_or_else(|| Targets::new(&self.device, &mut before, size, format));
        // wgpu tracks the layouts, so it brings the textures to known ones, and the renderer leaves them there.
        let states = [(&targets.color, TextureUses::COLOR_TARGET), (&targets.depth, TextureUses::DEPTH_STENCIL_WRITE)];
        let transitions =
            states.map(|(view, state)| wgpu::TextureTransition { texture: view.texture(), selector: None, state });
        before.transition_resources(std::iter::empty(), transitions.into_iter());

        let frame_in = |commands| HostFrame {
            commands: HostCommands::One(commands),
            size: Size::new(size.x, size.y),
            color: lend(&targets.color, raw_format, ImageLayout::COLOR_ATTACHMENT_OPTIMAL),
            depth: Some(lend(&targets.depth, Format::D32_SFLOAT, ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL)),
            view: convert::matrix(view.world_from_view.to_matrix().inverse()),
            projection: convert::matrix(view.clip_from_view),
            clip_y: ClipY::Up,
            time,
        };
        // An encoder takes either wgpu's commands or raw ones, never both.
        let mut raw = self.device.create_command_encoder(&Default::default());
        // SAFETY: the oldest frame has finished, and this one is submitted below, or dropped after an error.
        unsafe {
            raw.as_hal_mut::<Vulkan, _, _>(|it| {
                self.renderer.record(scene, &frame_in(it.expect(IS_VULKAN).raw_handle()))
            })
        }?;
        self.in_flight.push_back((queue.submit([before.finish(), raw.finish()]), targets));
        Ok(())
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        // A lost device has no pending work either.
        let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }
}

fn lend(view: &wgpu::TextureView, format: Format, layout: ImageLayout) -> HostImage {
    // SAFETY: the handle is only borrowed.
    HostImage {
        view: unsafe { view.as_hal::<Vulkan>().expect(IS_VULKAN).raw_handle() },
        format,
        from: layout,
        to: layout,
    }
}
