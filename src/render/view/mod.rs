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
mod viewpoint;

use std::sync::Arc;

use self::camera::ViewRecord;
use self::contents::Contents;
use self::counters::Tallies;
use self::draw_list::{DrawList, Draws};
use self::forecast::{Expected, Forecast, Situation};
use self::lattice_key::LatticeKey;
use self::layers::{LayerKinds, Layers, Vantage};
use self::look::Look;
use self::mover_captures::{MoverCaptures, ShownMovers};
use self::pool_size::PoolSize;
use self::post::PostEffects;
use self::probe_table::{ProbeTable, TableInputs};
use self::style::Outdated;
use self::targets::Targets;
use self::texel_cache::{CacheLayout, TexelCache};
use self::viewpoint::Viewpoint;
use super::layout::flags;
use super::paths;
use super::shaders::constants::{
    CLASS_WIRE, InstanceFlags, PHASE_NEWLY_SEEN, PHASE_ONLY, PHASE_SEEN_BEFORE, TableFlags,
};
use super::world::World;
use super::world::gpu_scene::instances::Movement;
use super::world::indirect::reach::Focus;
use super::world::scene_part::ScenePart;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::frustum::Frustum;
use crate::probe::grid::{FaceGrid, FacePlace};
use crate::probe::lattice::{Lattice, LatticePlan, Shape};
use crate::probe::method::{Fill, Handover, Method};
use crate::probe::plan::{Moment, Plan, Planner};
use crate::probe::plane::{PlaneRequest, PlaneView};
use crate::probe::resolution::{Resolution, plane_texel_pixels};
use crate::probe::riders::Riders;
use crate::probe::riders::mover::Mover;
use crate::probe::rows::Outlook;
use crate::probe::sky::SkyCache;
use crate::settings::{ComputeWorkgroup, SplatPath};
use crate::{Bounds, Camera, Counters, NodeId, Paths, Result, Scene, Size};

/// The near plane, in cells. Depth is reversed, so a near one costs no precision.
const NEAR_CELLS: f32 = 0.01;

/// The table of hidden texels has room for so many panes that fill the view.
const MOST_LAYERS_OF_TEXELS: u64 = 4;

/// With fewer triangles than these, drawing them all costs less than culling by depth. Walls hide more than open land.
const LEAST_TO_OCCLUDE_IN_THE_OPEN: u64 = 100_000;
const LEAST_TO_OCCLUDE_INDOORS: u64 = 20_000;
/// A camera indoors meets a surface in at least this share of all directions. On open ground it is a half.
const INDOOR_ENCLOSURE: f32 = 0.75;

/// A fork costs the CPU three more submissions. A GPU shades about so many tiles in that time.
const LEAST_TILES_TO_FORK: u32 = 4096;

/// How much of the last frame a frame keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reuse {
    /// The camera, a probe or a mesh has moved. Only the texel cache is kept.
    Nothing,
    /// Each pixel shows the same texel as before, though that may have another colour.
    Coverage,
    Picture,
}

/// When a frame shades its tiles on the compute queue.
#[derive(Clone, Copy)]
pub enum Forking {
    Never,
    /// Only with so much to shade that it pays for the submissions.
    IfItPays,
    IfItShades,
}

/// What a view is updated from.
pub struct Subject<'a> {
    pub world: &'a World,
    pub scene: &'a Scene,
    pub paths: &'a Paths,
    pub camera: Camera,
    pub focus: Focus,
    pub hidden: &'a [NodeId],
    pub time: f64,
    /// Whether the world has anything to upload or to do.
    pub has_news: bool,
    pub forking: Forking,
}

