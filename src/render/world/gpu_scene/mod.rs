//! The GPU scene: geometry, materials, lights and ray structures, and what keeps them in step with the scene's animation and edits.

pub mod deformation;
pub mod draw_order;
pub mod geometry;
mod glows;
pub mod instances;
mod light_index;
pub mod lights;
mod materials;
pub mod movers;
pub mod rebake;
pub mod records;
mod sheet_numbers;
pub mod structures;
mod texture_levels;
mod textures;
pub mod top_level;

use std::f32::consts::PI;

use ash::vk::BufferUsageFlags as Usage;
use glam::{UVec3, Vec2, Vec3};

use self::deformation::Deformer;
use self::geometry::Geometry;
use self::glows::Glows;
use self::instances::{Instances, Movement, Shifts, Stores};
use self::lights::Lights;
use self::materials::Materials;
use self::rebake::Rebake;
use self::records::{Placed, Sources};
use self::structures::RayStructures;
use super::changes::{Changes, Sphere};
use super::wind::Wind;
use crate::gpu::acceleration::BUILD_INPUT;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::method::Method;
use crate::render::layout::shader_structs;
use crate::scene::{Bvh, Pose, Ray, Revision, Scale};
use crate::{Bounds, MeshId, NodeId, Result, Scene, Settings};

/// Each is tested against each cached face, so more than these are merged.
const MOST_EDITED_BOXES: usize = 64;

shader_structs! {
    SceneAddresses {
        positions: u64, attributes: u64, indices: u64, bvh: u64,
        instances: u64, materials: u64, lights: u64, light_index: u64,
        extras: u64, clusters: u64,
    }
    SceneInfo {
        addresses: SceneAddresses,
        bvh_ranges: UVec3, cluster_count: u32,
        light_nodes: u32, light_count: u32, padding: u32, zero: u32,
    }
}

/// How rays are traced. Hidden texels need rays even with shadows off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tracer {
    Bvh,
    RayQuery,
}

pub struct Hit {
    pub node: NodeId,
    pub mesh: MeshId,
    pub distance: f32,
}

pub struct GpuScene {
    pub scale: Scale,
    pub geometry: Geometry,
    pub instances: Instances,
    pub deformer: Deformer,
    pub lights: Lights,
    pub materials: Materials,
    pub structures: Option<RayStructures>,
    /// Whether this frame is its first.
    pub is_new: bool,
    /// How much differs from the last frame.
    pub movement: Movement,
    /// Around all that differs in the static scene.
    pub edited: Vec<Bounds>,
    /// What this frame redoes of all that depends on the static scene as a whole.
    pub rebake: Rebake,
    glows: Glows,
    revision: Revision,
    uniform: Uniform<SceneInfo>,
    pose: Pose,
    /// The choice of clips that `pose` plays, once a frame has shown it.
    shown_clip: Option<String>,
}

impl GpuScene {
    /// It is empty until its first update.
    pub fn new(uploads: &mut Uploads, scene: &Scene, tracer: Tracer) -> Result<Self> {
        let device = &uploads.device.clone();
        scene.hold_calibration();
        Ok(Self {
            scale: scene.scale(),
            geometry: Geometry::new(device, if tracer == Tracer::RayQuery { BUILD_INPUT } else { Usage::empty() })?,
            instances: Instances::new(uploads)?,
            deformer: Deformer::new(device)?,
            lights: Lights::new(device)?,
            materials: Materials::new(uploads)?,
            structures: (tracer == Tracer::RayQuery).then(|| RayStructures::new(device)).transpose()?,
            is_new: true,
            movement: Movement::None,
            edited: Vec::new(),
            rebake: Rebake::default(),
            glows: Glows::default(),
            revision: scene.revision,
            uniform: Uniform::new(uploads, "scene")?,
            pose: Pose::new(scene, "none")?,
            shown_clip: None,
        })
    }

    /// Whether it was made from this scene, and can catch up with its edits.
    pub fn can_follow(&self, scene: &Scene) -> bool {
        self.is_of(scene) && self.pose.can_follow(scene)
    }

    pub fn is_of(&self, scene: &Scene) -> bool {
        self.revision == scene.revision
    }

