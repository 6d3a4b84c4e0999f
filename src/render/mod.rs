//! The renderer. `docs/architecture.md` is the guide to it.

// Its public face.
mod explain;
mod explanation;
mod hosted;
mod picking;
mod readback;
mod renderer;
mod reuse;
mod shader_report;
mod windowed;

// Its parts, and the passes over them.
mod gpu_scene;
mod indirect;
mod lighting;
mod passes;
mod post;
mod probe_table;
mod state;
mod style;
mod view;
mod window;

// What those are made with.
mod compiling;
mod counters;
mod daylight;
mod forecast;
mod host_view;
mod layout;
mod lighting_changes;
mod paths;
mod probe_names;
mod probe_rows;
mod scene_area;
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
