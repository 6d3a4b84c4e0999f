//! The renderer. `docs/architecture.md` is the guide to it.

// Its public face.
mod explain;
mod explanation;
mod hosted;
mod motion;
mod picking;
mod readback;
mod renderer;
mod shader_report;
mod windowed;

// The world, a view of it, and the passes over both.
mod passes;
mod state;
mod view;
mod window;
mod world;

// What those are made with.
mod compiling;
mod host_view;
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
pub use host_view::ClipY;
pub use hosted::{HostCommands, HostDevice, HostFrame, HostImage};
pub use picking::Pick;
pub use probe_names::{FaceName, ProbeName};
pub use readback::Picture;
pub use renderer::{Renderer, chosen_device, devices};
pub use shader_report::{ShaderInfo, ShaderReport, ShaderRequest, shaders_for};
