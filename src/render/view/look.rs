//! A view's settings, and the style that follows from them.

use super::style::{FrameStyle, Outdated};
use crate::gpu::uploads::Uploads;
use crate::render::world::gpu_scene::GpuScene;
use crate::{Palette, Result, Scene, Settings, ViewOptions};

pub struct Look {
    /// The renderer's, with the view's own options over them.
    pub settings: Settings,
    /// Without the hidden nodes, which change no setting.
    pub options: ViewOptions,
    pub style: FrameStyle,
    /// What its style has outdated in this frame.
    pub outdated: Outdated,
}

impl Look {
    /// `palette` is one that the program has given.
    pub fn new(
        uploads: &mut Uploads,
        common: &Settings,
        options: ViewOptions,
        palette: Option<&Palette>,
    ) -> Result<Self> {
        let settings = options.over(common);
        settings.validate()?;
        let mut style = FrameStyle::new(uploads, &settings)?;
        if palette.is_some() {
            style.give_palette(uploads, palette, &settings)?;
        }
        Ok(Self { settings, options, style, outdated: Outdated::Nothing })
    }

    /// Checks new settings, and reads the files that they name. After an error the old ones can still be drawn.
    pub fn prepare_for(&mut self, uploads: &mut Uploads, common: &Settings, options: &ViewOptions) -> Result<Settings> {
        let settings = options.over(common);
        settings.validate()?;
        self.style.read_files(uploads, &settings).map(|()| settings)
    }

    pub fn update(&mut self, uploads: &mut Uploads, scene: &Scene, gpu_scene: &GpuScene) -> Result<()> {
        let GpuScene { materials, lights, .. } = gpu_scene;
        self.outdated = self.style.update(uploads, &self.settings, scene, &materials.changed, lights.key)?;
        Ok(())
    }
}
