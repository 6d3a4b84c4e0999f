//! A view: a camera, its probes, their texels, and its picture. It is updated after the world that it shows.

pub mod camera;
pub mod capture_images;
mod contents;
pub mod counters;
pub mod draw_list;
mod emitters;
pub mod forecast;
mod grass;
mod lattice_key;
pub mod layers;
pub mod look;
pub mod mover_captures;
mod pool_size;
mod post;
mod probe_table;
pub mod style;
pub mod targets;
pub mod texel_cache;
mod update;
mod viewpoint;
mod work;

use std::sync::Arc;

use self::camera::ViewRecord;
use self::contents::Contents;
use self::counters::Tallies;
use self::draw_list::DrawList;
use self::forecast::Forecast;
use self::lattice_key::LatticeKey;
use self::layers::{LayerKinds, Layers};
use self::look::Look;
use self::mover_captures::MoverCaptures;
use self::pool_size::PoolSize;
use self::post::PostEffects;
use self::probe_table::ProbeTable;
use self::targets::Targets;
use self::texel_cache::TexelCache;
use self::viewpoint::Viewpoint;
pub use self::work::{Forking, Reuse, Subject, ViewWork};
use super::world::World;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::lattice::Lattice;
use crate::probe::plan::Planner;
use crate::probe::riders::Riders;
use crate::probe::sky::SkyCache;
use crate::{Counters, Result, Size};

pub struct View {
    pub look: Look,
    pub contents: Contents,
    pub tallies: Tallies,
    pub targets: Targets,
    pub table: ProbeTable,
    pub post: PostEffects,
    pub movers: MoverCaptures,
    pub draws: DrawList,
    /// `None` until a frame has any.
    pub layers: Option<Layers>,
    /// `None` before the first frame, and after one that failed.
    pub cache: Option<TexelCache>,
    /// The camera of the picture that the targets hold.
    pub shown: Option<ViewRecord>,
    /// The share of all directions in which the first camera of this scene met a surface.
    pub enclosure: Option<f32>,
    /// Whether the pixels may differ for a reason that the next plan does not tell.
    pub are_pixels_outdated: bool,
    /// Of the frame that was last prepared.
    pub lattice: Option<Arc<Lattice>>,
    /// The width of its texels in the middle of the picture.
    pub texel_pixels: f32,
    camera: Uniform<ViewRecord>,
    planner: Planner,
    riders: Riders,
    sky: SkyCache,
    lattice_key: Option<LatticeKey>,
    pool: PoolSize,
    forecast: Forecast,
    viewpoint: Viewpoint,
    /// The most layers with texels that a frame of this scene could have had at a pixel.
    layer_depth: u32,
    /// By the last frame that has reported.
    tiles_shaded: u32,
}

impl View {
    pub fn new(uploads: &mut Uploads, size: Size, look: Look) -> Result<Self> {
        Ok(Self {
            look,
            contents: Contents::new(),
            tallies: Tallies::new(uploads)?,
            texel_pixels: 1.0,
            targets: Targets::new(uploads, size)?,
            table: ProbeTable::new(uploads)?,
            post: PostEffects::new(uploads, size)?,
            movers: MoverCaptures::new(),
            draws: DrawList::new(),
            cache: None,
            shown: None,
            enclosure: None,
            are_pixels_outdated: false,
            camera: Uniform::new(uploads, "view")?,
            planner: Planner::default(),
            riders: Riders::default(),
            sky: SkyCache::default(),
            lattice: None,
            lattice_key: None,
            pool: PoolSize::new(0.0),
            forecast: Forecast::default(),
            viewpoint: Viewpoint::default(),
            layer_depth: 0,
            layers: None,
            tiles_shaded: 0,
        })
    }

    pub fn size(&self) -> Size {
        self.targets.size
    }

    /// The camera of the frame that was last prepared.
    pub fn camera(&self) -> &ViewRecord {
        self.camera.value.as_ref().expect("a frame has been prepared")
    }

    pub fn cache(&self) -> &TexelCache {
        self.cache.as_ref().expect("a frame has been prepared")
    }

    pub fn probe_bytes(&self) -> u64 {
        self.cache.as_ref().map_or(0, TexelCache::bytes) + self.movers.bytes()
    }

    /// After an error the old size still holds.
    pub fn resize(&mut self, uploads: &mut Uploads, size: Size) -> Result<()> {
        if size != self.size() {
            (self.targets, self.post, self.shown) =
                (Targets::new(uploads, size)?, PostEffects::new(uploads, size)?, None);
            self.layers = None;
        }
        Ok(())
    }

    pub fn mark_submitted(&mut self) {
        self.shown = Some(*self.camera());
    }

    /// Drops all captured faces, but keeps the probes where they are.
    pub fn forget_texels(&mut self) {
        self.planner.forget_faces();
        self.riders.forget_faces();
        self.sky.forget();
        self.are_pixels_outdated = true;
    }

    pub fn start_over(&mut self) {
        self.planner.start_over();
        self.riders = Riders::default();
        self.cache = None;
    }

    /// Takes what the device reports on the frame that has finished in a slot, and adds it to that frame's counters.
    pub fn learn(&mut self, slot: usize, counters: &mut Counters) {
        let Some(frame) = self.tallies.read(slot) else { return self.tallies.last.add_picture_to(counters) };
        let tally = &self.tallies.last;
        tally.add_to(counters);
        self.tiles_shaded = tally.shade_list.culled_groups();
        self.forecast.learn(frame, tally.list_lengths());
        if tally.hidden.is_crowded != 0 {
            self.planner.forget_hidden_texels();
        }
        if let Some(cache) = self.cache.as_ref().filter(|_| frame >= self.pool.first_frame) {
            self.planner.learn_tile_counts(frame, &tally.pool.slot_tiles);
            let used = self.planner.tiles_used_since(frame, &tally.pool.slot_tiles);
            self.pool.learn(frame, used as f32 / cache.layout.pool_tiles as f32, tally.pool.has_run_out != 0);
        }
    }

    pub fn has_direct_pixels(&self) -> bool {
        self.camera().direct_from < self.size().width
    }

    fn layer_kinds(&self, world: &World) -> LayerKinds {
        LayerKinds::of(world, &self.look.settings, self.contents.emitters.particle_count())
    }
}

impl Resources for View {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        if name == "view" {
            return Some(Resource::Buffer(self.camera.buffer()));
        }
        let parts: [&dyn Resources; _] = [
            &self.table,
            &self.movers,
            &self.targets,
            &self.post,
            self.cache.as_ref()?,
            &self.look.style,
            &self.contents,
            &self.draws,
        ];
        parts.iter().find_map(|part| part.find(name)).or_else(|| self.layers.as_ref()?.find(name))
    }
}
