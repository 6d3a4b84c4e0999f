//! The compiled shaders and the constants that they share with the host, both from `build.rs`.

use ash::vk::ShaderStageFlags as Stage;

use crate::gpu::pipeline::Shader;

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

#[allow(dead_code, reason = "some constants concern the shaders alone")]
pub mod constants {
    include!(concat!(env!("OUT_DIR"), "/constants.rs"));
}
