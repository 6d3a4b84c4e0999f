//! The viewer's `egui` panel, drawn over the picture in the window. It never reaches the picture itself.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;
use egui::epaint::{ImageData, ImageDelta};
use egui::{ClippedPrimitive, TextureId, TexturesDelta};
use egui_ash_renderer::allocator::DefaultAllocator;
use egui_ash_renderer::{Options, RenderMode, RendererError};

use crate::gpu::During;
use crate::gpu::device::Device;
use crate::gpu::frames::FRAMES_IN_FLIGHT;
use crate::gpu::image::extent;
use crate::gpu::object::Owned;
use crate::gpu::recorder::Commands;
use crate::gpu::render_pass::Target;
use crate::{Error, Renderer, Result, Size};

impl Renderer {
    /// For the `texel-splat` program alone: this follows `egui`'s version, and may change in any release.
    #[doc(hidden)]
    pub fn set_overlay(&mut self, shapes: Vec<ClippedPrimitive>, mut textures: TexturesDelta, pixels_per_point: f32) {
        if let Some(window) = &mut self.window {
            window.overlay.follow(&textures);
            (window.overlay.shapes, window.overlay.pixels_per_point) = (shapes, pixels_per_point);
        }
        textures.clear();
    }
}

#[derive(Default)]
pub struct Overlay {
    shapes: Vec<ClippedPrimitive>,
    pixels_per_point: f32,
    /// Kept whole on the host, because the painter's partial update lets a driver discard the rest of the image.
    textures: HashMap<TextureId, ImageDelta>,
    /// Textures that the painter lacks, or holds and should not.
    changed: Vec<TextureId>,
    /// Textures that the current shapes are the last to use.
    expiring: Vec<TextureId>,
    painter: Option<Painter>,
}

struct Painter {
    egui: egui_ash_renderer::Renderer<DefaultAllocator>,
    target: Target,
    /// Last, because it keeps the device alive.
    uploads: Owned<vk::CommandPool>,
}

impl Overlay {
    fn follow(&mut self, delta: &TexturesDelta) {
        for id in std::mem::replace(&mut self.expiring, delta.free.iter().copied().collect()) {
            self.textures.remove(&id);
            self.changed.push(id);
        }
        for (&id, patches) in &delta.set {
            for patch in patches {
                match (patch.pos, self.textures.get_mut(&id)) {
                    (Some(corner), Some(whole)) => paste(&mut whole.image, &patch.image, corner),
                    _ => drop(self.textures.insert(id, patch.clone())),
                }
            }
            self.changed.push(id);
        }
    }

    /// Uploads what has changed. That waits for the device, but happens only when a new glyph is first shown.
    pub fn prepare(&mut self, device: &Arc<Device>, target: Target, is_srgb: bool) -> Result<()> {
        if self.shapes.is_empty() {
            return Ok(());
        }
        let painter = match &mut self.painter {
            Some(painter) if painter.target == target => painter,
            outdated => {
                device.wait_idle()?;
                self.changed = self.textures.keys().copied().collect();
                outdated.insert(Painter::new(device, target, is_srgb)?)
            }
        };
        while let Some(id) = self.changed.last().copied() {
            device.wait_idle()?;
            let changed = match self.textures.get(&id) {
                Some(whole) => painter.egui.set_texture(device.graphics_queue, painter.uploads.handle, id, whole),
                None => painter.egui.free_texture(id),
            };
            changed.or_else(failure)?;
            self.changed.retain(|&other| other != id);
        }
        Ok(())
    }

    /// Draws inside the render pass that it was prepared for.
    pub fn draw(&mut self, commands: &Commands, size: Size) -> Result<()> {
        let Some(painter) = &mut self.painter else { return Ok(()) };
        painter.egui.cmd_draw(commands.raw, extent(size), self.pixels_per_point, &self.shapes).or_else(failure)
    }
}

impl Painter {
    fn new(device: &Arc<Device>, target: Target, is_srgb: bool) -> Result<Self> {
        let pool = vk::CommandPoolCreateInfo::default().queue_family_index(device.families.graphics);
        let egui = egui_ash_renderer::Renderer::with_default_allocator(
            &device.instance.raw,
            device.adapter.handle,
            device.raw.clone(),
            RenderMode::RenderPass(target.render_pass),
            Options { in_flight_frames: FRAMES_IN_FLIGHT, srgb_framebuffer: is_srgb, ..Options::default() },
        );
        Ok(Self { egui: egui.or_else(failure)?, target, uploads: Owned::new(device, "panel uploads", &pool)? })
    }
}

fn paste(ImageData::Color(whole): &mut ImageData, ImageData::Color(patch): &ImageData, [left, top]: [usize; 2]) {
    let (whole, width) = (Arc::make_mut(whole), patch.width());
    let stride = whole.width();
    for row in 0..patch.height() {
        whole.pixels[(top + row) * stride + left..][..width].copy_from_slice(&patch.pixels[row * width..][..width]);
    }
}

fn failure<T>(error: RendererError) -> Result<T> {
    match error {
        RendererError::Vulkan(code) => Err(code).during("panel"),
        other => Err(Error::Vulkan { action: "panel".into(), cause: other.to_string() }),
    }
}
