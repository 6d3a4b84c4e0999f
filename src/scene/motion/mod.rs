//! Clips, and the poses that they give.

pub mod animation;
pub mod camera_track;
pub mod looks;
pub mod playback;
pub mod pose;
pub mod posed_mesh;
pub mod retarget;
pub mod root_motion;
