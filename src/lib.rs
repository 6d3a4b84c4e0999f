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
mod hud;
mod json;
mod mover;
mod palette;
mod picture;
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
mod viewport;

pub use ash;
pub use camera::{Camera, Rect, Size};
pub use camera_path::CameraPath;
pub use error::{Error, Result};
pub use file::StagedFile;
pub use glam;
pub use gpu::features::DeviceFeatures;
pub use hud::{Billboard, Hud, HudVertex, Sprite};
pub use mover::MoverFrame;
pub use palette::Palette;
pub use picture::Picture;
pub use render::{
    ClipY, HostCommands, HostDevice, HostFrame, HostImage, HostView, Pick, Renderer, ShaderInfo, ShaderReport,
    ShaderRequest, chosen_device, devices, shaders_for,
};
pub use render::{
    Explanation, FaceName, LightShare, LightSource, Outline, ProbeName, RampStep, ShadedObject, ShadedSurface, Shadow,
    TexelAddress,
};
pub use scene::{
    Alpha, Animation, Bounds, Calibration, CameraTrack, Channel, Contact, Filter, ImageId, Influence, Joint, Keyframe,
    Light, LightKind, Material, MaterialId, Mesh, MeshId, NodeId, NodeTrack, Override, Playback, Queries, Scene,
    SceneSummary, Snapshot, Texture, Wrap,
};
pub use settings::Settings;
pub use sprites::{Facing, FrameFiles, SpriteClip, SpriteFrame, SpriteOptions, SpriteSheet, SpriteTag};
pub use stats::{CompileProgress, Counters, DeviceInfo, FrameStats, MemoryUsage, PassTime, Paths, QueueKind};
pub use text::read_text;
pub use validation_log::{ValidationLog, ValidationMessage};
pub use viewport::{ViewOptions, Viewport};
