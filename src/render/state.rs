//! The renderer's parts, and bringing them up to date for a frame. Nothing here records or submits.

use super::counters::Tally;
use super::forecast::{Forecast, Situation};
use super::gpu_scene::instances::Movement;
use super::gpu_scene::{GpuScene, StillScene, Tracer};
use super::layout::flags;
use super::lighting::FrameLighting;
use super::lighting_changes::Changes;
use super::passes::FrameParts;
use super::paths;
use super::post::PostEffects;
use super::probe_rows::TableInputs;
use super::probe_table::{ProbeLayout, ProbeTable};
use super::reuse::Reuse;
use super::scene_area::PixelRect;
use super::shaders::constants::{CLASS_CUTOUT, FeatureFlags, LAYER_STEADY, TableFlags};
use super::style::{FrameStyle, Outdated};
use super::view::{FrameView, View};
use crate::gpu::frames_in_flight::FRAMES_IN_FLIGHT;
use crate::gpu::uploads::Uploads;
use crate::probe::cube::Frustum;
use crate::probe::footprint::{FaceGrid, FacePlace};
use crate::probe::method::{Fill, GridProbes, Method};
use crate::probe::plan::{Moment, Planner};
use crate::probe::plane::{Plane, PlaneRequest, PlaneView};
use crate::probe::resolution::{Fullness, Resolution, plane_texel_pixels};
use crate::probe::rows::Outlook;
use crate::probe::sky::SkyCache;
use crate::settings::{ComputeWorkgroup, Fault, Queues, ShadowPath, SplatPath};
use crate::{Bounds, Camera, Palette, Paths, Result, Scene, Settings, Size};

/// The near plane, in cells. Depth is reversed, so a near one costs no precision.
const NEAR_CELLS: f32 = 0.01;

/// Where the faces in view need more tiles than the pool has, hidden texels stand in for them, and the pool grows.
const POOL_GROWTH_FACES: u32 = 2;
const MOST_EXTRA_POOL_FACES: u32 = 32;
/// A pool that was sized for the open grows once the faces in view take this share of it, as when the camera goes indoors.
const SHORT_POOL: f32 = 0.9;

/// With a change of this, no texel holds and the probes are placed afresh.
#[derive(Clone, Copy, PartialEq)]
struct Lattice {
    probes: Option<GridProbes>,
    fill: Fill,
    cell: f32,
    grid: FaceGrid,
    plane: Option<Plane>,
}

pub struct RenderState {
    pub settings: Settings,
    pub paths: Paths,
    planner: Planner,
    pub view: FrameView,
    pub probes: Option<ProbeTable>,
    pub scene: Option<GpuScene>,
    pub lighting: FrameLighting,
    pub style: FrameStyle,
    post: PostEffects,
    sky: SkyCache,
    /// What the cached texels lie on.
    lattice: Option<Lattice>,
    is_restyled: bool,
    /// Around the scene's first camera. It sizes the pool, and tells whether culling by depth pays.
    enclosure: Option<f32>,
    /// Whether the pool has run short at the size for that, and taken the size for a room.
    has_room_pool: bool,
    /// Faces' worth of tiles that the pool has gained by running short.
    extra_pool_faces: u32,
    /// The first planned frame that the probe table has served.
    first_frame_of_table: u64,
    /// The camera of the picture that the view holds.
    shown: Option<View>,
    /// Whether the view's pixels may differ for a reason that the next plan does not tell.
    are_pixels_outdated: bool,
    /// Whether the last frame that has reported had any tile to shade.
    was_shading: bool,
    forecast: Forecast,
}

impl RenderState {
    pub fn new(uploads: &mut Uploads, settings: &Settings, size: Size) -> Result<Self> {
        Ok(Self {
            settings: settings.clone(),
            paths: paths::choose(&uploads.device.adapter, settings)?,
            planner: Planner::default(),
            view: FrameView::new(uploads, size)?,
            probes: None,
            scene: None,
            lighting: FrameLighting::new(uploads)?,
            style: FrameStyle::new(uploads, settings)?,
            post: PostEffects::new(uploads, size)?,
            sky: SkyCache::default(),
            lattice: None,
            is_restyled: false,
            enclosure: None,
            has_room_pool: false,
            extra_pool_faces: 0,
            first_frame_of_table: 0,
            shown: None,
            are_pixels_outdated: false,
            was_shading: false,
            forecast: Forecast::default(),
        })
    }

