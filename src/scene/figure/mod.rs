//! A scene as one animated figure, for sprite sheets.

pub mod performance;
pub mod root_motion;
pub mod shape;
