//! The types that a scene stores. None of them knows the scene.

pub mod animation;
pub mod calibration;
pub mod camera;
pub mod clip;
pub mod derived;
pub mod edits;
pub mod facet;
pub mod player;
pub mod rig;
pub mod users;
