//! The scene on the GPU, and what keeps it in step with the scene's animation and edits.

pub mod deformation;
pub mod geometry;
pub mod instances;
pub mod lights;
mod materials;
pub mod structures;

use std::sync::Arc;

use glam::Vec3;

use self::deformation::Deformer;
use self::geometry::{Geometry, GeometryBuilder};
use self::instances::Instances;
use self::lights::Lights;
use self::materials::Materials;
use self::structures::RayStructures;
use super::lighting_changes::Changes;
use super::shaders::constants::*;
use crate::gpu::buffer::Buffer;
use crate::gpu::descriptors::Descriptors;
use crate::gpu::device::Device;
use crate::gpu::uploads::Uploads;
use crate::probe::placement::Surroundings;
use crate::scene::{Obstacles, Pose, PoseChange, Revision, Scale};
use crate::settings::AnimationSettings;
use crate::{Result, Scene};

/// How rays are traced. Hidden texels need rays even with shadows off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tracer {
    Bvh,
    RayQuery,
}

/// How much of the scene differs from the last frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Movement {
    None,
    /// Only things that are captured apart.
    Movers,
    /// Things that were captured as still.
    Everything,
}

pub struct World {
    pub revision: Revision,
    pub scale: Scale,
    pub geometry: Geometry,
    pub instances: Instances,
    pub deformer: Deformer,
    pub lights: Lights,
    pub structures: Option<RayStructures>,
    /// Counts the frames in which a mesh moved.
    pub pose_count: u64,
    materials: Materials,
    pose: Pose,
    /// The clip that `pose` plays, once a frame has shown it.
    shown_clip: Option<String>,
}

impl World {
    /// Uploads all that does not change from frame to frame, and waits.
    pub fn new(device: &Arc<Device>, scene: &Scene, tracer: Tracer) -> Result<Self> {
        let mut builder = GeometryBuilder::new(scene);
        let instances = Instances::new(device, scene, &mut builder)?;
        let deformer = Deformer::new(device, scene, instances.placed(), &builder)?;
        let geometry = builder.upload(device, tracer, instances.top_level_capacity())?;
        let structures =
            (tracer == Tracer::RayQuery).then(|| RayStructures::new(device, &geometry, instances.placed()));
        let pose = Pose::rest(scene);
        Ok(Self {
            revision: scene.revision,
            scale: scene.scale(),
            structures: structures.transpose()?,
            lights: Lights::new(device, scene)?,
            materials: Materials::new(device, scene)?,
            geometry,
            instances,
            deformer,
            pose_count: 0,
            pose,
            shown_clip: None,
        })
    }

    pub fn tracer(&self) -> Tracer {
        if self.structures.is_some() { Tracer::RayQuery } else { Tracer::Bvh }
    }

    fn buffers(&self) -> [(u32, &Buffer); 14] {
        [
            (BINDING_POSITIONS, &self.geometry.positions),
            (BINDING_ATTRIBUTES, &self.geometry.attributes),
            (BINDING_INDICES, &self.geometry.indices),
            (BINDING_BVH, &self.geometry.bvh),
            (BINDING_INSTANCES, &self.instances.buffer),
            (BINDING_DRAWS, &self.instances.draws),
            (BINDING_DRAW_MARKS, &self.instances.draw_marks),
            (BINDING_INFLUENCES, &self.deformer.influences),
            (BINDING_MORPHS, &self.deformer.morphs),
            (BINDING_POSE, &self.deformer.pose),
            (BINDING_REFIT_ORDER, &self.deformer.refit_order),
            (BINDING_LIGHTS, &self.lights.buffer),
            (BINDING_LIGHT_INDEX, &self.lights.index_buffer),
            (BINDING_MATERIALS, &self.materials.buffer),
        ]
    }

    /// By binding, each padded to 16 bytes. All are 0 on a device with no addresses.
    pub fn addresses(&self) -> [[u64; 2]; BINDING_INFLUENCES as usize] {
        let mut addresses = [[0; 2]; BINDING_INFLUENCES as usize];
        for (binding, buffer) in self.buffers().into_iter().filter(|&(binding, _)| binding < BINDING_INFLUENCES) {
            addresses[binding as usize][0] = buffer.address;
        }
        addresses
    }

    pub fn bind(&self, descriptors: &mut Descriptors) -> Result<()> {
        for (binding, buffer) in self.buffers() {
            descriptors.bind_buffer(binding, buffer);
        }
        if let Some(structures) = &self.structures {
            descriptors.bind_structure(BINDING_STRUCTURE, structures.top.handle(0));
        }
        descriptors.bind_textures(&self.materials.textures)
    }

    /// Poses the scene at `time`. The cost follows the things that move, not the size of the scene.
    pub fn advance(
        &mut self,
        scene: &Scene,
        animation: &AnimationSettings,
        time: f64,
        uploads: &mut Uploads,
        changes: &mut Changes,
    ) -> Result<Movement> {
        let is_new_clip = self.shown_clip.as_ref() != Some(&animation.clip);
        if is_new_clip {
            self.pose = Pose::new(scene, &animation.clip)?;
            self.shown_clip = Some(animation.clip.clone());
        }
        let rate = f64::from(animation.rate);
        // The margin keeps a frame that falls exactly on a step from rounding to the step before.
        let change = self.pose.advance(scene, if rate > 0.0 { (time * rate + 1e-6).floor() / rate } else { time });
        if change == PoseChange::Still && !is_new_clip {
            return Ok(Movement::None);
        }

        let is_resorted =
            is_new_clip || (change == PoseChange::MoversChanged && self.instances.has_new_movers(&self.pose));
        let is_deformed = self.deformer.follow(scene, &self.pose, uploads);
        let movement = if is_resorted {
            self.instances.place_all(scene, &self.pose, &self.geometry, uploads);
            changes.is_restyled = true;
            Movement::Everything
        } else if self.instances.place_movers(
            scene,
            &self.pose,
            &self.geometry,
            is_deformed,
            uploads,
            &mut changes.casters,
        ) {
            Movement::Movers
        } else {
            Movement::None
        };
        if let Some(structures) = &self.structures {
            structures.follow(&self.instances, movement, uploads);
        }
        self.lights.follow(scene, &self.pose, uploads, changes);
        self.pose_count += u64::from(movement != Movement::None);
        Ok(movement)
    }
}

/// The still part of a scene, for placing probes.
pub struct StillScene<'a> {
    pub scene: &'a Scene,
    pub world: &'a World,
}

impl StillScene<'_> {
    fn ask<T>(&self, question: impl FnOnce(Obstacles<'_>) -> T) -> T {
        let instances = &self.world.instances;
        let get = |item| instances.obstacle(self.scene, &self.world.geometry, item);
        question(Obstacles { bvh: instances.still_bvh(), get: &get })
    }
}

impl Surroundings for StillScene<'_> {
    fn clearance(&self, point: Vec3, limit: f32) -> f32 {
        self.ask(|obstacles| obstacles.clearance(point, limit))
    }

    fn sees_back(&self, origin: Vec3, direction: Vec3, reach: f32) -> bool {
        self.ask(|obstacles| obstacles.sees_back(origin, direction, reach))
    }
}
