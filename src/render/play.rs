//! The part of the renderer's public face that a game adds to drawing: a HUD, and control over when the slow work is done.

use std::sync::atomic::Ordering::Relaxed;

use super::passes::present;
use super::renderer::Renderer;
use super::world::gpu_scene::GpuScene;
use crate::{Hud, Result, Scene, Viewport};

impl Renderer {
    /// Has later frames draw `hud` over all their views, in a window and in [`Self::read_picture`]. A host draws its own.
    /// After an error the old one still holds.
    ///
    /// ```no_run
    /// # use texel_splat::{Hud, Rect, Renderer, Settings, Size};
    /// # let (mut renderer, health) = (Renderer::new(&Settings::default(), Size::new(640, 360))?, 7);
    /// let mut hud = Hud::new();
    /// hud.fill(Rect::new(8, 8, 10 * health, 6), [220, 40, 40, 255]);
    /// renderer.set_hud(hud)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn set_hud(&mut self, hud: Hud) -> Result<()> {
        self.check_own_device()?;
        // An injected lack of memory waits for the frame, since a GUI's font may grow at any time.
        let starve = &self.context.device.starve_next_allocation;
        let is_starved = starve.swap(false, Relaxed);
        let result = self.screen.set_hud(&mut self.context.uploads, hud);
        starve.store(is_starved, Relaxed);
        result
    }

    /// For a loading screen: draws a first frame as [`Self::draw_views`] does, and waits for it.
    ///
    /// After this no frame compiles a pipeline, whatever the scene comes to hold, while the settings and these kinds
    /// of view stay. For that, shaders keep the code for what the scene does not use yet, and each view sets aside the
    /// memory that a room full of movers and glass would take. In a host, call [`Self::warm_up_next_frame`].
    ///
    /// ```no_run
    /// # use texel_splat::{Renderer, Scene, Settings, Size, Viewport};
    /// # let (scene, size) = (Scene::builtin(), Size::new(640, 360));
    /// # let (mut renderer, camera) = (Renderer::new(&Settings::default(), size)?, scene.default_camera(size, 60.0));
    /// renderer.warm_up(&scene, &[Viewport::new(camera, size)], 0.0)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn warm_up(&mut self, scene: &Scene, views: &[Viewport], time: f64) -> Result<()> {
        self.warm_up_next_frame();
        self.draw_views(scene, views, time)?;
        let of_window = self.window.as_ref().and_then(|window| window.target());
        let recipes = of_window.into_iter().chain([&present::memory_target()]).flat_map(present::pipelines).collect();
        self.compiling.compile(recipes, &mut self.context, |_, _| Ok(()))?;
        self.wait()
    }

    /// Has the next frame that is drawn or recorded do all that [`Self::warm_up`] does.
    pub fn warm_up_next_frame(&mut self) {
        self.state.world.is_warm = true;
        self.compiling.met.clear();
        self.settle();
    }

    /// Has the next frame finish all deferred work: what has stopped moving joins the static scene, and light is
    /// baked for that. It may take as long as a first frame, so it is for a screenshot, an editor or a change of level.
    ///
    /// ```no_run
    /// # use texel_splat::{Renderer, Scene, Settings, Size};
    /// # let (mut scene, size, now) = (Scene::builtin(), Size::new(640, 360), 0.0);
    /// # let (mut renderer, camera) = (Renderer::new(&Settings::default(), size)?, scene.default_camera(size, 60.0));
    /// # let bridge = scene.find_node("bridge").unwrap();
    /// scene.remove_node(bridge)?;
    /// renderer.settle();
    /// renderer.draw(&scene, &camera, now)?;
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn settle(&mut self) {
        self.state.world.scene.iter_mut().for_each(GpuScene::settle);
    }
}