    pub fn tracer(&self) -> Tracer {
        if self.structures.is_some() { Tracer::RayQuery } else { Tracer::Bvh }
    }

    /// Whether this frame must build or compact a ray structure, even if nothing else has changed.
    pub fn has_structure_work(&self) -> bool {
        self.structures.as_ref().is_some_and(|structures| !structures.work.is_empty())
    }

    /// Traces against the pose of the last frame. Meshes that have been removed or replaced since are ignored, as are
    /// the instances that fail `counts`.
    pub fn first_hit(&self, scene: &Scene, ray: Ray, counts: impl Fn(u32) -> bool) -> Option<Hit> {
        let met = self.instances.top_level.along(ray).into_iter().filter(|&instance| counts(instance));
        let placed = met.map(|instance| self.instances.placed(instance)).filter(|it| it.is_current(scene, &self.pose));
        let hits = placed.filter_map(|&Placed { node, mesh, .. }| {
            Some(Hit { node, mesh, distance: self.pose.hit(scene, node, mesh, ray)? })
        });
        hits.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// The share of all directions from a point that meet a surface, by a few rays on a Fibonacci spiral.
    pub fn enclosure_at(&self, scene: &Scene, origin: Vec3) -> f32 {
        const RAYS: u16 = 32;
        let is_stopped = |&index: &u16| {
            let height = (2.0 * f32::from(index) + 1.0) / f32::from(RAYS) - 1.0;
            let around =
                Vec2::from_angle(f32::from(index) * PI * (3.0 - 5_f32.sqrt())) * (1.0 - height * height).sqrt();
            self.first_hit(scene, Ray { origin, direction: Vec3::new(around.x, height, around.y) }, |_| true).is_some()
        };
        (0..RAYS).filter(is_stopped).count() as f32 / f32::from(RAYS)
    }

    /// Takes up the scene's edits, and poses it at `time`. The cost follows what has changed, not the size of the scene.
    /// After an error it is of no more use.
    pub fn update(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        time: f64,
        uploads: &mut Uploads,
        changes: &mut Changes,
    ) -> Result<()> {
        let animation = &settings.animation;
        let settles = self.pose.settles;
        self.pose.follow(scene, settings, time)?;
        scene.mark_drawn();
        self.is_new = self.shown_clip.is_none();
        let (nodes, materials) = match self.shown_clip {
            None => (scene.nodes_in_order(), Vec::from_iter(scene.materials.keys())),
            Some(_) => (self.pose.changed_nodes.clone(), self.pose.changed_materials.iter().copied().collect()),
        };
        let is_new_clip = self.shown_clip.replace(animation.clip.clone()).as_ref() != Some(&animation.clip);

        self.materials.textures.budget = settings.device.texture_mib;
        self.materials.follow(materials, scene, &self.pose, uploads)?;
        self.follow_nodes(scene, &nodes, Wind::of(settings, &self.pose.effects, self.scale.cell))?;
        self.rebake = self.instances.advance_rebake(time, is_new_clip || settles);
        self.note_shifts(is_new_clip, changes);
        self.glows.follow(scene, &self.pose, &self.instances, &nodes);
        self.lights.follow_glows(
            &self.glows,
            if Method::of(settings).has_indirect_light { settings.light.indirect } else { 0.0 },
        );
        self.lights.follow(scene, &self.pose, &nodes, self.scale.cell, uploads, changes)?;

        self.instances.flush(&mut self.geometry, uploads)?;
        self.geometry.flush(uploads)?;
        self.deformer.flush(uploads)?;
        if let Some(structures) = &mut self.structures {
            structures.follow(&self.instances, &self.geometry, &self.deformer.parts, uploads)?;
        }
        let info = self.info();
        self.uniform.set(uploads, info);
        Ok(())
    }

    /// Has the next update finish all that waits for edits to pause.
    pub fn settle(&mut self) {
        self.pose.settles = true;
    }

    pub fn pose(&self) -> &Pose {
        &self.pose
    }

    /// Removes before it adds, so that freed ranges are reused.
    fn follow_nodes(&mut self, scene: &Scene, nodes: &[NodeId], wind: Wind) -> Result<()> {
        self.geometry.freed.clear();
        self.deformer.begin_frame();
        self.instances.movers.begin_frame();
        let sources = Sources { scene, pose: &self.pose, wind };
        let mut stores = Stores { geometry: &mut self.geometry, deformer: &mut self.deformer };
        self.pose.removed_nodes.iter().for_each(|&node| self.instances.remove_node(node, &mut stores));
        stores.geometry.free_orphans();
        nodes.iter().try_for_each(|&node| self.instances.follow_node(node, &sources, &mut stores))?;
        self.instances.finish_movers(&sources);
        Ok(())
    }

    /// Collects the boxes in which cached texels and light are out of date.
    fn note_shifts(&mut self, is_everything: bool, changes: &mut Changes) {
        let Shifts { statics, dynamics } = std::mem::take(&mut self.instances.shifts);
        changes.is_restyled |= is_everything;
        if is_everything {
            (self.movement, self.edited) = (Movement::Everything, Vec::new());
            return;
        }
        changes.is_static_scene_edited = !statics.is_empty();
        self.movement = if statics.is_empty() && dynamics.is_empty() { Movement::None } else { Movement::Part };
        self.edited = merged(statics);
        merged(dynamics).iter().chain(&self.edited).for_each(|&bounds| changes.casters.add(Sphere::around(bounds)));
    }

    fn info(&self) -> SceneInfo {
        let Self { geometry, instances, lights, .. } = self;
        SceneInfo {
            addresses: SceneAddresses {
                positions: geometry.positions.buffer.address,
                attributes: geometry.attributes.buffer().address,
                indices: geometry.indices.buffer().address,
                bvh: geometry.bvh.buffer().address,
                instances: instances.array.buffer.address,
                materials: self.materials.array.buffer.address,
                lights: lights.array.buffer.address,
                light_index: lights.index.buffer.address,
                extras: geometry.extras.buffer().address,
                clusters: instances.draw_order.array.buffer.address,
            },
            bvh_ranges: instances.top_level.ranges(),
            cluster_count: instances.draw_order.len(),
            light_nodes: lights.index_nodes,
            light_count: lights.count(),
            padding: 0,
            zero: 0,
        }
    }
}

pub fn merged(boxes: Vec<Bounds>) -> Vec<Bounds> {
    merged_to(MOST_EDITED_BOXES, boxes)
}

/// At most so many boxes that hold all of these.
pub fn merged_to(most: usize, boxes: Vec<Bounds>) -> Vec<Bounds> {
    if boxes.len() > most { Bvh::of_instances(&boxes).cover(most) } else { boxes }
}

impl Resources for GpuScene {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "scene" => self.uniform.buffer(),
            "positions" => &self.geometry.positions.buffer,
            "attributes" => self.geometry.attributes.buffer(),
            "extras" => self.geometry.extras.buffer(),
            "indices" => self.geometry.indices.buffer(),
            "bvh" => self.geometry.bvh.buffer(),
            "instances" => &self.instances.array.buffer,
            "clusters" => &self.instances.draw_order.array.buffer,
            "draws" => &self.instances.draw_order.buffers.draws,
            "draw_counts" => &self.instances.draw_order.buffers.marks,
            "cluster_views" => &self.instances.draw_order.buffers.views,
            "triangle_count" => &self.instances.triangle_count,
            "deformations" => &self.deformer.deformations.buffer,
            "influences" => self.deformer.influences.buffer(),
            "morphs" => self.deformer.morphs.buffer(),
            "paints" => self.deformer.paints.buffer(),
            "morph_starts" => self.deformer.morph_starts.buffer(),
            "sway_weights" => self.deformer.sway_weights.buffer(),
            "pose" => self.deformer.poses.buffer(),
            "refit_order" => self.deformer.refit_order.buffer(),
            "refit_jobs" => &self.deformer.refit_jobs.buffer,
            "lights" => &self.lights.array.buffer,
            "light_index" => &self.lights.index.buffer,
            "materials" => &self.materials.array.buffer,
            "textures" => return Some(Resource::Textures(&self.materials.textures.set)),
            "structure" => return Some(Resource::Structure(&self.structures.as_ref()?.top)),
            _ => return None,
        }))
    }
}
