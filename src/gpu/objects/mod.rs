//! Vulkan objects that own their memory, and the single commands that use them.

pub mod acceleration;
pub mod barriers;
pub mod buffer;
pub mod command_pool;
pub mod commands;
pub mod image;
pub mod memory;
pub mod object;
pub mod render_pass;
