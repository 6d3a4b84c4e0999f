//! A thin layer over Vulkan. It knows nothing of probes.
//!
//! A folder imports only from those before it: `setup`, `objects`, `resources`, `compile`, `instruments`, `record`,
//! `present`. The rest of the crate names the modules below, without their folders.

mod compile;
mod instruments;
mod objects;
mod present;
mod record;
mod resources;
mod setup;

#[cfg(feature = "shader-reload")]
pub use compile::compilation;
pub use compile::{executables, pipeline, pipelines, shader};
pub use objects::{acceleration, buffer, image, object, render_pass};
pub use present::{frames_in_flight, submit, surface, swapchain};
pub use record::{budget, context, frame, launch, pass};
pub use resources::{descriptor_set, pool, resource, uniform, uploads};
#[cfg(test)]
pub use setup::typical;
pub use setup::{adapter, arithmetic, device, features, instance, queues, quirks, renderdoc, selection};
