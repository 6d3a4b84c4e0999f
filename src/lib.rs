//! Draws 3D scenes as pixel art whose pixels stay put under a perspective camera.
//!
//! Load or build a [`Scene`], make a [`Renderer`] from [`Settings`], and [draw](Renderer::draw) through a
//! [`Camera`], [to a window](Renderer::for_window) or [to memory](Renderer::read_picture). An engine that has a
//! Vulkan device of its own [takes the renderer in](Renderer::in_host). Space is glTF's:
//! right-handed, with +Y up.

mod camera;
mod camera_path;
mod color;
mod error;
mod file;
mod gpu;
mod json;
mod mover;
mod palette;
mod probe;
mod render;
mod scene;
pub mod settings;
mod spirv;
mod sprites;
mod srgb;
mod stats;
mod text;
mod validation_log;

pub use ash;
pub use camera::{Camera, Size};
pub use camera_path::CameraPath;
pub use error::{Error, Result};
pub use file::StagedFile;
pub use glam;
pub use gpu::features::DeviceFeatures;
pub use mover::MoverFrame;
pub use palette::Palette;
pub use render::{
    ClipY, HostCommands, HostDevice, HostFrame, HostImage, Pick, Picture, Renderer, ShaderInfo, ShaderReport,
    ShaderRequest, chosen_device, devices, shaders_for,
};
pub use render::{
    Explanation, FaceName, LightShare, LightSource, Outline, ProbeName, RampStep, ShadedObject, ShadedSurface, Shadow,
    TexelAddress,
};
pub use scene::{
    Alpha, Bounds, Calibration, CameraTrack, Channel, Filter, ImageId, Keyframe, Light, LightKind, Material,
    MaterialId, Mesh, MeshId, NodeId, NodeTrack, Playback, Scene, SceneSummary, Texture, Wrap,
};
pub use settings::Settings;
pub use sprites::{Facing, FrameFiles, SpriteClip, SpriteFrame, SpriteOptions, SpriteSheet, SpriteTag};
pub use stats::{CompileProgress, Counters, DeviceInfo, FrameStats, MemoryUsage, PassTime, Paths, QueueKind};
pub use text::read_text;
pub use validation_log::{ValidationLog, ValidationMessage};
