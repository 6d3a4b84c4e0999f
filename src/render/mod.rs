//! The renderer. `docs/architecture.md` is the guide to it.

// Its public face.
mod explain;
mod explanation;
mod hosted;
mod motion;
mod picking;
mod play;
mod readback;
mod renderer;
mod shader_report;
mod windowed;

// The world, its views, what lays those out, and the passes over them.
mod passes;
mod screen;
mod state;
mod view;
mod window;
mod world;

// What those are made with.
mod compiling;
mod host_camera;
mod layout;
mod paths;
mod probe_names;
#[cfg(feature = "shader-reload")]
mod shader_reload;
mod shaders;
mod work_lists;

pub use explanation::{
    Explanation, LightShare, LightSource, Outline, RampStep, ShadedObject, ShadedSurface, Shadow, TexelAddress,
};
pub use host_camera::ClipY;
pub use hosted::{HostCommands, HostDevice, HostFrame, HostImage, HostView};
pub use picking::Pick;
pub use probe_names::{FaceName, ProbeName};
pub use renderer::{Renderer, chosen_device, devices};
pub use shader_report::{ShaderInfo, ShaderReport, ShaderRequest, shaders_for};
