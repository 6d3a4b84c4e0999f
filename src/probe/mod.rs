//! From a camera and a time to the plan for one frame: which probes, which faces, what is stale, and the handover.
//! Pure functions and plain data; nothing here knows Vulkan.

mod cache;
pub mod drum;
pub mod footprint;
pub mod frustum;
pub mod generations;
pub mod grid;
pub mod lattice;
pub mod method;
pub mod placement;
pub mod plan;
pub mod plane;
pub mod resolution;
pub mod riders;
pub mod rows;
pub mod shells;
pub mod side;
pub mod sky;
mod transition;
