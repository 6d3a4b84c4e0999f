//! The captures of movers' faces in one frame: the image that they share, their draws, and the list of their tiles.

use ash::vk;
use glam::UVec2;

use super::texel_cache::CAPTURE;
use crate::gpu::image::Image;
use crate::gpu::render_pass::{AttachmentImages, Framebuffer, Start, Target};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::UniformArray;
use crate::gpu::uploads::Uploads;
use crate::probe::riders::Riders;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::{ADDRESS_COLUMN, ADDRESS_FACE, ADDRESS_ROW, CLASS_COUNT};
use crate::render::world::gpu_scene::instances::Instances;
use crate::render::world::gpu_scene::records::class_of;
use crate::{Result, Size};

/// The image is never smaller, so that a figure that comes nearer seldom needs a new one.
const LEAST_ATLAS_SIDE: u32 = 128;

shader_structs! {
    MoverDraw { instance: u32, face: u32 }
}

/// What one pass draws and stores.
#[derive(Default)]
pub struct MoverSheet {
    pub size: UVec2,
    /// By class of instance. Their instances are places in the list of `MoverDraw`.
    pub draws: [Vec<vk::DrawIndexedIndirectCommand>; CLASS_COUNT as usize],
    /// Its run of the list of tiles.
    pub first_tile: u32,
    pub tile_count: u32,
    pub texels: u64,
    pub triangles: u64,
}

/// The image that sheets are drawn to. Shaders know it by the names of the world's capture.
pub struct Atlas {
    pub framebuffer: Framebuffer,
    images: AttachmentImages,
}

pub struct MoverCaptures {
    pub sheets: Vec<MoverSheet>,
    /// `None` until a mover is first captured.
    pub atlas: Option<Atlas>,
    tiles: UniformArray<u32>,
    draws: UniformArray<MoverDraw>,
}

pub fn atlas_target() -> Target {
    Target { start: Start::ZeroDepth, ..Target::new("capture movers", CAPTURE) }
}

impl MoverCaptures {
    pub fn new(uploads: &Uploads) -> Result<Self> {
        let (tiles, draws) = (UniformArray::new(uploads, "mover tiles")?, UniformArray::new(uploads, "mover draws")?);
        Ok(Self { sheets: Vec::new(), atlas: None, tiles, draws })
    }

    /// Of all movers in view.
    pub fn tile_count(&self) -> u32 {
        self.tiles.items.len() as u32
    }

    pub fn bytes(&self) -> u64 {
        self.atlas.iter().flat_map(|atlas| &atlas.images.images).map(Image::bytes).sum()
    }

    /// The riders' faces follow `first_face` others in the probe table.
    pub fn update(
        &mut self,
        uploads: &mut Uploads,
        riders: &Riders,
        first_face: u32,
        instances: &Instances,
    ) -> Result<()> {
        let mut faces = Vec::from_iter((first_face..).zip(riders.faces()));
        faces.sort_by_key(|(_, (_, face))| face.capture.map_or(u32::MAX, |spot| spot.sheet));
        self.sheets = riders.sheets.iter().map(|sheet| MoverSheet { size: sheet.size, ..Default::default() }).collect();
        let (mut tiles, mut wanted) = (Vec::new(), Vec::new());
        for (index, (rider, face)) in faces {
            let size = face.window.tiles.size();
            if let Some(spot) = face.capture {
                let sheet = &mut self.sheets[spot.sheet as usize];
                sheet.first_tile = tiles.len() as u32 - sheet.tile_count;
                sheet.tile_count += size.element_product();
                sheet.texels += u64::from(face.window.size().element_product());
                wanted.extend(
                    instances
                        .movers
                        .members_of(rider.mover.number)
                        .iter()
                        .map(|&instance| (spot.sheet, MoverDraw { instance, face: index })),
                );
            }
            let address = |x, y| ADDRESS_COLUMN.of(x) | ADDRESS_ROW.of(y) | ADDRESS_FACE.of(index);
            tiles.extend((0..size.y).flat_map(|y| (0..size.x).map(move |x| address(x, y))));
        }
        // The figures of a crowd share their indices, so they come together as the instances of one draw.
        wanted.sort_by_key(|&(sheet, draw)| (sheet, instances.records[draw.instance as usize].first_index));
        for (place, &(sheet, MoverDraw { instance, .. })) in (0..).zip(&wanted) {
            let (record, indices) = (&instances.records[instance as usize], &instances.placed(instance).part.indices);
            self.sheets[sheet as usize].add_draw(class_of(record), indices.start, indices.len() as u32, place);
        }
        self.tiles.write(uploads, tiles)?;
        self.draws.write(uploads, wanted.into_iter().map(|(_, draw)| draw).collect())?;
        self.fit_atlas(uploads)
    }

    fn fit_atlas(&mut self, uploads: &mut Uploads) -> Result<()> {
        let Some(needed) = self.sheets.iter().map(|sheet| sheet.size).reduce(UVec2::max) else { return Ok(()) };
        let held = self.atlas.as_ref().map_or(UVec2::ZERO, |atlas| atlas.framebuffer.size.to_uvec2());
        if needed.cmpgt(held).any() {
            // With a power of two, a place in it converts to clip space and back without rounding.
            let size = needed.max(held).map(|side| side.max(LEAST_ATLAS_SIDE).next_power_of_two());
            let images = AttachmentImages::new(&uploads.device, CAPTURE, Size::new(size.x, size.y), Some(1))?;
            self.atlas = Some(Atlas { framebuffer: images.framebuffer(&uploads.device, atlas_target())?, images });
        }
        Ok(())
    }
}

impl MoverSheet {
    fn add_draw(&mut self, class: u32, first_index: u32, index_count: u32, first_instance: u32) {
        self.triangles += u64::from(index_count / 3);
        let draws = &mut self.draws[class as usize];
        match draws.last_mut() {
            Some(last)
                if (last.first_index, last.first_instance + last.instance_count) == (first_index, first_instance) =>
            {
                last.instance_count += 1
            }
            _ => draws.push(vk::DrawIndexedIndirectCommand {
                index_count,
                instance_count: 1,
                first_index,
                vertex_offset: 0,
                first_instance,
            }),
        }
    }
}

impl Resources for MoverCaptures {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "mover_tiles" => self.tiles.buffer(),
            "mover_draws" => self.draws.buffer(),
            _ => return None,
        }))
    }
}

impl Resources for Atlas {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        self.images.find(name).map(Resource::Image)
    }
}