/// What a view has to do in one frame.
pub struct ViewWork {
    pub plan: Plan,
    pub reuse: Reuse,
    pub expected: Expected,
    pub lattice: Arc<Lattice>,
    /// Whether the world or a mover is being handed over in bands.
    pub has_bands: bool,
    /// Whether the tiles are shaded on the compute queue.
    pub forks: bool,
    pub layers: LayerKinds,
}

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

    /// Plans the probes for a camera, and queues all that the view's passes will read.
    pub fn update(&mut self, uploads: &mut Uploads, subject: &Subject<'_>) -> Result<ViewWork> {
        let &Subject { world, scene, paths, ref camera, time, .. } = subject;
        let (gpu_scene, cell, earlier_uploads) = (world.scene(), world.lighting.cell, uploads.amount());
        let method = Method::of(&self.look.settings);
        let method = if camera.ortho_height.is_some() { method.on_plane() } else { method };
        let (frustum, plane) = (Frustum::of_camera(camera, self.size()), self.plane_for(subject));
        let near = NEAR_CELLS * cell.min(gpu_scene.scale.cell);
        self.set_camera(uploads, frustum, plane, near, method.fill);
        self.targets.fit_splat_target(&uploads.device, method.grid.is_some() && paths.splat != SplatPath::Compute)?;
        self.contents.update(uploads, scene, gpu_scene, subject.hidden)?;

        if gpu_scene.is_new || self.enclosure.is_none() {
            (self.layers, self.layer_depth) = (None, 0);
            self.pool = PoolSize::new(*self.enclosure.insert(gpu_scene.enclosure_at(scene, camera.eye)));
        }
        if world.is_warm {
            self.pool.enclosure = 1.0;
        }
        let resolution = Resolution::new(&self.look.settings.probe, method, camera, self.size(), self.pool.enclosure)?;
        let texel = plane.map_or(2.0 / resolution.grid.cube_size as f32, |view| view.plane.texel);
        self.texel_pixels = texel * self.camera().pixels_per_unit;
        let resolution = self.fit_layers(uploads, subject, resolution, plane)?;
        let (shape, heading) = plane.map_or((method.shape, method.heading), |view| (Shape::Plane, view.plane.axes));
        let plan = LatticePlan { shape, heading, grid: resolution.grid };
        self.lattice.take_if(|lattice| lattice.plan() != plan);
        let lattice = self.lattice.get_or_insert_with(|| Arc::new(Lattice::new(plan))).clone();
        let finest_light_level = subject.focus.plane_level().0;
        let key = LatticeKey {
            probes: method.grid,
            fill: method.fill,
            cell,
            plan,
            plane: plane.map(|it| it.plane),
            finest_light_level,
        };
        self.forget_outdated(world, method, key);

        let instances = &gpu_scene.instances;
        let moment = Moment {
            settings: &self.look.settings,
            method,
            cell,
            time,
            outlook: Outlook { view: frustum, plane, lattice: &lattice, statics: &instances.top_level.statics.cover },
            surroundings: &ScenePart::statics(scene, gpu_scene),
            edited: &self.contents.edited,
            is_rebaking: gpu_scene.rebake.is_whole,
            sweep: gpu_scene.rebake.texels.clone(),
            lighting: world.lighting.history.epoch,
        };
        let placement = self.planner.place_probes(&moment);
        self.viewpoint.follow(&placement, world.lighting.indirect.has_reflections() && plane.is_none());
        let is_shown =
            |mover: &&Mover| instances.movers.members_of(mover.number).iter().any(|&it| self.contents.shows(it));
        self.riders.follow(
            instances.movers.iter().filter(is_shown),
            &moment,
            &placement,
            &ScenePart::dynamics(scene, gpu_scene),
        );
        if world.is_warm {
            self.pool.make_roomy(resolution.face_tiles);
        }
        if instances.flags.contains(InstanceFlags::DYNAMIC) && method.has_mover_probes() {
            self.pool.fit_movers(self.riders.wanted_tiles(), resolution.face_tiles);
        }
        let layout = CacheLayout::new(resolution, self.pool, uploads.device.adapter.limits.max_storage_buffer_range);
        self.cache.take_if(|cache| cache.layout != layout);
        if self.cache.is_none() {
            self.planner.forget_faces();
            self.riders.forget_faces();
            self.sky.forget();
            self.are_pixels_outdated = true;
        }
        let moment = Moment { lighting: moment.lighting + u64::from(self.viewpoint.moves), ..moment };
        let plan = self.planner.plan(&moment, &placement, layout.slots, layout.pool_tiles);
        self.riders.plan(layout.mover_tiles);
        let has_wires = method.has_wires && instances.classes >> CLASS_WIRE & 1 == 1;
        let cache = match &mut self.cache {
            Some(cache) => cache,
            missing @ None => {
                self.pool.first_frame = plan.frame;
                missing.insert(TexelCache::new(uploads, layout, has_wires)?)
            }
        };
        cache.fit_capture_images(uploads, has_wires)?;
        if world.lighting.indirect.has_reflections() {
            cache.add_reflections(uploads)?;
        }
        let settings = &self.look.settings;
        self.post.update(uploads, &self.look, world, frustum, plane.as_ref(), [&self.targets.pixels, &cache.colors]);
        let sky = if plane.is_some() { vec![FacePlace::default()] } else { lattice.ahead(frustum) };
        let inputs = TableInputs {
            lattice: &lattice,
            layout,
            plane: key.plane,
            eye: key.plane.map_or(camera.eye, |plane| plane.origin),
            viewpoint: self.viewpoint,
            finest_light_level,
            cell,
            near,
            riders: &self.riders,
            movers: &instances.movers,
            sky_faces: &self.sky.assign(&sky, &lattice, resolution.sky_tiles, world.lighting.history.sky_epoch),
            flags: flags([
                (TableFlags::EDITED, !self.contents.edited.is_empty()),
                (TableFlags::NEW_VIEWPOINT, self.viewpoint.is_new),
                (TableFlags::FROZEN, settings.debug.freeze),
                (TableFlags::CULLS_OCCLUDED, method.fill == Fill::HiddenTexels && !settings.debug.freeze),
                (TableFlags::TILE_PAIRS, paths.compute_workgroup == ComputeWorkgroup::TwoTiles),
            ]),
            small_quad_pixels: paths::small_quad_pixels(&uploads.device.adapter, paths, settings),
        };
        self.table.update(uploads, &plan, &inputs)?;
        let shown = ShownMovers { riders: &self.riders, lattice: &lattice, instances, contents: &self.contents };
        self.movers.update(uploads, &shown, self.table.world_face_count, cache)?;
        self.list_draws(uploads, world, &plan, lattice.grid)?;
        let work = self.work_for(subject, plan, lattice, subject.has_news || uploads.amount() > earlier_uploads);
        self.tallies.planned[uploads.slot] = (work.reuse != Reuse::Picture).then_some(work.plan.frame);
        Ok(work)
    }

    pub fn culls_by_depth(&self, world: &World) -> bool {
        let is_indoors = self.enclosure.is_some_and(|share| share >= INDOOR_ENCLOSURE);
        let least = if is_indoors { LEAST_TO_OCCLUDE_INDOORS } else { LEAST_TO_OCCLUDE_IN_THE_OPEN };
        world.scene().instances.draw_order.triangle_count >= least
    }

    pub fn has_direct_pixels(&self) -> bool {
        self.camera().direct_from < self.size().width
    }

    fn list_draws(&mut self, uploads: &Uploads, world: &World, plan: &Plan, grid: FaceGrid) -> Result<()> {
        let camera_phases =
            match (plan.method.fill == Fill::HiddenTexels || self.has_direct_pixels(), self.culls_by_depth(world)) {
                (false, _) => &[][..],
                (true, false) => &[PHASE_ONLY],
                (true, true) => &[PHASE_SEEN_BEFORE, PHASE_NEWLY_SEEN],
            };
        let (images, places) = (self.cache().captures.layout, world.scene().instances.draw_order.buffers.batches);
        let has_panes = self.layer_kinds(world).panes;
        self.draws.update(uploads, &Draws { plan, grid, images, places, camera_phases, has_panes })
    }

    /// Brings the layers up to date, and makes room for their texels.
    fn fit_layers(
        &mut self,
        uploads: &mut Uploads,
        subject: &Subject<'_>,
        resolution: Resolution,
        plane: Option<PlaneView>,
    ) -> Result<Resolution> {
        let &Subject { world, scene, camera, .. } = subject;
        let (kinds, size) = (self.layer_kinds(world), self.size());
        let texel = 2.0 / resolution.grid.cube_size as f32;
        if kinds.any() || (world.is_warm && world.scene().pose().effects.are_on()) {
            let layers = match &mut self.layers {
                Some(layers) => layers,
                missing @ None => missing.insert(Layers::new(uploads, size)?),
            };
            let eye = Vantage::Eye { eye: camera.eye, texel, cell: world.lighting.cell };
            layers.update(uploads, scene, world.scene(), &self.contents, kinds, plane.map_or(eye, Vantage::Plane))?;
        } else {
            self.layers.iter_mut().for_each(Layers::forget_tufts);
        }
        let quads = world.scene().instances.translucent_triangles.div_ceil(2);
        let panes = if world.is_warm { MOST_LAYERS_OF_TEXELS } else { quads.min(MOST_LAYERS_OF_TEXELS) } as u32;
        self.layer_depth = self.layer_depth.max(panes).max(kinds.tufts.into());
        Ok(resolution.with_layers(self.layer_depth))
    }

    fn layer_kinds(&self, world: &World) -> LayerKinds {
        LayerKinds::of(world, &self.look.settings, self.contents.emitters.particle_count())
    }

    /// The lattice of an orthographic camera.
    fn plane_for(&self, Subject { world, camera, .. }: &Subject<'_>) -> Option<PlaneView> {
        camera.ortho_height?;
        let top_level = &world.scene().instances.top_level;
        let boxes = top_level.statics.cover.iter().chain(&top_level.dynamics.cover);
        Some(PlaneView::new(PlaneRequest {
            camera,
            size: self.size(),
            texel_pixels: plane_texel_pixels(&self.look.settings.probe, self.size()),
            bounds: boxes.copied().fold(Bounds::EMPTY, Bounds::union),
            cell: world.lighting.cell,
            last: self.lattice_key.and_then(|key| key.plane),
        }))
    }

    fn set_camera(&mut self, uploads: &mut Uploads, frustum: Frustum, plane: Option<PlaneView>, near: f32, fill: Fill) {
        let size = self.size();
        let record = match &plane {
            Some(plane) => ViewRecord::orthographic(plane, frustum.half_extent, size),
            None => ViewRecord::perspective(frustum, near, size),
        };
        let direct_from = match (fill, self.look.settings.debug.compare) {
            (Fill::Direct, _) => 0,
            (_, true) => size.width / 2,
            (_, false) => size.width,
        };
        self.camera.set(uploads, ViewRecord { direct_from, ..record });
    }

    /// Drops the faces and the probes that this frame cannot use.
    fn forget_outdated(&mut self, world: &World, method: Method, lattice: LatticeKey) {
        let last = self.lattice_key.replace(lattice);
        let (is_new_lattice, is_new_world) = (last != Some(lattice), world.scene().movement == Movement::Everything);
        if is_new_lattice || is_new_world {
            self.planner.reset();
        }
        if is_new_world || last.map(LatticeKey::of_movers) != Some(lattice.of_movers()) {
            self.riders.reset();
        }
        if is_new_lattice || self.look.outdated == Outdated::Captures {
            self.planner.forget_faces();
            self.riders.forget_faces();
        } else if self.contents.has_other_movers {
            self.riders.forget_faces();
        }
        if is_new_lattice || !method.is_cached {
            self.sky.forget();
        }
    }

    /// `has_news` says whether anything is uploaded that it reads.
    fn work_for(&mut self, subject: &Subject<'_>, plan: Plan, lattice: Arc<Lattice>, has_news: bool) -> ViewWork {
        let &Subject { world, camera, time, .. } = subject;
        let (scene, changes) = (world.scene(), &world.changes);
        let is_outdated = std::mem::take(&mut self.are_pixels_outdated) || self.shown.is_none();
        let has_captures = plan.has_captures() || !self.movers.sheets.is_empty();
        let is_at_rest = !is_outdated
            && plan.method.is_cached
            && self.shown.as_ref() == Some(self.camera())
            && scene.movement == Movement::None
            && !scene.rebake.is_whole
            && scene.rebake.texels.is_empty()
            && self.table.is_at_rest
            && !self.contents.has_changed()
            && !has_captures;
        let layers = self.layer_kinds(world);
        let reuse = match (is_at_rest, !has_news) {
            (false, _) => Reuse::Nothing,
            (true, false) if layers.any() => Reuse::Nothing,
            (true, false) => Reuse::Coverage,
            (true, true) => Reuse::Picture,
        };
        let is_new = is_outdated || changes.is_restyled || changes.has_static_lamp_changed();
        let situation =
            Situation { frame: plan.frame, camera, time, cell: plan.cell, lights: scene.lights.count(), is_new };
        let forks = match subject.forking {
            _ if reuse != Reuse::Nothing => false,
            Forking::Never => false,
            Forking::IfItPays => self.tiles_shaded >= LEAST_TILES_TO_FORK,
            Forking::IfItShades => self.tiles_shaded > 0 || changes.is_anywhere() || has_captures,
        };
        ViewWork {
            has_bands: plan.hands_over_by(Handover::Bands) || self.riders.riders.iter().any(|it| it.handover.is_some()),
            plan,
            reuse,
            expected: self.forecast.expect(situation),
            lattice,
            forks,
            layers,
        }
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
