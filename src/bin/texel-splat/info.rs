//! `info`: what a scene file holds. It needs no Vulkan device.

use std::path::PathBuf;

use anyhow::Result;
use texel_splat::SceneSummary;
use texel_splat::glam::DVec3;
use texel_splat::settings::SceneSettings;

use crate::console::{self, Format};
use crate::loading::{self, SceneOptions};
use crate::table::{Table, count, joined};

const MOST_NODE_NAMES: usize = 40;

#[derive(clap::Args)]
pub struct Options {
    /// A .gltf or .glb file
    scene: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    parts: SceneOptions,
}

pub fn run(options: &Options) -> Result<()> {
    let mut parts = SceneSettings::default();
    options.parts.apply(&mut parts);
    let scene = loading::load(&options.scene, &parts)?;
    let summary = scene.summary();
    if scene.has_clip_per_object() {
        log::info!("{}", crate::shot::CLIP_PER_OBJECT);
    }
    crate::interrupt::check()?;
    if options.format.json { console::print_json(&summary) } else { console::print(describe(&summary)) }
}

fn describe(summary: &SceneSummary) -> Table {
    let mut table = Table::default();
    table.fact("Bounds", format!("{:.3} to {:.3}", summary.bounds.min, summary.bounds.max));
    if summary.origin != DVec3::ZERO {
        table.fact("Drawn around", summary.origin);
    }
    table.fact("Unit", loading::unit_name(summary.units_per_meter));
    table.fact("Cell", summary.cell);
    table.fact("Triangles", count(summary.triangles));
    table.fact("Vertices", count(summary.vertices));
    for (label, number) in [
        ("Meshes", summary.meshes),
        ("Instances", summary.instances),
        ("Nodes", summary.nodes),
        ("Materials", summary.materials),
        ("Images", summary.images),
        ("Lights", summary.lights),
        ("Skins", summary.skins),
    ] {
        table.fact(label, count(number as u64));
    }
    table.fact("Material names", joined(&summary.material_names));
    let more =
        summary.node_names.len().checked_sub(MOST_NODE_NAMES + 1).map(|more| format!("{} more in --json", more + 1));
    table.fact("Node names", joined(summary.node_names.iter().take(MOST_NODE_NAMES).chain(&more)));
    for (label, names) in [("Scenes", &summary.scenes), ("Variants", &summary.variants), ("Cameras", &summary.cameras)]
    {
        table.list(label, names.iter().enumerate().map(|(index, name)| format!("{index}: {name}")));
    }
    let clips = summary.animations.iter().zip(&summary.animation_seconds).enumerate();
    table.list("Clips", clips.map(|(index, (name, seconds))| format!("{index}: {name} ({seconds:.2} s)")));
    table.fact("Extensions", joined(&summary.extensions));
    table.list("Approximated", &summary.warnings);
    table
}