    /// Forgets only what the change outdates. After an error the old settings still hold.
    pub fn set_settings(&mut self, uploads: &mut Uploads, new: &Settings) -> Result<()> {
        let paths = paths::choose(&uploads.device.adapter, new)?;
        self.style.read_files(uploads, new)?;
        let old = std::mem::replace(&mut self.settings, new.clone());
        if old.show != new.show {
            self.forget_texels();
        }
        self.is_restyled |= old.style != new.style || old.light != new.light || old.shadows != new.shadows;
        self.are_pixels_outdated |= old != *new;
        self.paths = paths;
        Ok(())
    }

    pub fn set_palette(&mut self, uploads: &mut Uploads, palette: Option<&Palette>) -> Result<()> {
        self.is_restyled = true;
        self.style.give_palette(uploads, palette, &self.settings)
    }

    /// After an error the old size still holds.
    pub fn resize(&mut self, uploads: &mut Uploads, size: Size) -> Result<()> {
        if size != self.view.size {
            (self.view, self.post) = (FrameView::new(uploads, size)?, PostEffects::new(uploads, size)?);
            self.shown = None;
        }
        Ok(())
    }

    /// Whether the parts are still as the last frame left them.
    pub fn is_as_shown(&self) -> bool {
        self.shown.is_some() && !self.are_pixels_outdated && !self.is_restyled
    }

    pub fn forget_texels(&mut self) {
        self.planner.forget_faces();
        self.sky.forget();
        self.are_pixels_outdated = true;
    }

    /// Also forgets the counts that decide when a tile's sun is traced and where a hidden texel is kept.
    pub fn clear_caches(&mut self) {
        self.planner.start_over();
        self.lighting.history.start_over();
        (self.probes, self.is_restyled) = (None, true);
    }

    /// After a frame has failed, the host may think that work was done which never ran.
    pub fn abandon_frame(&mut self) {
        (self.scene, self.probes) = (None, None);
        self.view.camera = self.shown;
    }

    /// Takes what the device reports at the end of a planned frame.
    pub fn learn(&mut self, frame: u64, tally: &Tally) {
        self.was_shading = tally.has_shaded_tiles();
        self.forecast.learn(frame, tally.list_lengths());
        if tally.hidden.is_crowded != 0 {
            self.planner.forget_hidden_texels();
        }
        if frame >= self.first_frame_of_table {
            self.planner.learn_tile_counts(frame, &tally.pool.slot_tiles);
            let pool_tiles = self.probes.as_ref().map_or(0, |probes| probes.layout.pool_tiles);
            let is_short = tally.pool.has_run_out != 0
                || self.planner.tiles_used_since(frame, &tally.pool.slot_tiles) as f32 > SHORT_POOL * pool_tiles as f32;
            if is_short && self.enclosure != Some(1.0) && !std::mem::replace(&mut self.has_room_pool, true) {
                log::debug!("the pool of tiles is short, and grows to the size for a room");
                self.first_frame_of_table = frame + FRAMES_IN_FLIGHT as u64;
            } else if tally.pool.has_run_out != 0 && self.extra_pool_faces < MOST_EXTRA_POOL_FACES {
                log::debug!("the pool of tiles ran out, and grows");
                self.extra_pool_faces += POOL_GROWTH_FACES;
                // Frames still in flight would report the same.
                self.first_frame_of_table = frame + FRAMES_IN_FLIGHT as u64;
            }
        }
    }

    pub fn mark_submitted(&mut self) {
        self.shown = self.view.camera;
    }

    /// The scene on the GPU, made first if it is not there.
    pub fn load_scene(&mut self, uploads: &mut Uploads, scene: &Scene) -> Result<()> {
        let tracer = if self.paths.shadows == ShadowPath::RayQuery { Tracer::RayQuery } else { Tracer::Bvh };
        self.scene.take_if(|loaded| !loaded.can_follow(scene) || loaded.tracer() != tracer);
        if self.scene.is_none() {
            self.scene = Some(GpuScene::new(uploads, scene, tracer)?);
            (self.enclosure, self.has_room_pool, self.extra_pool_faces) = (None, false, 0);
        }
        Ok(())
    }

