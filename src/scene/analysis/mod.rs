//! What is worked out from a whole scene: its scale, its exposure, a view of it, what a ray meets.

pub mod backdrop;
pub mod calibration;
pub mod camera_track;
pub mod clearness;
pub mod exposure;
pub mod framing;
pub mod heart;
pub mod interior;
pub mod landmarks;
pub mod origin;
pub mod outline_shells;
pub mod ray;
pub mod scale;
pub mod strays;
pub mod subject;
pub mod summary;
pub mod survey;
pub mod swatches;
pub mod sweep;
