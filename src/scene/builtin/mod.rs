//! The built-in scene: a ruined abbey beside a pond, in autumn.
//!
//! It is made through the public API alone, as a game would make it. Lengths are metres; +X is east and +Z is south.
//! The chapel's door is above the origin.

mod abbey;
mod builder;
mod campfire;
mod colors;
mod furnishings;
mod glazing;
mod ground;
mod land;
mod lanterns;
mod masonry;
mod pilgrim;
mod plants;
mod random;
mod shape;
#[cfg(test)]
mod tests;
mod textures;
mod tour;
mod tower;
mod trees;
mod waterside;

use glam::vec3;

use crate::{Camera, CameraPath, Result, Scene};
use builder::SceneBuilder;

impl Scene {
    /// A ruined abbey beside a pond, with lanterns, fires, grass in the wind, a pilgrim who walks, a wandering light and a turning armillary sphere.
    ///
    /// It is the same every time. Its cameras are `pond`, `nave` and `sunset`.
    pub fn builtin() -> Self {
        build().expect("the built-in scene is valid")
    }
}

impl CameraPath {
    /// A walk through [`Scene::builtin`], which starts and ends at the scene's first camera.
    pub fn builtin_tour() -> Self {
        tour::path().expect("the built-in tour is valid")
    }
}

fn build() -> Result<Scene> {
    let mut builder = SceneBuilder::new()?;
    let ground = ground::add(&mut builder)?;
    plants::add(&mut builder, ground)?;
    trees::add(&mut builder)?;
    abbey::add(&mut builder)?;
    tower::add(&mut builder)?;
    waterside::add(&mut builder)?;
    campfire::add(&mut builder)?;
    let mut motion = furnishings::add(&mut builder)?;
    motion.extend(lanterns::add(&mut builder)?);
    motion.extend(pilgrim::add(&mut builder)?);

    let mut scene = builder.scene;
    scene.add_clip("ambience", motion)?;
    scene.add_camera("pond", tour::start())?;
    scene.add_camera("nave", Camera::new(vec3(0.1, 2.9, -3.6), vec3(-0.4, 3.5, -10.0)))?;
    scene.add_camera("sunset", Camera::new(vec3(13.0, 2.2, 16.0), vec3(-5.0, 6.6, 3.0)))?;
    Ok(scene)
}
