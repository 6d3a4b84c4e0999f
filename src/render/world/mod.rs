//! The world: all that is the same from every camera. It is updated once a frame.

pub mod changes;
pub mod daylight;
pub mod emitters;
pub mod gpu_scene;
pub mod indirect;
pub mod lighting;
pub mod style;
pub mod wind;

use self::changes::Changes;
use self::emitters::Emitters;
use self::gpu_scene::{GpuScene, Tracer};
use self::lighting::FrameLighting;
use self::style::{FrameStyle, Outdated};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uploads::Uploads;
use crate::probe::method::Method;
use crate::settings::Fault;
use crate::{Result, Scene, Settings};

pub struct World {
    /// `None` before the first frame, and after one that failed.
    pub scene: Option<GpuScene>,
    pub lighting: FrameLighting,
    pub style: FrameStyle,
    pub emitters: Emitters,
    /// How this frame's lighting differs from the last one's.
    pub changes: Changes,
    /// Whether a new style has made this frame's captures out of date.
    pub outdates_captures: bool,
    /// Whether the next frame must shade everything again.
    pub is_restyled: bool,
}

impl World {
    pub fn new(uploads: &mut Uploads, settings: &Settings) -> Result<Self> {
        Ok(Self {
            scene: None,
            lighting: FrameLighting::new(uploads)?,
            style: FrameStyle::new(uploads, settings)?,
            emitters: Emitters::new(),
            changes: Changes::default(),
            outdates_captures: false,
            is_restyled: false,
        })
    }

    pub fn scene(&self) -> &GpuScene {
        self.scene.as_ref().expect("the scene is loaded before a frame is prepared")
    }

    /// Makes a new GPU scene, unless the one in use can follow `scene`. Returns whether it did.
    pub fn load(&mut self, uploads: &mut Uploads, scene: &Scene, tracer: Tracer) -> Result<bool> {
        self.scene.take_if(|loaded| !loaded.can_follow(scene) || loaded.tracer() != tracer);
        let is_new = self.scene.is_none();
        if is_new {
            self.scene = Some(GpuScene::new(uploads, scene, tracer)?);
        }
        Ok(is_new)
    }

    /// Takes up the scene's edits, poses and lights it for `time`, and queues the uploads.
    pub fn update(&mut self, uploads: &mut Uploads, scene: &Scene, settings: &Settings, time: f64) -> Result<()> {
        let gpu_scene = self.scene.as_mut().expect("the scene is loaded before a frame is prepared");
        let mut changes = Changes { is_restyled: std::mem::take(&mut self.is_restyled), ..Changes::default() };
        gpu_scene.update(scene, settings, time, uploads, &mut changes)?;
        if settings.debug.fault == Fault::StaleTexels && Method::of(settings).is_cached {
            changes = Changes { is_restyled: changes.is_restyled, ..Changes::default() };
        }
        let outdated =
            self.style.update(uploads, settings, scene, &gpu_scene.materials.changed, gpu_scene.lights.key)?;
        changes.is_restyled |= outdated != Outdated::Nothing;
        let has_cloud_shadows = gpu_scene.pose().effects.are_on() && self.style.has_cloud_shadows();
        changes.is_restyled |=
            std::mem::replace(&mut self.lighting.has_cloud_shadows, has_cloud_shadows) != has_cloud_shadows;
        self.emitters.update(uploads, gpu_scene.pose(), gpu_scene.scale.cell)?;
        self.lighting.update(uploads, scene, gpu_scene, settings, time, &mut changes)?;
        (self.changes, self.outdates_captures) = (changes, outdated == Outdated::Captures);
        Ok(())
    }
}

impl Resources for World {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        self.scene
            .as_ref()?
            .find(name)
            .or_else(|| self.lighting.find(name))
            .or_else(|| self.style.find(name))
            .or_else(|| self.emitters.find(name))
    }
}
