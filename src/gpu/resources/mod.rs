//! What shaders read, and how it gets to the device.

pub mod descriptor_set;
pub mod pool;
pub mod resource;
mod transfer;
pub mod uniform;
pub mod uploads;
