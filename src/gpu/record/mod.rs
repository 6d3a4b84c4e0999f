//! Recording a frame's passes.

pub mod budget;
pub mod context;
pub mod descriptors;
pub mod frame;
pub mod launch;
pub mod pass;
pub mod slot;
