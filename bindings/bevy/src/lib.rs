//! Draws a Bevy camera's view as 3D pixel art whose pixels stay put. See `docs/bevy.md`.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_texel_splat::{TexelSplat, TexelSplatPlugin};
//!
//! App::new()
//!     .add_plugins((TexelSplatPlugin, DefaultPlugins))
//!     .add_systems(Startup, |mut commands: Commands| _ = commands.spawn((Camera3d::default(), TexelSplat::default())))
//!     .run();
//! ```

mod assets;
mod blit;
mod convert;
mod device;
mod guest;
mod mirror;
#[cfg(test)]
mod picture_tests;
#[cfg(test)]
mod shot_test;
mod systems;

use bevy::core_pipeline::core_3d::main_opaque_pass_3d;
use bevy::core_pipeline::{Core3d, Core3dSystems};
use bevy::diagnostic::{Diagnostic, DiagnosticPath, RegisterDiagnostic};
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;
use bevy::render::{Render, RenderApp, RenderSystems};
pub use texel_splat::{self, Settings};

use self::device::DeviceWatch;
use self::systems::{OwnTime, Splatting};

/// Add it before `DefaultPlugins`, since it has a say in the device that those make.
///
/// Where the device cannot be used, it logs why, and Bevy draws as it would without it.
pub struct TexelSplatPlugin;

impl TexelSplatPlugin {
    /// The milliseconds that a frame spends on following Bevy's world. The renderer's work is not among them.
    pub const OWN_TIME: DiagnosticPath = DiagnosticPath::const_new("texel_splat/own_time");
}

/// Has a `Camera3d` draw texel splats.
#[derive(Component, Clone, Default)]
#[require(Camera3d)]
pub struct TexelSplat {
    /// They may change in any frame.
    pub settings: Settings,
}

/// Keeps an entity and its descendants out of the static scene, which is costly to change. Put it on what stops and
/// starts: characters, doors and projectiles.
#[derive(Component, Clone, Copy, Default)]
pub struct KeepMoving;

impl Plugin for TexelSplatPlugin {
    fn build(&self, app: &mut App) {
        let watch = DeviceWatch::start(app);
        app.insert_resource(watch).init_resource::<OwnTime>().add_systems(First, systems::report_time);
        app.register_diagnostic(Diagnostic::new(Self::OWN_TIME).with_suffix("ms"));
    }

    // Bevy's device exists only once every plugin has finished.
    fn cleanup(&self, app: &mut App) {
        let (watch, time) = (app.world().resource::<DeviceWatch>().clone(), app.world().resource::<OwnTime>().clone());
        let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
        let device = render_app.world().resource::<RenderDevice>().wgpu_device().clone();
        let features = match watch.outcome(&device) {
            Ok(features) => features,
            Err(reason) => return warn!("texel splats are off, because {reason}"),
        };
        render_app
            .insert_resource(Splatting::new(device, features))
            .insert_resource(time)
            .add_systems(ExtractSchedule, systems::follow_world)
            .add_systems(
                Render,
                systems::hide_from_bevy.after(RenderSystems::ExtractCommands).before(RenderSystems::PrepareAssets),
            )
            .add_systems(Render, systems::draw.in_set(RenderSystems::PrepareResources))
            .add_systems(Core3d, systems::show.in_set(Core3dSystems::MainPass).before(main_opaque_pass_3d));
    }
}
