//! The captures of movers' faces in one frame: the image that they share, their draws, and the list of their tiles.

use std::ops::Range;

use ash::vk;
use glam::{IVec2, UVec2, Vec2};

use super::capture_images::{CaptureImages, CaptureLayout};
use super::contents::Contents;
use super::texel_cache::TexelCache;
use crate::gpu::image::rect;
use crate::gpu::launch::ListedDraw;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::UniformArray;
use crate::gpu::uploads::Uploads;
use crate::probe::lattice::Lattice;
use crate::probe::riders::Riders;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::{ADDRESS_COLUMN, ADDRESS_FACE, ADDRESS_ROW, CLASS_COUNT, CLASS_WIRE};
use crate::render::world::gpu_scene::instances::Instances;
use crate::render::world::gpu_scene::records::class_of;
use crate::{Bounds, Result, Size};

/// Texels a side. A drum's own images are small, and to grow in play is a hitch.
const LEAST_ATLAS: u32 = 128;

shader_structs! {
    MoverDraw { instance: u32, face: u32, image_size: Vec2 }
}

/// What one pass draws and stores.
#[derive(Default)]
pub struct MoverSheet {
    pub size: UVec2,
    /// By class of instance. Their instances are places in the list of `MoverDraw`.
    pub draws: [Vec<ListedDraw>; CLASS_COUNT as usize],
    /// Its run of the list of tiles.
    pub first_tile: u32,
    pub tile_count: u32,
    pub texels: u64,
    pub triangles: u64,
}

pub struct ShownMovers<'a> {
    pub riders: &'a Riders,
    pub lattice: &'a Lattice,
    pub instances: &'a Instances,
    pub contents: &'a Contents,
}

/// One mesh on one face.
struct WantedDraw {
    sheet: u32,
    scissor: vk::Rect2D,
    draw: MoverDraw,
}

