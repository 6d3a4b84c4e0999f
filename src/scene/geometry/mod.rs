//! Meshes, and what follows from their triangles alone.

pub mod bounds;
pub mod bvh;
pub mod deformed_bounds;
pub mod mesh;
pub mod obstacles;
pub mod sheets;
pub mod wires;