    /// Poses the scene, plans the probes, and queues all that the frame's passes will read.
    pub fn prepare(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        camera: &Camera,
        time: f64,
    ) -> Result<FrameParts<'_>> {
        let (settings, camera) = (&self.settings, &self.settings.view.apply(*camera));
        let method = if camera.ortho_height.is_some() { Method::of(settings).on_plane() } else { Method::of(settings) };
        let gpu_scene = self.scene.as_mut().expect("the scene is loaded before a frame is prepared");
        let mut changes = Changes { is_restyled: std::mem::take(&mut self.is_restyled), ..Changes::default() };
        gpu_scene.update(scene, &settings.animation, time, self.paths.splat, uploads, &mut changes)?;
        let keeps_stale_texels = settings.debug.fault == Fault::StaleTexels && method.is_cached;
        if keeps_stale_texels {
            changes = Changes { is_restyled: changes.is_restyled, ..Changes::default() };
        }
        let outdated =
            self.style.update(uploads, settings, scene, &gpu_scene.materials.changed, gpu_scene.lights.key)?;
        changes.is_restyled |= outdated != Outdated::Nothing;
        if outdated == Outdated::Captures {
            self.planner.forget_faces();
        }
        if gpu_scene.movement == Movement::Everything {
            self.planner.reset();
        }
        let (scale, size) = (gpu_scene.scale, self.view.size);
        let (frustum, cell) = (Frustum::of_camera(camera, size), settings.probe.cell.unwrap_or(scale.cell));
        let near = NEAR_CELLS * cell.min(scale.cell);
        let light = self.lighting.light_at(&settings.sky, time, gpu_scene.lights.key, method.is_cached);
        self.lighting.indirect.follow_scene(uploads, scene, gpu_scene, settings, &mut changes)?;
        self.lighting.update(uploads, gpu_scene, light, &mut changes, settings, cell);
        let (still, moving) = (&gpu_scene.instances.top_level.still, &gpu_scene.instances.top_level.moving);
        let plane = camera.ortho_height.map(|_| {
            PlaneView::new(PlaneRequest {
                camera,
                size,
                texel_pixels: plane_texel_pixels(&settings.probe, size),
                bounds: still.cover.iter().chain(&moving.cover).copied().fold(Bounds::EMPTY, Bounds::union),
                cell,
                last: self.lattice.and_then(|lattice| lattice.plane),
            })
        });
        let (to_sun, has_palette) = (light.daylight.key_direction, self.style.palette.is_some());
        self.post.update(uploads, settings, frustum, plane.as_ref(), to_sun, scale.haze_distance, has_palette);
        let direct_from = match (method.fill, settings.debug.compare) {
            (Fill::Direct, _) => 0,
            (_, true) => size.width / 2,
            (_, false) => size.width,
        };
        let view = match &plane {
            Some(plane) => View::orthographic(plane, frustum.half_extent, size),
            None => View::perspective(frustum, near, size),
        };
        self.view.fit_splat_target(&uploads.device, method.grid.is_some() && self.paths.splat != SplatPath::Compute)?;

