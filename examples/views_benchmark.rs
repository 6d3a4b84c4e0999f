//! Times a split screen against its two halves, each drawn by a renderer of its own.
//!
//! ```sh
//! cargo run --release --example views_benchmark
//! ```

use std::time::{Duration, Instant};

use texel_splat::{CameraPath, Rect, Renderer, Result, Scene, Settings, Size, Viewport};

const HALF: Size = Size::new(320, 360);
const FRAMES: u32 = 240;
/// How far the second player is ahead of the first, on the built-in tour.
const LEAD_SECONDS: f64 = 6.0;

fn main() -> Result<()> {
    let (scene, settings, tour) = (Scene::builtin(), Settings::default(), CameraPath::builtin_tour());
    let renderer = |halves| Renderer::new(&settings, Size::new(halves * HALF.width, HALF.height));
    let mut runs = [(renderer(1)?, &[0.0][..]), (renderer(1)?, &[LEAD_SECONDS]), (renderer(2)?, &[0.0, LEAD_SECONDS])];
    let mut totals = [Duration::ZERO; 3];
    for frame in 0..=FRAMES {
        let time = f64::from(frame) / 60.0;
        for ((renderer, leads), total) in runs.iter_mut().zip(&mut totals) {
            let area = |place: i32| Rect::new(place * HALF.width as i32, 0, HALF.width, HALF.height);
            let views = (0..).zip(*leads).map(|(place, lead)| Viewport::new(tour.sample(time + lead), area(place)));
            let started = Instant::now();
            renderer.draw_views(&scene, &Vec::from_iter(views), time)?;
            renderer.wait()?;
            // The first frame uploads and compiles.
            *total += started.elapsed() * u32::from(frame > 0);
        }
    }
    let [left, right, both] = totals.map(|total| total / FRAMES);
    println!(
        "left {left:.1?}, right {right:.1?}, both {both:.1?}: {:.2} times one",
        2.0 * both.div_duration_f64(left + right)
    );
    let [left, right, both] = runs.map(|(renderer, _)| renderer.memory().total >> 20);
    println!("left {left} MiB, right {right} MiB, both {both} MiB");
    Ok(())
}
