//! The captures of movers' faces in one frame: the image that they share, their draws, and the list of their tiles.

use ash::vk;
use glam::{UVec2, Vec2};

use super::texel_cache::{CAPTURE, TexelCache, capture_targets};
use crate::gpu::image::Image;
use crate::gpu::render_pass::{AttachmentImages, Framebuffer, Target};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::UniformArray;
use crate::gpu::uploads::Uploads;
use crate::probe::riders::Riders;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::{ADDRESS_COLUMN, ADDRESS_FACE, ADDRESS_ROW, CLASS_COUNT};
use crate::render::world::gpu_scene::instances::Instances;
use crate::render::world::gpu_scene::records::class_of;
use crate::{Result, Size};

shader_structs! {
    MoverDraw { instance: u32, face: u32, image_size: Vec2 }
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

/// An image for sheets that the world's capture image is too small for. Shaders know it by the same names.
struct Atlas {
    framebuffer: Framebuffer,
    images: AttachmentImages,
}

pub struct MoverCaptures {
    pub sheets: Vec<MoverSheet>,
    atlas: Option<Atlas>,
    tiles: UniformArray<u32>,
    draws: UniformArray<MoverDraw>,
}

pub fn atlas_target() -> Target {
    capture_targets().next().expect("there is a target for one view")
}

impl MoverCaptures {
    pub fn new() -> Self {
        let (tiles, draws) = (UniformArray::new("mover tiles"), UniformArray::new("mover draws"));
        Self { sheets: Vec::new(), atlas: None, tiles, draws }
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
        uploads: &Uploads,
        riders: &Riders,
        first_face: u32,
        instances: &Instances,
        cache: &TexelCache,
    ) -> Result<()> {
        self.fit_atlas(uploads, riders, cache)?;
        let image_size = self.framebuffer(cache).size.to_uvec2().as_vec2();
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
                        .map(|&instance| (spot.sheet, MoverDraw { instance, face: index, image_size })),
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
        // Room for all the tiles that there are, and for a handover of every mover across an edge of its cube.
        self.tiles.reserve(uploads, cache.layout.mover_tiles as usize)?;
        self.draws.reserve(uploads, (4 * instances.top_level.dynamics.leaves.len()).next_power_of_two())?;
        self.tiles.write(uploads, tiles)?;
        self.draws.write(uploads, wanted.into_iter().map(|(_, draw)| draw).collect())?;
        Ok(())
    }

    /// What the sheets are drawn to.
    pub fn framebuffer<'a>(&'a self, cache: &'a TexelCache) -> &'a Framebuffer {
        self.atlas.as_ref().map_or(&cache.framebuffers[0], |atlas| &atlas.framebuffer)
    }

    /// What a pass that stores them finds in place of the world's capture image.
    pub fn image(&self) -> &dyn Resources {
        &self.atlas
    }

    fn fit_atlas(&mut self, uploads: &Uploads, riders: &Riders, cache: &TexelCache) -> Result<()> {
        let needed = riders.sheets.iter().map(|sheet| sheet.size).fold(UVec2::ZERO, UVec2::max);
        let held = self.framebuffer(cache).size.to_uvec2();
        if needed.cmpgt(held).any() {
            let size = needed.max(held).map(u32::next_power_of_two);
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

impl Resources for Option<Atlas> {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        self.as_ref()?.images.find(name).map(Resource::Image)
    }
}