        let enclosure = *self.enclosure.get_or_insert_with(|| gpu_scene.enclosure_at(scene, camera.eye));
        let fullness = Fullness {
            enclosure: if self.has_room_pool { 1.0 } else { enclosure },
            has_movers: gpu_scene.instances.has_had_movers,
        };
        let resolution = Resolution::new(&settings.probe, method, camera, size, fullness)?;
        let grid = resolution.grid;
        // Any other quads may lie where nothing is: the paper's lag behind a mover, and frozen ones are seen from anywhere.
        let follows_surface = method.fill == Fill::HiddenTexels && !settings.debug.freeze;
        let scene_area = if follows_surface {
            PixelRect::around(still.cover.iter().chain(&moving.cover).copied(), frustum, size, grid.side, cell)
        } else {
            view.scene_area
        };
        self.view.update(uploads, View { direct_from, scene_area, ..view });
        let lattice =
            Lattice { probes: method.grid, fill: method.fill, cell, grid, plane: plane.map(|view| view.plane) };
        if self.lattice.replace(lattice) != Some(lattice) {
            self.planner.reset();
            self.sky.forget();
        }
        let layout =
            ProbeLayout::new(resolution, self.extra_pool_faces, uploads.device.adapter.limits.max_storage_buffer_range);
        self.probes.take_if(|probes| probes.layout != layout);
        if self.probes.is_none() {
            self.planner.forget_faces();
        }
        if self.probes.is_none() || !method.is_cached {
            self.sky.forget();
        }
        let plan = self.planner.plan(&Moment {
            settings,
            method,
            cell,
            time,
            outlook: Outlook { view: frustum, plane, grid, still: &still.cover, movers: &moving.cover },
            pool_tiles: layout.pool_tiles,
            surroundings: &StillScene { scene, gpu_scene },
            edited: &gpu_scene.edited,
            is_settling: gpu_scene.is_settling,
            pose: if keeps_stale_texels { 0 } else { gpu_scene.pose_count },
            lighting: self.lighting.history.epoch,
        });
        let probes = match &mut self.probes {
            Some(probes) => probes,
            missing @ None => {
                self.first_frame_of_table = plan.frame;
                missing.insert(ProbeTable::new(uploads, layout)?)
            }
        };
        let is_relit = changes.is_restyled || changes.layers[LAYER_STEADY as usize];
        let is_new =
            is_relit || self.are_pixels_outdated || self.shown.is_none() || self.first_frame_of_table == plan.frame;
        let (frame, lights) = (plan.frame, gpu_scene.lights.count());
        let expected = self.forecast.expect(Situation { frame, camera: *camera, time, cell, lights, is_new });
        let sky = if plane.is_some() { vec![FacePlace::default()] } else { grid.ahead(frustum) };
        let inputs = TableInputs {
            grid,
            plane: lattice.plane,
            eye: camera.eye,
            near,
            sky_faces: &self.sky.assign(&sky, grid, resolution.sky_faces, self.lighting.history.sky_epoch),
            flags: flags([
                (TableFlags::EDITED, !gpu_scene.edited.is_empty()),
                (TableFlags::FROZEN, settings.debug.freeze),
                (TableFlags::OCCLUSION, follows_surface),
                (TableFlags::TILE_PAIRS, self.paths.compute_workgroup == ComputeWorkgroup::TwoTiles),
            ]),
            small_quad_pixels: paths::small_quad_pixels(&uploads.device.adapter, &self.paths, settings),
        };
        probes.update(uploads, &plan, &inputs);
        self.lighting.indirect.fit_mirrors(&uploads.device, probes.colors.size)?;

        let features = flags([
            (FeatureFlags::CUTOUTS, gpu_scene.instances.classes >> CLASS_CUTOUT & 1 == 1),
            (FeatureFlags::PLANE, plane.is_some()),
            (FeatureFlags::CUT_SIDES, grid.faces_per_side() > 1),
            (FeatureFlags::MATERIAL_STYLES, self.style.has_material_styles()),
        ]);
        let is_at_rest = !std::mem::take(&mut self.are_pixels_outdated)
            && method.is_cached
            && self.view.camera == self.shown
            && gpu_scene.movement == Movement::None
            && !gpu_scene.is_settling
            && probes.is_at_rest
            && !plan.changes_cache();
        let reuse = match (is_at_rest, uploads.is_empty() && !gpu_scene.has_structure_work()) {
            (false, _) => Reuse::Nothing,
            (true, false) => Reuse::Coverage,
            (true, true) => Reuse::Picture,
        };
        // A fork costs three submissions and two waits, which pay only with work on both sides.
        let may_shade = self.was_shading || changes.is_anywhere() || plan.changes_cache();
        let forks = self.paths.queues == Queues::Split && reuse == Reuse::Nothing && may_shade;
        let Self { paths, view, lighting, style, post, .. } = self;
        let scene = gpu_scene;
        Ok(FrameParts {
            paths,
            plan,
            features,
            reuse,
            expected,
            forks,
            enclosure,
            scene,
            probes,
            view,
            lighting,
            style,
            post,
        })
    }
}
