//! `--scaling`: how the frame grows with the scene, the picture and the probes.

use anyhow::Result;
use texel_splat::{Scene, Size};

use super::crowd;
use super::options::Options;
use super::series::Series;
use super::workload::Workload;
use super::{streaming, terrain};
use crate::shot::{Motion, Shot};
use crate::stone_field::{Field, Plot};

/// Long enough for the walk to cross into another cell and finish the crossfade.
const FRAMES: u32 = 60;
/// 100 objects, 10,000 triangles and 16 lights.
const BASE: Plot = Plot { stones: 100, stone_sides: 10, lamps: 16 };
const FEW: &str = "100 walking figures";
const MANY: &str = "1,000 walking figures";
const TENTH: &str = "one mesh of 500,000 triangles";
const WHOLE: &str = "one mesh of 5,000,000, nine tenths unseen";

pub fn run(options: &Options) -> Result<Series> {
    let camera = &options.draw.camera;
    let mut settings = options.draw.settings()?;
    (settings.probe.cell, settings.sky.hour_speed) = (Some(1.0), 0.05);
    let (base_size, base_probe_size) = (options.draw.size(), settings.probe.size);
    let start = Field::camera();
    let shot = Shot::of(start, Motion::walk(&start, 1.0), camera.frames.unwrap_or(FRAMES), camera.fps);

    let mut series = Series::default();
    let mut measure = |name: &str, scene: &Scene, size: Size, probe_size: u32| {
        let (shot, mut settings) = (shot.clone(), settings.clone());
        settings.probe.size = probe_size;
        series.measure(
            name,
            &Workload { scene_name: "stone field", path_name: "walk", scene, shot, settings, size, unmeasured_laps: 0 },
            options,
        )
    };
    let base = Field { seen: BASE, unseen: Plot::EMPTY };
    for (name, field) in [
        ("base: 100 objects, 10,000 triangles, 16 lights", base),
        ("10x triangles, extra ones unseen", Field { unseen: Plot { stones: 1, stone_sides: 9000, lamps: 0 }, ..base }),
        ("10x objects, extra ones unseen", Field { unseen: Plot { stones: 900, ..Plot::EMPTY }, ..base }),
        ("10x lights, extra ones unseen", Field { unseen: Plot { lamps: 144, ..Plot::EMPTY }, ..base }),
        ("1,000,000 triangles in 10,000 objects", Field { seen: Plot { stones: 10_000, ..BASE }, ..base }),
        ("1 light", Field { seen: Plot { lamps: 1, ..BASE }, ..base }),
        ("256 lights", Field { seen: Plot { lamps: 256, ..BASE }, ..base }),
    ] {
        measure(name, &field.build()?, base_size, base_probe_size)?;
    }
    // From the default size, these are 1080p and 4K.
    for halves in [3, 6] {
        let size = Size::new(base_size.width * halves / 2, base_size.height * halves / 2);
        measure(&format!("picture of {size}"), &base.build()?, size, base_probe_size)?;
    }
    // From the default size, these are 128 and 1024.
    for thirds in [1, 8] {
        let probe_size = (base_probe_size * thirds / 3).clamp(16, 2048);
        measure(&format!("faces of {probe_size}"), &base.build()?, base_size, probe_size)?;
    }
    measure(TENTH, &terrain::visible_tenth()?, base_size, base_probe_size)?;
    measure(WHOLE, &terrain::whole()?, base_size, base_probe_size)?;

    for (name, count) in [(FEW, 100), (MANY, 1000)] {
        let (scene, start) = &crowd::crowd(count)?;
        let (shot, settings) = (Shot::of(*start, Motion::Still, shot.frames, shot.fps), settings.clone());
        let (scene_name, path_name) = ("stone field", "still");
        let workload = Workload { scene_name, path_name, scene, shot, settings, size: base_size, unmeasured_laps: 0 };
        series.measure(name, &workload, options)?;
    }
    let mean_of = |name| series.runs.iter().find(|run| run.name == name).map(|run| run.report.throughput_ms.mean);
    let cost_of_unseen = mean_of(WHOLE).zip(mean_of(TENTH)).map(|(whole, tenth)| whole / tenth);
    let cost_of_crowd = mean_of(MANY).zip(mean_of(FEW)).map(|(many, few)| many / few);
    let base_ms = series.runs[0].report.throughput_ms.mean;
    for run in &mut series.runs {
        run.ratio = Some(run.report.throughput_ms.mean / base_ms);
    }
    series.notes.push(format!("Ratios are to the base, at {base_size} with faces of {base_probe_size}."));
    series
        .notes
        .extend(cost_of_unseen.map(|ratio| format!("The whole mesh takes {ratio:.2} times as long as its tenth.")));
    series.notes.extend(cost_of_crowd.map(|ratio| format!("1,000 figures take {ratio:.2} times as long as 100.")));
    let streaming = streaming::run(options)?;
    series.notes.push(streaming.to_string());
    Ok(Series { streaming: Some(streaming), ..series })
}
