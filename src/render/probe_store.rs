//! The memory of the probes: the images that faces are captured to, and the cache of their texels.

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;

use super::fixtures::{CAPTURE, Fixtures};
use super::shaders::constants::*;
use super::shared::{HiddenTexel, Shape, Tile, TileJobs, TileWork, bytes_of};
use crate::gpu::buffer::Buffer;
use crate::gpu::descriptors::Descriptors;
use crate::gpu::device::Device;
use crate::gpu::frames::run_once;
use crate::gpu::image::{Image, ImageShape};
use crate::gpu::render_pass::Framebuffer;
use crate::{Result, Size};

const SKY_SLOTS: u32 = 6;

/// The sizes that follow from the size of a face and the number of slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProbeLayout {
    pub size: u32,
    pub slots: u32,
}

impl ProbeLayout {
    pub fn tiles_per_side(self) -> u32 {
        self.size.div_ceil(TILE_SIZE)
    }

    pub fn texels_per_face(self) -> u32 {
        self.tiles_per_side().pow(2) * TILE_TEXELS
    }
}

/// Room for the hidden texels of an ordinary view, even if the probe sees none of it.
pub fn hidden_capacity(probe_size: u32) -> u32 {
    3 * probe_size.max(64).pow(2) / 2
}

/// The size of the marks of `stable_list.glsl`.
pub fn stable_list_bytes(items: u32) -> u64 {
    bytes_of::<u32>(items.div_ceil(LIST_BLOCK) * (1 + LIST_BLOCK / 32))
}

pub struct ProbeStore {
    pub layout: ProbeLayout,
    /// For one view, then two, and so on. All draw to the same images.
    pub framebuffers: Vec<Framebuffer>,
    pub tile_work: Buffer,
    pub tile_marks: Buffer,
    captured: Vec<Image>,
    shapes: Buffer,
    surfaces: Buffer,
    emissions: Buffer,
    colors: Buffer,
    tiles: Buffer,
    hidden: Buffer,
}

impl ProbeStore {
    pub fn new(device: &Arc<Device>, fixtures: &Fixtures, layout: ProbeLayout) -> Result<Self> {
        let storage = |name, bytes| Buffer::storage(device, name, bytes, Usage::empty());
        let texels = layout.slots * layout.texels_per_face();
        let tiles = (layout.slots + SKY_SLOTS) * layout.tiles_per_side().pow(2);
        let hidden_capacity = hidden_capacity(layout.size);
        let surfaces = storage("probe surfaces", bytes_of::<[u32; 2]>(texels))?;
        let hidden = storage("probe hidden texels", bytes_of::<HiddenTexel>(hidden_capacity))?;
        run_once(device, "clear hidden texels", |commands| commands.zero(&hidden, hidden.size))?;

        let bordered = Size::new(layout.size + 2, layout.size + 2);
        let shape = |format| ImageShape { size: bordered, format, layers: Some(MAX_VIEWS) };
        let captured =
            CAPTURE.iter().map(|attachment| Image::attachment(device, attachment.name, shape(attachment.format)));
        let captured = captured.collect::<Result<Vec<_>>>()?;
        let views: Vec<_> = captured.iter().map(Image::view).collect();
        let framebuffers = fixtures.capture_passes.iter().map(|pass| Framebuffer::new(device, pass, &views, bordered));
        let work_bytes = bytes_of::<TileWork>(1_u32) + bytes_of::<TileJobs>(tiles);
        Ok(Self {
            layout,
            framebuffers: framebuffers.collect::<Result<_>>()?,
            tile_work: Buffer::storage(device, "probe tile work", work_bytes, Usage::INDIRECT_BUFFER)?,
            tile_marks: storage("probe tile marks", stable_list_bytes(tiles))?,
            shapes: storage("probe shapes", bytes_of::<Shape>(texels))?,
            emissions: storage("probe emissions", bytes_of::<u32>(texels))?,
            colors: storage("probe colors", bytes_of::<u32>(tiles * TILE_TEXELS + hidden_capacity))?,
            tiles: storage("probe tiles", bytes_of::<Tile>(tiles))?,
            captured,
            surfaces,
            hidden,
        })
    }

    fn buffers(&self) -> [(u32, &Buffer); 8] {
        [
            (BINDING_SHAPES, &self.shapes),
            (BINDING_SURFACES, &self.surfaces),
            (BINDING_EMISSIONS, &self.emissions),
            (BINDING_COLORS, &self.colors),
            (BINDING_TILES, &self.tiles),
            (BINDING_TILE_WORK, &self.tile_work),
            (BINDING_TILE_MARKS, &self.tile_marks),
            (BINDING_HIDDEN, &self.hidden),
        ]
    }

    pub fn bind(&self, descriptors: &Descriptors, fixtures: &Fixtures) {
        for (binding, buffer) in self.buffers() {
            descriptors.bind_buffer(binding, buffer);
        }
        fixtures.bind_attachments(descriptors, &CAPTURE, &self.captured);
    }

    /// Includes the jobs of hidden texels, which lie in a buffer of the screen.
    pub fn bytes(&self) -> u64 {
        let buffers: u64 = self.buffers().iter().map(|(_, buffer)| buffer.size).sum();
        buffers
            + self.captured.iter().map(Image::bytes).sum::<u64>()
            + bytes_of::<u32>(hidden_capacity(self.layout.size))
    }
}