pub struct MoverCaptures {
    pub sheets: Vec<MoverSheet>,
    /// For sheets that the world's images are too small for. Shaders know it by the same names.
    atlas: Option<CaptureImages>,
    tiles: UniformArray<u32>,
    draws: UniformArray<MoverDraw>,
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
        self.atlas.as_ref().map_or(0, CaptureImages::bytes)
    }

    /// The riders' faces follow `first_face` others in the probe table.
    pub fn update(
        &mut self,
        uploads: &mut Uploads,
        shown: &ShownMovers<'_>,
        first_face: u32,
        cache: &TexelCache,
    ) -> Result<()> {
        let &ShownMovers { riders, lattice, instances, contents } = shown;
        self.fit_atlas(uploads, riders, cache, instances.mover_classes != 0)?;
        let image_size = self.images(cache).layout.size.to_uvec2().as_vec2();
        let mut faces = Vec::from_iter((first_face..).zip(riders.faces()));
        faces.sort_by_key(|(_, (_, _, face))| face.capture.map_or(u32::MAX, |spot| spot.sheet));
        self.sheets = riders.sheets.iter().map(|sheet| MoverSheet { size: sheet.size, ..Default::default() }).collect();
        let (mut tiles, mut wanted) = (Vec::new(), Vec::new());
        for (index, (rider, probe, face)) in faces {
            let size = face.window.tiles.size();
            if let Some(spot) = face.capture {
                let sheet = &mut self.sheets[spot.sheet as usize];
                sheet.first_tile = tiles.len() as u32 - sheet.tile_count;
                sheet.tile_count += size.element_product();
                sheet.texels += u64::from(face.window.size().element_product());
                let scissor = if face.window.is_clipped {
                    rect(face.window.first + spot.to_image, face.window.size())
                } else {
                    rect(IVec2::ZERO, sheet.size)
                };
                let may_draw = probe.culling_for(&face.window, lattice);
                for &instance in instances.movers.members_of(rider.mover.number) {
                    let record = &instances.records[instance as usize];
                    let bounds = Bounds { min: record.bounds_min, max: record.bounds_max };
                    if contents.shows(instance) && may_draw(bounds) {
                        wanted.push(WantedDraw {
                            sheet: spot.sheet,
                            scissor,
                            draw: MoverDraw { instance, face: index, image_size },
                        });
                    }
                }
            }
            let address = |x, y| ADDRESS_COLUMN.of(x) | ADDRESS_ROW.of(y) | ADDRESS_FACE.of(index);
            tiles.extend((0..size.y).flat_map(|y| (0..size.x).map(move |x| address(x, y))));
        }
        // The figures of a crowd share their indices, so they come together as the instances of one draw.
        wanted.sort_by_key(|it| (it.sheet, instances.records[it.draw.instance as usize].first_index));
        for (place, &WantedDraw { sheet, scissor, draw: MoverDraw { instance, .. } }) in (0..).zip(&wanted) {
            let (record, part) = (&instances.records[instance as usize], &instances.placed(instance).part);
            let Some(class) = class_of(record) else { continue };
            self.sheets[sheet as usize].add_draw(class, &part.indices, place, scissor);
            if cache.captures.layout.has_wires && !part.wires.is_empty() {
                self.sheets[sheet as usize].add_draw(CLASS_WIRE, &part.wires, place, scissor);
            }
        }
        // Room for all the tiles that there are, and for a handover of every mover across a seam of its lattice.
        self.tiles.reserve(uploads, cache.layout.mover_tiles.next_power_of_two() as usize)?;
        self.draws.reserve(uploads, (8 * instances.top_level.dynamics.leaves.len()).next_power_of_two())?;
        self.tiles.write(uploads, tiles)?;
        self.draws.write(uploads, wanted.into_iter().map(|it| it.draw).collect())?;
        Ok(())
    }

    /// What the sheets are drawn to.
    pub fn images<'a>(&'a self, cache: &'a TexelCache) -> &'a CaptureImages {
        self.atlas.as_ref().unwrap_or(&cache.captures)
    }

    fn fit_atlas(
        &mut self,
        uploads: &mut Uploads,
        riders: &Riders,
        cache: &TexelCache,
        has_movers: bool,
    ) -> Result<()> {
        let has_wires = cache.captures.layout.has_wires;
        self.atlas.take_if(|atlas| atlas.layout.has_wires != has_wires);
        let least = if has_movers { UVec2::splat(LEAST_ATLAS) } else { UVec2::ZERO };
        let needed = riders.sheets.iter().map(|sheet| sheet.size).fold(least, UVec2::max);
        let held = self.images(cache).layout.size.to_uvec2();
        if needed.cmpgt(held).any() {
            let size = needed.max(held).map(|texels| texels.next_multiple_of(LEAST_ATLAS));
            let layout = CaptureLayout { size: Size::new(size.x, size.y), passes: 1, views: 1, has_wires };
            self.atlas = Some(CaptureImages::new(uploads, layout)?);
        }
        Ok(())
    }
}

impl MoverSheet {
    fn add_draw(&mut self, class: u32, indices: &Range<u32>, first_instance: u32, scissor: vk::Rect2D) {
        let (first_index, index_count) = (indices.start, indices.len() as u32);
        self.triangles += u64::from(index_count / 3);
        let goes_on = |ListedDraw { command, scissor: earlier }: &ListedDraw| {
            (command.first_index, command.first_instance + command.instance_count, *earlier)
                == (first_index, first_instance, scissor)
        };
        let draws = &mut self.draws[class as usize];
        match draws.last_mut().filter(|last| goes_on(last)) {
            Some(last) => last.command.instance_count += 1,
            None => {
                let command = vk::DrawIndexedIndirectCommand {
                    index_count,
                    instance_count: 1,
                    first_index,
                    vertex_offset: 0,
                    first_instance,
                };
                draws.push(ListedDraw { command, scissor });
            }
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
