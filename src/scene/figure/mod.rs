//! A scene as one animated figure, for sprite sheets.

pub mod clip_set;
pub mod root_motion;
pub mod shape;
