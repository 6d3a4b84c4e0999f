//! The settings, the world and the view, and bringing them up to date for a frame. Nothing here records or submits.

use super::passes::parts::FrameParts;
use super::paths;
use super::view::camera::ViewRecord;
use super::view::{Subject, View};
use super::world::World;
use super::world::gpu_scene::{GpuScene, Tracer};
use crate::gpu::uploads::Uploads;
use crate::settings::ShadowPath;
use crate::{Camera, Error, Palette, Paths, Result, Scene, Settings, Size};

pub struct RenderState {
    pub settings: Settings,
    pub paths: Paths,
    pub world: World,
    pub view: View,
}

impl RenderState {
    pub fn new(uploads: &mut Uploads, settings: &Settings, size: Size) -> Result<Self> {
        Ok(Self {
            settings: settings.clone(),
            paths: paths::choose(&uploads.device.adapter, settings)?,
            view: View::new(uploads, size)?,
            world: World::new(uploads, settings)?,
        })
    }

    /// Forgets only what the change outdates. After an error the old settings still hold.
    pub fn set_settings(&mut self, uploads: &mut Uploads, new: &Settings) -> Result<()> {
        let paths = paths::choose(&uploads.device.adapter, new)?;
        self.world.style.read_files(uploads, new)?;
        let old = std::mem::replace(&mut self.settings, new.clone());
        if old.show != new.show {
            self.view.forget_texels();
        }
        self.world.is_restyled |= old.style != new.style || old.light != new.light || old.shadows != new.shadows;
        self.view.are_pixels_outdated |= old != *new;
        self.paths = paths;
        Ok(())
    }

    pub fn set_palette(&mut self, uploads: &mut Uploads, palette: Option<&Palette>) -> Result<()> {
        self.world.is_restyled = true;
        self.world.style.give_palette(uploads, palette, &self.settings)
    }

    /// Whether the world and the view are still as the last frame left them.
    pub fn is_as_shown(&self) -> bool {
        let is_whole = self.world.scene.is_some() && self.view.shown.is_some();
        is_whole && !self.view.are_pixels_outdated && !self.world.is_restyled
    }

    /// The GPU scene and the camera of the last frame, which must have drawn `scene`.
    pub fn last_frame_of(&self, scene: &Scene) -> Result<(&GpuScene, ViewRecord)> {
        let drawn = self.world.scene.as_ref().filter(|loaded| loaded.is_of(scene)).zip(self.view.shown);
        drawn.ok_or_else(|| Error::Invalid("the last frame at this size did not draw this scene".into()))
    }

    /// Empties the caches, and resets the counters that decide when a tile's sun is traced and where a hidden texel is kept.
    pub fn clear_caches(&mut self) {
        self.view.start_over();
        self.world.lighting.history.start_over();
        self.world.is_restyled = true;
    }

    /// After a frame has failed, the host may think that work was done which never ran.
    pub fn abandon_frame(&mut self) {
        (self.world.scene, self.view.cache) = (None, None);
    }

    pub fn load_scene(&mut self, uploads: &mut Uploads, scene: &Scene) -> Result<()> {
        let tracer = if self.paths.shadows == ShadowPath::RayQuery { Tracer::RayQuery } else { Tracer::Bvh };
        if self.world.load(uploads, scene, tracer)? {
            self.view.enclosure = None;
        }
        Ok(())
    }

    /// Updates the world, and then the view of it. The scene must have been loaded.
    pub fn prepare(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        camera: &Camera,
        time: f64,
    ) -> Result<FrameParts<'_>> {
        let Self { settings, paths, world, view } = self;
        world.update(uploads, scene, settings, time)?;
        let camera = settings.view.apply(*camera);
        let work = view.update(uploads, &Subject { world, scene, settings, paths, camera, time })?;
        Ok(FrameParts::new(paths, world, view, work))
    }
}
