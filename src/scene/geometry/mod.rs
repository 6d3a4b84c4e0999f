//! Meshes, and what follows from their triangles alone.

pub mod bounds;
pub mod bvh;
pub mod mesh;
pub mod obstacles;
pub mod reach;
pub mod sheets;
