//! Bringing a view up to date for a frame: its lattice, its probes, and all that its passes read.

use std::sync::Arc;

use super::View;
use super::camera::ViewRecord;
use super::draw_list::Draws;
use super::lattice_key::LatticeKey;
use super::layers::{Layers, Vantage};
use super::mover_captures::ShownMovers;
use super::pool_size::PoolSize;
use super::probe_table::TableInputs;
use super::style::Outdated;
use super::texel_cache::{CacheLayout, TexelCache};
use super::work::{Reuse, Subject, ViewWork};
use crate::gpu::uploads::Uploads;
use crate::probe::frustum::Frustum;
use crate::probe::grid::FacePlace;
use crate::probe::lattice::{Lattice, LatticePlan, Shape};
use crate::probe::method::{Fill, Method};
use crate::probe::plan::Moment;
use crate::probe::plane::{PlaneRequest, PlaneView};
use crate::probe::resolution::{Resolution, plane_texel_pixels};
use crate::probe::riders::mover::Mover;
use crate::probe::rows::Outlook;
use crate::render::layout::flags;
use crate::render::paths;
use crate::render::shaders::constants::{CLASS_WIRE, InstanceFlags, TableFlags};
use crate::render::world::World;
use crate::render::world::gpu_scene::instances::Movement;
use crate::render::world::scene_part::ScenePart;
use crate::settings::{ComputeWorkgroup, MeshWorkgroup, SplatPath};
use crate::{Bounds, Result};

/// The near plane, in cells. Depth is reversed, so a near one costs no precision.
const NEAR_CELLS: f32 = 0.01;

/// The table of hidden texels has room for so many panes that fill the view.
const MOST_LAYERS_OF_TEXELS: u64 = 4;

impl View {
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
                (TableFlags::HALF_TILES, paths.mesh_workgroup != MeshWorkgroup::Tile),
                (TableFlags::TILE_PAIRS, paths.compute_workgroup == ComputeWorkgroup::TwoTiles),
            ]),
            small_quad_pixels: paths::small_quad_pixels(&uploads.device.adapter, paths, settings),
        };
        self.table.update(uploads, &plan, &inputs)?;
        let shown = ShownMovers { riders: &self.riders, lattice: &lattice, instances, contents: &self.contents };
        self.movers.update(uploads, &shown, self.table.world_face_count, cache)?;
        let draws = Draws {
            plan: &plan,
            grid: lattice.grid,
            images: self.cache().captures.layout,
            order: &instances.draw_order,
            enclosure: self.enclosure,
            has_visibility_buffer: method.needs_visibility_buffer(self.has_direct_pixels()),
            has_panes: self.layer_kinds(world).panes,
        };
        self.draws.update(uploads, &draws)?;
        let work = self.work_for(subject, plan, lattice, subject.has_news || uploads.amount() > earlier_uploads);
        self.tallies.planned[uploads.slot] = (work.reuse != Reuse::Picture).then_some(work.plan.frame);
        Ok(work)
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
}
