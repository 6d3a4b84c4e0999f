//! From GLSL to SPIR-V, and what a shader reads and writes. `build.rs` includes these files too.

#[cfg(any(test, feature = "shader-reload"))]
pub mod compiler;
pub mod interface;
#[cfg(any(test, feature = "shader-reload"))]
mod loops;
#[cfg(any(test, feature = "shader-reload"))]
mod reflection;
