//! The world: all that is the same from every camera. It is updated once a frame.

pub mod changes;
pub mod daylight;
pub mod gpu_scene;
pub mod indirect;
pub mod lighting;
pub mod scene_part;
pub mod wind;

use self::changes::Changes;
use self::gpu_scene::{GpuScene, Tracer};
use self::indirect::reach::Focus;
use self::lighting::{FrameLighting, Occasion};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uploads::Uploads;
use crate::probe::method::Method;
use crate::settings::Fault;
use crate::{Result, Scene, Settings};

pub struct World {
    /// `None` before the first frame, and after one that failed.
    pub scene: Option<GpuScene>,
    pub lighting: FrameLighting,
    /// How this frame's lighting differs from the last one's.
    pub changes: Changes,
    /// Whether the next frame must shade everything again.
    pub is_restyled: bool,
    /// Whether pipelines and memory are to suit any scene, and not only this one.
    pub is_warm: bool,
}

impl World {
    pub fn new(uploads: &mut Uploads) -> Result<Self> {
        let lighting = FrameLighting::new(uploads)?;
        Ok(Self { scene: None, lighting, changes: Changes::default(), is_restyled: false, is_warm: false })
    }

    pub fn scene(&self) -> &GpuScene {
        self.scene.as_ref().expect("the scene is loaded before a frame is prepared")
    }

    /// Makes a new GPU scene, unless the one in use can follow `scene`.
    pub fn load(&mut self, uploads: &mut Uploads, scene: &Scene, tracer: Tracer) -> Result<()> {
        self.scene.take_if(|loaded| !loaded.can_follow(scene) || loaded.tracer() != tracer);
        if self.scene.is_none() {
            self.scene = Some(GpuScene::new(uploads, scene, tracer)?);
        }
        Ok(())
    }

    /// The first half of its update: takes up the scene's edits, poses it for `time`, and queues the uploads.
    pub fn follow_scene(&mut self, uploads: &mut Uploads, scene: &Scene, settings: &Settings, time: f64) -> Result<()> {
        let gpu_scene = self.scene.as_mut().expect("the scene is loaded before a frame is prepared");
        self.changes = Changes { is_restyled: std::mem::take(&mut self.is_restyled), ..Changes::default() };
        gpu_scene.update(scene, settings, time, uploads, &mut self.changes)?;
        if settings.debug.fault == Fault::StaleTexels && Method::of(settings).is_cached {
            self.changes = Changes { is_restyled: self.changes.is_restyled, ..Changes::default() };
        }
        Ok(())
    }

    /// The second half, once the views' styles are known: lights it.
    pub fn follow_light(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        settings: &Settings,
        time: f64,
        foci: &[Focus],
        wants_cloud_shadows: bool,
    ) -> Result<()> {
        let gpu_scene = self.scene.as_ref().expect("the scene is loaded before a frame is prepared");
        let has_cloud_shadows = gpu_scene.pose().effects.are_on() && wants_cloud_shadows;
        self.changes.is_restyled |=
            std::mem::replace(&mut self.lighting.has_cloud_shadows, has_cloud_shadows) != has_cloud_shadows;
        self.lighting.update(uploads, Occasion { scene, gpu_scene, settings, time, foci }, &mut self.changes)
    }

    /// Whether this frame has passes to run for it, even if no view changes.
    pub fn has_work(&self) -> bool {
        self.scene().has_structure_work() || !self.lighting.indirect.jobs.words.is_empty()
    }
}

impl Resources for World {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        self.scene.as_ref()?.find(name).or_else(|| self.lighting.find(name))
    }
}
