//! Submitting a frame and presenting it.

pub mod frames_in_flight;
pub mod submit;
pub mod surface;
pub mod swapchain;
