//! The settings, the world and its views, and bringing them up to date for a frame. Nothing here records or submits.

use super::passes::parts::FrameParts;
use super::paths;
use super::view::camera::ViewRecord;
use super::view::look::Look;
use super::view::style::Outdated;
use super::view::{Forking, Subject, View};
use super::world::World;
use super::world::gpu_scene::{GpuScene, Tracer};
use super::world::indirect::reach::Focus;
use crate::gpu::uploads::Uploads;
use crate::settings::{Queues, ShadowPath};
use crate::{Error, Palette, Paths, Result, Scene, Settings, Size, ViewOptions, Viewport};

pub struct RenderState {
    pub settings: Settings,
    pub paths: Paths,
    pub world: World,
    /// At least one.
    pub views: Vec<View>,
    /// One that the program has given.
    palette: Option<Palette>,
}

impl RenderState {
    pub fn new(uploads: &mut Uploads, settings: &Settings, size: Size) -> Result<Self> {
        let paths = paths::choose(&uploads.device.adapter, settings)?;
        let look = Look::new(uploads, settings, ViewOptions::default(), None)?;
        let views = vec![View::new(uploads, size, look)?];
        Ok(Self { settings: settings.clone(), paths, views, world: World::new(uploads)?, palette: None })
    }

    /// Forgets only what the change outdates. After an error the old settings still hold.
    pub fn set_settings(&mut self, uploads: &mut Uploads, new: &Settings) -> Result<()> {
        let paths = paths::choose(&uploads.device.adapter, new)?;
        let prepare = |view: &mut View| view.look.prepare_for(uploads, new, &view.look.options.clone());
        let of_views = self.views.iter_mut().map(prepare).collect::<Result<Vec<_>>>()?;
        of_views.into_iter().enumerate().for_each(|(index, settings)| self.restyle(index, settings));
        (self.settings, self.paths) = (new.clone(), paths);
        Ok(())
    }

    pub fn set_palette(&mut self, uploads: &mut Uploads, palette: Option<&Palette>) -> Result<()> {
        self.world.is_restyled = true;
        for Look { style, settings, .. } in self.views.iter_mut().map(|view| &mut view.look) {
            style.give_palette(uploads, palette, settings)?;
        }
        self.palette = palette.cloned();
        Ok(())
    }

    /// Has a view for each viewport, of its size and with its options. A view keeps its caches by its place in the list.
    pub fn fit_views(&mut self, uploads: &mut Uploads, viewports: &[Viewport]) -> Result<()> {
        if viewports.is_empty() {
            return Err(Error::Invalid("a frame needs at least one view".into()));
        }
        viewports.iter().try_for_each(|viewport| viewport.camera.validate())?;
        for (index, Viewport { area, options, .. }) in viewports.iter().enumerate() {
            let options = ViewOptions { hidden: Vec::new(), ..options.clone() };
            let Some(view) = self.views.get_mut(index) else {
                let look = Look::new(uploads, &self.settings, options, self.palette.as_ref())?;
                self.views.push(View::new(uploads, area.size, look)?);
                continue;
            };
            view.resize(uploads, area.size)?;
            if view.look.options != options {
                let settings = view.look.prepare_for(uploads, &self.settings, &options)?;
                view.look.options = options;
                self.restyle(index, settings);
            }
        }
        self.views.truncate(viewports.len());
        Ok(())
    }

    /// Whether the world and the views are still as the last frame left them.
    pub fn is_as_shown(&self) -> bool {
        let is_as_shown = |view: &View| view.shown.is_some() && !view.are_pixels_outdated;
        self.world.scene.is_some() && !self.world.is_restyled && self.views.iter().all(is_as_shown)
    }

