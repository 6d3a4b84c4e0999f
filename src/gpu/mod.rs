//! A thin layer over Vulkan. It knows nothing of probes.

// Finding and opening a device.
pub mod adapter;
mod advice;
pub mod device;
pub mod features;
pub mod instance;
pub mod queues;
pub mod result;
pub mod selection;
#[cfg(test)]
pub mod typical;

// Objects, and when they are destroyed.
pub mod acceleration;
pub mod buffer;
pub mod image;
mod memory;
pub mod object;
pub mod render_pass;
mod retirement;

// The device context.
pub mod compilation;
pub mod context;
pub mod descriptors;
pub mod pipeline;
mod pipeline_cache;
pub mod pipelines;
pub mod pool;
pub mod resource;
pub mod shader;
pub mod uniform;
pub mod uploads;

// Recording a frame.
pub mod arithmetic;
mod barriers;
pub mod budget;
pub mod commands;
pub mod frame;
pub mod pass;
mod slot;

// Submitting and presenting it.
pub mod frames_in_flight;
pub mod submit;
pub mod surface;
pub mod swapchain;

// Measuring and debugging.
mod breadcrumbs;
mod device_fault;
pub mod executables;
mod pipeline_statistics;
mod query_results;
pub mod renderdoc;
mod timer;
mod validation;
