//! A small third-person game on the public API: take the torch, gather the gems, and keep the slimes off.
//!
//! ```sh
//! cargo run --release --example game                # W A S D walk, Q E turn the camera, Space swings, P pauses
//! cargo run --release --example game -- last.png    # plays a minute from a script with no window, and times it
//! ```

mod blocks;
mod game;
mod hero;
mod level;
mod screen;
mod script;
mod window;

use std::time::Instant;

use texel_splat::{Renderer, Size};

const SCRIPTED_SIZE: Size = Size::new(640, 360);
const FRAMES_A_SECOND: u32 = 60;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Some(file) = std::env::args_os().nth(1) else { return window::play() };
    let mut game = game::Game::new()?;
    let (mut renderer, screen) = (Renderer::new(&game.settings, SCRIPTED_SIZE)?, screen::Screen::new());
    renderer.warm_up(&game.scene, &screen.views(&game, SCRIPTED_SIZE), game.time)?;
    renderer.take_stats();

    let (mut script, mut times, mut compiled) = (script::Script::default(), Vec::new(), 0);
    for _ in 0..60 * FRAMES_A_SECOND {
        let started = Instant::now();
        script.play(&mut game, 1.0 / f64::from(FRAMES_A_SECOND))?;
        screen.draw(&mut renderer, &game, SCRIPTED_SIZE)?;
        renderer.wait()?;
        times.push(started.elapsed());
        compiled += renderer.take_stats().iter().map(|stats| stats.pipelines_compiled).sum::<u64>();
    }
    times.sort();
    let (median, slowest) = (times[times.len() / 2], times[times.len() - 1]);
    let hitches = times.iter().filter(|&&time| time > 2 * median).count();
    println!(
        "median {median:.1?}, slowest {slowest:.1?}, {hitches} over twice the median, {compiled} pipelines compiled"
    );

    let picture = renderer.read_picture()?;
    Ok(image::save_buffer(file, &picture.rgba, picture.size.width, picture.size.height, image::ColorType::Rgba8)?)
}
