//! What a view needs for its layers: translucent surfaces, tufts of grass and particles.

use ash::vk::{BufferUsageFlags as Usage, Format};
use glam::Vec3;

use super::contents::Contents;
use super::grass::{self, Tuft};
use super::targets::{Canvas, CanvasImages, in_whole_tiles};
use crate::gpu::buffer::Buffer;
use crate::gpu::pool::Array;
use crate::gpu::render_pass::{Attachment, Start};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::plane::PlaneView;
use crate::render::layout::{bytes_of, shader_structs};
use crate::render::work_lists::DrawIndexed;
use crate::render::world::World;
use crate::render::world::gpu_scene::GpuScene;
use crate::render::world::gpu_scene::instances::Movement;
use crate::settings::{Settings, Show};
use crate::{Bounds, Error, Result, Scene, Size};

/// Tufts are scattered anew when the camera has gone this many cells.
const SCATTER_CELLS: f32 = 2.0;
/// A point's texel is at least this share as wide as it would be from the eye. A probe may be nearer, and a cube's texels
/// are narrow at its corners.
const NARROWEST_TEXEL: f32 = 0.5;

shader_structs! {
    LayerPixel { keys: [u32; 4], ghosts: [u32; 2], tail: u32, glow: u32 }
    Billboard { corner: Vec3, shape: u32, across: Vec3, color: u32, down: Vec3, alpha: f32 }
    TuftRun { first_billboard: u32, count: u32 }
    TuftList { draw: DrawIndexed, count: u32 }
}

pub const LAYER_LIGHT: Canvas = Canvas {
    name: "layer light",
    attachments: &[Attachment { name: "layer light", format: Format::R16G16B16A16_SFLOAT }],
    start: Start::Zeros,
};

/// Which kinds of layer a frame has.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct LayerKinds {
    pub panes: bool,
    pub tufts: bool,
    pub particles: bool,
}

impl LayerKinds {
    pub fn of(world: &World, settings: &Settings, particles: u32) -> Self {
        let shows_billboards = matches!(settings.show, Show::Final | Show::Albedo);
        Self {
            panes: world.scene().instances.translucent_triangles > 0,
            tufts: shows_billboards && !world.scene().pose().effects.grassy.is_empty(),
            particles: shows_billboards && particles > 0,
        }
    }

    pub fn any(self) -> bool {
        self != Self::default()
    }

    /// Whether any of them has hidden texels.
    pub fn has_texels(self) -> bool {
        self.panes || self.tufts
    }
}

/// Where the texels are, for which tufts are scattered.
#[derive(Clone, Copy)]
pub enum Vantage {
    /// `texel` is the width of one at a distance of 1, and `cell` the step of the finest probes.
    Eye {
        eye: Vec3,
        texel: f32,
        cell: f32,
    },
    Plane(PlaneView),
}

impl Vantage {
    /// Whether the tufts that were scattered for this serve `other` too.
    fn serves(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Eye { eye, texel, cell }, Self::Eye { eye: now, texel: new_texel, cell: new_cell }) => {
                (texel, cell) == (new_texel, new_cell) && eye.distance(now) <= SCATTER_CELLS * cell
            }
            (Self::Plane(view), Self::Plane(now)) => (view.plane, view.first_pixel) == (now.plane, now.first_pixel),
            _ => false,
        }
    }

    /// `margin` is the height of the tallest tuft.
    fn least_texel(&self, bounds: Bounds, margin: f32) -> f32 {
        match *self {
            Self::Eye { eye, texel, cell } => {
                let nearest = eye.distance(eye.clamp(bounds.min, bounds.max)) - 2.0 * SCATTER_CELLS * cell;
                NARROWEST_TEXEL * texel * nearest.max(0.0)
            }
            Self::Plane(view) if view.sees(Bounds { min: bounds.min - margin, max: bounds.max + margin }) => {
                view.plane.texel
            }
            Self::Plane(_) => f32::INFINITY,
        }
    }
}

pub struct Layers {
    pub pixels: Buffer,
    pub light: CanvasImages,
    /// How many are scattered, and the draw of those that show.
    pub tuft_count: u32,
    pub tuft_list: Buffer,
    billboards: Array<Billboard>,
    tufts: Array<Tuft>,
    tuft_run: Uniform<TuftRun>,
    scattered_for: Option<Vantage>,
}

impl Layers {
    pub fn new(uploads: &Uploads, size: Size) -> Result<Self> {
        let (device, bytes) = (&uploads.device, bytes_of::<LayerPixel>(in_whole_tiles(size).area()));
        if bytes > device.adapter.limits.max_storage_buffer_range.into() {
            return Err(Error::Unsupported(format!(
                "a picture of {size} is too large for translucency, grass or particles on {}; set world.effects = false",
                device.adapter.name
            )));
        }
        Ok(Self {
            pixels: Buffer::storage(device, "layer pixels", bytes, Usage::empty())?,
            light: LAYER_LIGHT.create(device, size)?,
            tuft_count: 0,
            tuft_list: Buffer::storage(device, "tuft list", bytes_of::<TuftList>(1_u32), Usage::INDIRECT_BUFFER)?,
            billboards: Array::new(device, "billboards", Usage::empty())?,
            tufts: Array::new(device, "tufts", Usage::empty())?,
            tuft_run: Uniform::new(uploads, "tuft run")?,
            scattered_for: None,
        })
    }

    pub fn forget_tufts(&mut self) {
        self.scattered_for = None;
    }

    pub fn update(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        gpu_scene: &GpuScene,
        contents: &Contents,
        kinds: LayerKinds,
        vantage: Vantage,
    ) -> Result<()> {
        let is_land_new = gpu_scene.movement == Movement::Everything || !contents.edited.is_empty();
        self.scattered_for.take_if(|last| is_land_new || !kinds.tufts || !last.serves(&vantage));
        if !kinds.tufts {
            self.tuft_count = 0;
        } else if self.scattered_for.is_none() {
            let tufts = grass::scatter(scene, gpu_scene, contents, |bounds| {
                vantage.least_texel(bounds, 2.0 * gpu_scene.scale.cell)
            });
            (self.tuft_count, self.scattered_for) = (tufts.len() as u32, Some(vantage));
            self.tufts.reserve(self.tuft_count.next_power_of_two());
            self.tufts.write(0, tufts);
        }
        let first_billboard = if kinds.particles { contents.emitters.particle_count() } else { 0 };
        self.tuft_run.set(uploads, TuftRun { first_billboard, count: self.tuft_count });
        self.billboards.reserve(first_billboard + self.tuft_count.next_power_of_two());
        self.billboards.flush(uploads)?;
        self.tufts.flush(uploads)
    }
}

impl Resources for Layers {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "layer_pixels" => &self.pixels,
            "billboards" => &self.billboards.buffer,
            "tuft_list" => &self.tuft_list,
            "tufts" => &self.tufts.buffer,
            "tuft_run" => self.tuft_run.buffer(),
            _ => return self.light.images.find(name).map(Resource::Image),
        }))
    }
}
