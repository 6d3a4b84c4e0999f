//! Questions about the static or the dynamic part of a scene, for placing probes of both kinds.

use std::cell::Cell;

use glam::Vec3;

use super::gpu_scene::GpuScene;
use super::gpu_scene::top_level::Forest;
use crate::probe::placement::Surroundings;
use crate::render::shaders::constants::InstanceFlags;
use crate::scene::{Obstacle, Obstacles, Ray};
use crate::{Bounds, Scene};

/// Less than this lights nothing that one could see.
const FAINTEST_EMISSION: f32 = 0.01;

pub struct ScenePart<'a> {
    scene: &'a Scene,
    gpu_scene: &'a GpuScene,
    forest: &'a Forest,
}

/// What an instance is to light.
#[derive(Clone, Copy)]
pub struct SurfaceKind {
    pub emits: bool,
    pub casts_shadows: bool,
    pub is_cut_out: bool,
}

/// A surface that a ray passes through.
pub struct Crossing {
    pub distance: f32,
    /// Whether it can be seen from further along the ray, and from the ray's origin.
    pub shows_ahead: bool,
    pub shows_behind: bool,
}

impl<'a> ScenePart<'a> {
    pub fn statics(scene: &'a Scene, gpu_scene: &'a GpuScene) -> Self {
        Self { scene, gpu_scene, forest: &gpu_scene.instances.top_level.statics }
    }

    pub fn dynamics(scene: &'a Scene, gpu_scene: &'a GpuScene) -> Self {
        Self { scene, gpu_scene, forest: &gpu_scene.instances.top_level.dynamics }
    }

    /// Whether the triangles in a box that are of such a kind, and have such a normal, have more than this area. A deformed
    /// mesh counts as filling its bounds.
    pub fn has_area_in(
        &self,
        bounds: Bounds,
        area: f32,
        is_of_kind: impl Fn(SurfaceKind) -> bool,
        has_normal: impl Fn(Vec3) -> bool,
    ) -> bool {
        let wanted = Cell::new(area);
        let visit = |leaf| match self.obstacle_in(leaf) {
            _ if !self.kind_in(leaf).is_some_and(&is_of_kind) => {}
            Some(obstacle) => obstacle.take_area_in(bounds, &has_normal, &wanted),
            None => wanted.set(f32::MIN),
        };
        self.forest.bvh.walk(|node| wanted.get() >= 0.0 && node.meets(bounds), visit);
        wanted.get() < 0.0
    }

    /// The surfaces with no holes along a ray, the nearest first.
    pub fn crossings(&self, ray: Ray, reach: f32) -> Vec<Crossing> {
        let (line, mut crossings) = (Bounds::around([ray.origin, ray.origin + reach * ray.direction]), Vec::new());
        let visit = |leaf| {
            let is_solid = self.kind_in(leaf).is_some_and(|kind| kind.casts_shadows && !kind.is_cut_out);
            let Some(obstacle) = self.obstacle_in(leaf).filter(|_| is_solid) else { return };
            let is_two_sided = self.flags_in(leaf).contains(InstanceFlags::TWO_SIDED);
            obstacle.each_intersection(ray.origin, ray.direction, &Cell::new(reach), |met| {
                let (shows_ahead, shows_behind) = (met.is_back || is_two_sided, !met.is_back || is_two_sided);
                crossings.push(Crossing { distance: met.distance, shows_ahead, shows_behind });
            });
        };
        self.forest.bvh.walk(|node| node.meets(line), visit);
        crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(a.shows_ahead.cmp(&b.shows_ahead)));
        crossings
    }

    fn flags_in(&self, leaf: usize) -> InstanceFlags {
        let flags_of = |instance: u32| self.gpu_scene.instances.records[instance as usize].flags;
        self.forest.instance_in(leaf).map_or(InstanceFlags::empty(), flags_of)
    }

    /// `None` for an empty leaf and for the sky.
    fn kind_in(&self, leaf: usize) -> Option<SurfaceKind> {
        let (instance, flags) = (self.forest.instance_in(leaf)?, self.flags_in(leaf));
        let material = self.scene.primitives[self.gpu_scene.instances.placed(instance).mesh].material;
        (!flags.contains(InstanceFlags::SKY)).then(|| SurfaceKind {
            emits: self.gpu_scene.pose().material(self.scene, material).emission.max_element() > FAINTEST_EMISSION,
            casts_shadows: !flags.intersects(InstanceFlags::CASTS_NONE | InstanceFlags::CLEAR),
            is_cut_out: flags.contains(InstanceFlags::CUTOUT),
        })
    }

    fn obstacle_in(&self, leaf: usize) -> Option<Obstacle<'a>> {
        let GpuScene { instances, geometry, .. } = self.gpu_scene;
        let instance = self.forest.instance_in(leaf)?;
        let record = &instances.records[instance as usize];
        // The host has no triangles for a deformed one.
        let placed = Some(instances.placed(instance)).filter(|placed| record.stops_rays() && !placed.is_deformed)?;
        let (mesh, bvh) = (&self.scene.primitives[placed.mesh].mesh, &geometry.shapes[&placed.shape].bvh);
        Some(Obstacle { mesh, bvh, to_world: record.transform() })
    }

    fn ask<T>(&self, question: impl FnOnce(Obstacles<'_>) -> T) -> T {
        question(Obstacles { bvh: &self.forest.bvh, get: &|leaf| self.obstacle_in(leaf) })
    }
}

impl Surroundings for ScenePart<'_> {
    fn clearance(&self, point: Vec3, limit: f32) -> f32 {
        self.ask(|obstacles| obstacles.clearance(point, limit))
    }

    fn sees_back(&self, origin: Vec3, direction: Vec3, reach: f32) -> bool {
        self.ask(|obstacles| obstacles.sees_back(origin, direction, reach))
    }
}
