//! The `texel-splat` program. Each command has a module; the others hold what commands share.

mod bench;
mod check;
mod devices;
mod explain;
mod info;
mod render;
mod shaders;
mod smoke;
mod sprites;
mod stability;
mod view;
#[cfg(feature = "viewer")]
mod viewer;

mod allocator;
mod console;
mod follow;
mod interrupt;
mod loading;
mod options;
mod output;
mod paths;
mod session;
mod shot;
mod skinned;
mod stone_field;
mod table;
mod usage;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use texel_splat::Settings;

use usage::WrongUsage;

/// Draws glTF scenes as perspective-stable 3D pixel art.
#[derive(Parser)]
#[command(name = "texel-splat", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: view::Options,
}

#[derive(Subcommand)]
enum Command {
    /// Fly through a scene in a window (the default command)
    View(view::Options),
    /// Render a PNG, a PNG sequence, a GIF or an APNG, with no display
    Render(render::Options),
    /// Render a sprite sheet of a figure, with its JSON and a normal map
    Sprites(sprites::Options),
    /// Tell why a pixel has its colour: its texel, surface, lights, ramp and outline
    Explain(explain::Options),
    /// Time frames and passes
    Bench(bench::Options),
    /// Measure shimmer along a camera path
    Stability(stability::Options),
    /// Tell whether the device draws the right picture, on every path that it offers
    Check(check::Options),
    /// Run every path that the device offers under the validation layer
    Smoke(smoke::Options),
    /// List devices, their queues, and the paths that each would use
    Devices(devices::Options),
    /// Compile every shader, and list its registers, spills, occupancy and size
    Shaders(shaders::Options),
    /// Describe a scene file; needs no Vulkan device
    Info(info::Options),
}

impl Command {
    fn run(&self) -> Result<()> {
        interrupt::listen();
        if self.settings()?.device.renderdoc {
            // Current versions of RenderDoc attach only through the environment.
            // SAFETY: the only other thread waits for a signal, and never reads the environment.
            unsafe { std::env::set_var("ENABLE_VULKAN_RENDERDOC_CAPTURE", "1") };
        }
        match self {
            Self::View(options) => view::run(options),
            Self::Render(options) => render::run(options),
            Self::Sprites(options) => sprites::run(options),
            Self::Explain(options) => explain::run(options),
            Self::Bench(options) => bench::run(options),
            Self::Stability(options) => stability::run(options),
            Self::Check(options) => check::run(options),
            Self::Smoke(options) => smoke::run(options),
            Self::Devices(options) => devices::run(options),
            Self::Shaders(options) => shaders::run(options),
            Self::Info(options) => info::run(options),
        }
    }

    fn settings(&self) -> Result<Settings> {
        match self {
            Self::View(options) => options.settings(),
            Self::Sprites(options) => options.settings(),
            Self::Check(options) => options.settings(),
            Self::Render(render::Options { draw, .. })
            | Self::Explain(explain::Options { draw, .. })
            | Self::Bench(bench::Options { draw, .. })
            | Self::Stability(stability::Options { draw, .. })
            | Self::Smoke(smoke::Options { draw, .. }) => draw.settings(),
            Self::Devices(devices::Options { source, .. }) | Self::Shaders(shaders::Options { source, .. }) => {
                source.settings()
            }
            Self::Info(_) => Ok(Settings::default()),
        }
    }
}

fn main() -> ExitCode {
    allocator::keep_freed_memory();
    let given = Arguments::command().get_matches();
    let mut arguments = Arguments::from_arg_matches(&given).unwrap_or_else(|error| error.exit());
    if let (Some(Command::Render(options)), Some((_, given))) = (&mut arguments.command, given.subcommand()) {
        options.apply_default_fps(given);
    }
    console::start_logging();
    let outcome = arguments.command.unwrap_or(Command::View(arguments.view)).run();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::report(&error);
            ExitCode::from(if error.is::<WrongUsage>() { 2 } else { 1 })
        }
    }
}
