//! The `texel-splat` program. Each command has a module; the others hold what commands share.

mod bench;
mod devices;
mod info;
mod render;
mod smoke;
mod stability;
mod view;
#[cfg(feature = "viewer")]
mod viewer;

mod allocator;
mod console;
mod field;
mod interrupt;
mod options;
mod output;
mod session;
mod shot;
mod table;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use options::WrongUsage;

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
    /// Time frames and passes
    Bench(bench::Options),
    /// Measure shimmer along a camera path
    Stability(stability::Options),
    /// Run every path that the device offers under the validation layer
    Smoke(smoke::Options),
    /// List devices, their queues, and the paths that each would use
    Devices(devices::Options),
    /// Describe a scene file; needs no Vulkan device
    Info(info::Options),
}

fn main() -> ExitCode {
    allocator::keep_freed_memory();
    let arguments = Arguments::parse();
    console::start_logging();
    interrupt::listen();
    let outcome = match arguments.command.unwrap_or(Command::View(arguments.view)) {
        Command::View(options) => view::run(&options),
        Command::Render(options) => render::run(&options),
        Command::Bench(options) => bench::run(&options),
        Command::Stability(options) => stability::run(&options),
        Command::Smoke(options) => smoke::run(&options),
        Command::Devices(options) => devices::run(&options),
        Command::Info(options) => info::run(&options),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::report(&error);
            ExitCode::from(if error.is::<WrongUsage>() { 2 } else { 1 })
        }
    }
}
