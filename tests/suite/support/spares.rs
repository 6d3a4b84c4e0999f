//! Renderers that earlier tests have finished with. A new one spends seconds on its pipelines, and a test often less.

use std::sync::Mutex;

use texel_splat::glam::Vec3;
use texel_splat::{Camera, Hud, Renderer, Scene, Settings, Size};

static SPARES: Mutex<Vec<Renderer>> = Mutex::new(Vec::new());

/// It keeps its device, so `settings.device` must be what it was made with.
pub fn take(settings: &Settings, size: Size) -> Option<Renderer> {
    let mut renderer = SPARES.lock().unwrap().pop()?;
    renderer.set_settings(settings).unwrap();
    renderer.resize(size).unwrap();
    renderer.clear_caches();
    Some(renderer)
}

/// Has a renderer drop its scene, its palette, its HUD and its statistics.
pub fn empty(renderer: &mut Renderer) {
    let mut settings = Settings::default();
    ["mode=direct", "show=albedo"].into_iter().for_each(|change| settings.set(change).unwrap());
    renderer.resize(Size::new(8, 8)).unwrap();
    renderer.set_settings(&settings).unwrap();
    renderer.set_palette(None).unwrap();
    renderer.set_hud(Hud::new()).unwrap();
    renderer.draw(&Scene::new(), &Camera::new(Vec3::Z, Vec3::ZERO), 0.0).unwrap();
    renderer.wait().unwrap();
    renderer.take_stats();
}

pub fn keep(renderer: Renderer) {
    SPARES.lock().unwrap().push(renderer);
}
