//! `shaders`: what the driver's compiler makes of each shader.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde::Serialize;
use serde_json::Number;
use texel_splat::{ShaderInfo, ShaderRequest};

use crate::console::Format;
use crate::options::{DEFAULT_FOV_DEGREES, DEFAULT_SIZE, SettingsOptions, load_scene};
use crate::output::{Kind, Outputs};
use crate::session::check_validation;
use crate::table::{Table, joined};
use crate::usage::parse_size;

/// Drivers name their statistics as they like. The table keeps those with one of these words, and JSON has them all.
const KEY_WORDS: [&str; 8] = ["gpr", "register", "spill", "per simd", "warps", "occupancy", "code size", "instruction"];

#[derive(clap::Args)]
pub struct Options {
    /// The .gltf or .glb file to specialize the pipelines for [default: the built-in scene]
    scene: Option<PathBuf>,
    /// Picture size in pixels, on which the lattice of probe.pixel_size depends [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<texel_splat::Size>,
    /// Write the driver's assembly and intermediate code of every shader
    #[arg(long, value_name = "FILE.txt")]
    assembly: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    pub source: SettingsOptions,
}

#[derive(Serialize)]
struct Report {
    device: String,
    driver: String,
    specialization: Vec<String>,
    shaders: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    name: &'static str,
    stage: &'static str,
    statistics: BTreeMap<String, Number>,
}

pub fn run(options: &Options) -> Result<()> {
    let (settings, size) = (options.source.settings()?, options.size.unwrap_or(DEFAULT_SIZE));
    let scene = &load_scene(options.scene.as_deref(), &settings)?;
    let mut outputs = Outputs::of(scene, &settings, &options.source);
    let assembly = options.assembly.as_deref().map(|name| outputs.claim(name, Kind::TEXT)).transpose()?;
    let camera = scene.default_camera(size, DEFAULT_FOV_DEGREES);
    let request = ShaderRequest { scene, camera, size, wants_listings: assembly.is_some() };
    let compiled = texel_splat::shaders_for(&settings, request)?;
    let (device, driver) = (compiled.device.name, compiled.device.driver);
    if let Some(output) = assembly {
        let has_any = compiled.shaders.iter().any(|shader| !shader.listings.is_empty());
        ensure!(has_any, "{} was not written: the driver of {device} shows no assembly", output.name().display());
        output.write(|file| write_listings(&compiled.shaders, file))?;
    }
    if compiled.shaders.iter().all(|shader| shader.statistics.is_empty()) {
        log::warn!(
            "every shader compiled, but {device} reports no statistics: \
             that takes a driver with VK_KHR_pipeline_executable_properties"
        );
    }
    let shaders = compiled.shaders.into_iter().map(Row::new).collect();
    options.format.print(&Report { device, driver, specialization: compiled.specialization, shaders })?;
    check_validation(&compiled.validation_log)
}

fn write_listings(shaders: &[ShaderInfo], file: &mut dyn Write) -> Result<()> {
    for shader in shaders {
        for (name, text) in &shader.listings {
            writeln!(file, "==== {}: {name}\n{}\n", shader.name, text.trim_end())?;
        }
    }
    Ok(())
}

impl Row {
    fn new(ShaderInfo { name, stage, statistics, .. }: ShaderInfo) -> Self {
        let number =
            |value: f64| if value.fract() == 0.0 { Some((value as i64).into()) } else { Number::from_f64(value) };
        Self {
            name,
            stage,
            statistics: statistics.into_iter().filter_map(|(name, value)| Some((name, number(value)?))).collect(),
        }
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut names: Vec<_> = self.shaders.iter().flat_map(|row| row.statistics.keys().map(String::as_str)).collect();
        names.sort_unstable();
        names.dedup();
        let is_key =
            |name: &&str| KEY_WORDS.iter().any(|word| name.to_lowercase().contains(word)) && !name.starts_with("Pre-");
        if names.iter().any(is_key) {
            names.retain(is_key);
        }
        let mut table = Table::with_header(&[&["Shader", "Stage"], &names[..]].concat());
        for row in &self.shaders {
            let values = names.iter().map(|&name| row.statistics.get(name).map_or("-".to_owned(), Number::to_string));
            table.row([row.name.to_owned(), row.stage.to_owned()].into_iter().chain(values));
        }
        write!(
            formatter,
            "{}, {}\nSpecialization: {}\n\n{table}",
            self.device,
            self.driver,
            joined(&self.specialization)
        )
    }
}
