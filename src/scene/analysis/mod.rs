//! What is worked out from a whole scene: its scale, its exposure, a view of it, what a ray meets.

pub mod backdrop;
pub mod calibration;
pub mod camera_track;
mod colliders;
pub mod darkness;
mod edge_overlays;
pub mod exposure;
mod flames;
pub mod framing;
pub mod interior;
pub mod landmarks;
pub mod origin;
pub mod outliers;
pub mod outline_shells;
pub mod queries;
pub mod ray;
pub mod sampling;
pub mod scale;
mod sphere_cast;
pub mod subject;
pub mod summary;
pub mod swatches;
pub mod sweep;
pub mod transparency;