    /// The GPU scene and a view's camera in the last frame, which must have drawn `scene`.
    pub fn last_frame_of(&self, scene: &Scene, view: usize) -> Result<(&GpuScene, ViewRecord)> {
        let loaded = self.world.scene.as_ref().filter(|loaded| loaded.is_of(scene));
        let drawn = loaded.zip(self.views.get(view).and_then(|view| view.shown));
        drawn.ok_or_else(|| Error::Invalid("the last frame at this size did not draw this scene".into()))
    }

    /// Empties the caches, and resets the counters that decide when a tile's sun is traced and where a hidden texel is kept.
    pub fn clear_caches(&mut self) {
        self.views.iter_mut().for_each(View::start_over);
        self.world.lighting.history.start_over();
        self.world.lighting.indirect.start_over();
        self.world.is_restyled = true;
    }

    pub fn forget_texels(&mut self) {
        self.views.iter_mut().for_each(View::forget_texels);
    }

    /// After a frame has failed, the host may think that work was done which never ran.
    pub fn abandon_frame(&mut self) {
        self.world.scene = None;
        self.views.iter_mut().for_each(|view| view.cache = None);
    }

    pub fn load_scene(&mut self, uploads: &mut Uploads, scene: &Scene) -> Result<()> {
        let tracer = if self.paths.shadows == ShadowPath::RayQuery { Tracer::RayQuery } else { Tracer::Bvh };
        self.world.load(uploads, scene, tracer)
    }

    /// Updates the world, and then each view of it. The scene must have been loaded, and the views fitted.
    pub fn prepare(
        &mut self,
        uploads: &mut Uploads,
        scene: &Scene,
        viewports: &[Viewport],
        time: f64,
    ) -> Result<Vec<FrameParts<'_>>> {
        let Self { settings, paths, world, views, .. } = self;
        world.follow_scene(uploads, scene, settings, time)?;
        for view in views.iter_mut() {
            view.look.update(uploads, scene, world.scene())?;
            world.changes.is_restyled |= view.cache.is_some() && view.look.outdated != Outdated::Nothing;
        }
        let wants_cloud_shadows = views.iter().any(|view| view.look.style.has_cloud_shadows());
        let focus = |(view, viewport): (&View, &Viewport)| {
            Focus::of(
                &viewport.camera,
                view.size(),
                &view.look.settings,
                scene.held_subject(),
                world.scene().scale.cell,
            )
        };
        let foci = Vec::from_iter(views.iter().zip(viewports).map(focus));
        world.follow_light(uploads, scene, settings, time, &foci, wants_cloud_shadows)?;

        let has_news = uploads.amount() > 0 || world.has_work();
        let mut all = Vec::with_capacity(views.len());
        for ((view, Viewport { camera, options, .. }), focus) in views.iter_mut().zip(viewports).zip(foci) {
            // A host lends command buffers for one fork, and submits them all in any case. More would only add submissions.
            let forking = match (paths.queues, settings.queues) {
                (Queues::Single, _) => Forking::Never,
                _ if !all.is_empty() => Forking::Never,
                (_, Queues::Auto) if uploads.device.queues.is_some() => Forking::IfItPays,
                _ => Forking::IfItShades,
            };
            let (camera, hidden) = (*camera, &options.hidden[..]);
            let work =
                view.update(uploads, &Subject { world, scene, paths, camera, focus, hidden, time, has_news, forking })?;
            all.push(FrameParts::new(&uploads.device.adapter, paths, world, view, work));
        }
        Ok(all)
    }

    pub fn mark_submitted(&mut self) {
        self.views.iter_mut().for_each(View::mark_submitted);
    }

    /// Gives a view new settings.
    fn restyle(&mut self, index: usize, new: Settings) {
        let view = &mut self.views[index];
        let old = &view.look.settings;
        self.world.is_restyled |= old.style != new.style || old.light != new.light || old.shadows != new.shadows;
        view.are_pixels_outdated |= *old != new;
        if std::mem::replace(&mut view.look.settings, new).show != view.look.settings.show {
            view.forget_texels();
        }
    }
}
