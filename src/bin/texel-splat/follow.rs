//! `--follow`: a third-person camera.

use anyhow::{Context, Result};
use texel_splat::glam::{Quat, Vec3};
use texel_splat::{Camera, NodeTrack, Scene};

/// The followed thing takes this share of the picture's height, at the most.
const SHARE_OF_PICTURE: f32 = 0.5;
const PITCH_DEGREES: f32 = 18.0;

pub fn track_of(scene: &Scene, name: &str, clip: &str) -> Result<NodeTrack> {
    let node = scene.find_node(name).with_context(|| format!("--follow: the scene has no node named \"{name}\""))?;
    Ok(scene.node_track(node, clip)?)
}

/// Frames what a track follows, from the side that `usual` is on, which is likely to be open.
pub fn third_person(track: &NodeTrack, usual: Camera, cell: f32) -> Camera {
    let bounds = track.bounds();
    let (middle, size) = (bounds.min.midpoint(bounds.max), bounds.min.distance(bounds.max));
    let height = if size > 0.0 { size / SHARE_OF_PICTURE } else { 4.0 * cell };
    let back = (usual.eye - middle).with_y(0.0).normalize_or(Vec3::Z);
    let rise = Quat::from_axis_angle(back.cross(Vec3::Y), PITCH_DEGREES.to_radians());
    let distance = height / 2.0 / (usual.fov_degrees.to_radians() / 2.0).tan();
    let mut camera = Camera::new(middle + rise * back * distance, middle);
    (camera.fov_degrees, camera.ortho_height) = (usual.fov_degrees, usual.ortho_height.map(|_| height));
    camera
}
