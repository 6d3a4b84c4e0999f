//! An explanation in the scene's own names and coordinates, for the terminal, for JSON and for the viewer.

use std::fmt::{self, Display, Formatter};

use anyhow::Result;
use serde::Serialize;
use texel_splat::glam::{DVec3, UVec2, Vec3};
use texel_splat::settings::Srgb;
use texel_splat::{LightShare, LightSource, NodeId, Outline, RampStep, Renderer, Scene, Shadow};

use crate::table::Table;

/// JSON has them all.
const MOST_LISTED_LIGHTS: usize = 12;

#[derive(Serialize)]
pub struct Report {
    pixel: UVec2,
    pub color: [u8; 3],
    texel_color: [u8; 3],
    fresh_color: [u8; 3],
    source: Source,
    probe: Option<String>,
    face: Option<String>,
    side: Option<u32>,
    texel: Option<UVec2>,
    node: Option<String>,
    triangle: Option<u32>,
    material: Option<String>,
    position: Option<DVec3>,
    seen_from: Option<DVec3>,
    normal: Option<Vec3>,
    base_color: Option<[u8; 3]>,
    emission: Option<Vec3>,
    lights: Vec<Light>,
    ramp: Option<RampStep>,
    outline: Option<Outline>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Source {
    Sky,
    Texel,
    Hidden,
    Pixel,
}

#[derive(Serialize)]
struct Light {
    name: String,
    kind: &'static str,
    share: f32,
    unshadowed: Vec3,
    shadowed: bool,
    blocker: Option<String>,
}

/// A line of the report.
pub struct Fact {
    pub label: &'static str,
    pub text: String,
}

impl Report {
    /// Explains a pixel of the last frame.
    pub fn of(renderer: &mut Renderer, scene: &Scene, pixel: UVec2) -> Result<Self> {
        let found = renderer.explain(scene, pixel.x, pixel.y)?;
        let (texel, surface) = (found.texel, found.surface.as_ref());
        let object = surface.and_then(|surface| surface.object);
        let in_file = |point: Vec3| scene.origin() + point.as_dvec3();
        Ok(Self {
            pixel,
            color: found.color,
            texel_color: found.texel_color,
            fresh_color: found.fresh_color,
            source: match texel {
                _ if surface.is_none() => Source::Sky,
                Some(texel) if texel.is_hidden => Source::Hidden,
                Some(_) => Source::Texel,
                None => Source::Pixel,
            },
            probe: texel.map(|texel| texel.probe.to_string()),
            face: texel.map(|texel| texel.face.to_string()),
            side: texel.map(|texel| texel.side),
            texel: texel.map(|texel| texel.place),
            node: object.map(|object| name_of(scene, object.node)),
            triangle: object.and_then(|object| object.triangle),
            material: object.and_then(|object| scene.material_name(object.material)),
            position: surface.map(|surface| in_file(surface.position)),
            seen_from: surface.map(|surface| in_file(surface.seen_from)),
            normal: surface.map(|surface| surface.normal),
            base_color: surface.map(|surface| surface.base_color),
            emission: surface.map(|surface| surface.emission),
            lights: surface.iter().flat_map(|surface| &surface.lights).map(|light| Light::of(scene, light)).collect(),
            ramp: surface.map(|surface| surface.ramp),
            outline: surface.and_then(|surface| surface.outline),
        })
    }

    /// The report's lines, in the order of the shading stages.
    pub fn facts(&self) -> Vec<Fact> {
        let mut facts = Vec::new();
        let mut add = |label, text: Option<String>| facts.extend(text.map(|text| Fact { label, text }));
        add("Pixel", Some(format!("{}, {}", self.pixel.x, self.pixel.y)));
        add("Probe", self.probe.clone());
        add("Face", self.face.as_ref().zip(self.side).map(|(face, side)| format!("{face}, side {side}")));
        add(
            "Texel",
            Some(match (self.texel, self.source) {
                (None, _) => "none: the pixel is shaded by itself".into(),
                (Some(place), Source::Hidden) => format!("{}, {}, hidden from its probe", place.x, place.y),
                (Some(place), _) => format!("{}, {}", place.x, place.y),
            }),
        );
        add("Node", self.node.as_deref().map(|name| readable(name).to_owned()));
        add("Triangle", self.triangle.map(|index| index.to_string()));
        add("Material", self.material.clone());
        add("Position", self.position.map(|point| format!("{point:.3}")));
        add("Seen from", self.seen_from.map(|point| format!("{point:.3}")));
        add("Normal", self.normal.map(|normal| format!("{normal:.2}")));
        add("Base colour", self.base_color.map(|color| Srgb(color).to_string()));
        add("Emission", self.emission.filter(|&light| light != Vec3::ZERO).map(|light| format!("{light:.3}")));
        add("Lights", self.position.filter(|_| self.lights.is_empty()).map(|_| "none: it takes no light".into()));
        for (index, light) in self.lights.iter().take(MOST_LISTED_LIGHTS).enumerate() {
            add(if index == 0 { "Lights" } else { "" }, Some(light.to_string()));
        }
        add("", self.lights.len().checked_sub(MOST_LISTED_LIGHTS + 1).map(|more| format!("{} fainter", more + 1)));
        add("Ramp", self.ramp.map(describe_ramp));
        add("Outline", self.position.map(|_| self.outline.map_or("none".into(), |line| line.to_string())));
        add("Texel colour", Some(Srgb(self.texel_color).to_string()));
        let is_stale = self.fresh_color != self.texel_color;
        add("Stale", is_stale.then(|| format!("shaded anew, it is {}", Srgb(self.fresh_color))));
        add("Final colour", Some(Srgb(self.color).to_string()));
        facts
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let mut table = Table::default();
        self.facts().iter().for_each(|fact| table.fact(fact.label, &fact.text));
        table.fmt(formatter)
    }
}

impl Light {
    fn of(scene: &Scene, light: &LightShare) -> Self {
        let (kind, name) = match light.source {
            LightSource::Key(node) => ("key", node.map_or("sun or moon".into(), |node| name_of(scene, node))),
            LightSource::Lamp(node) => ("lamp", name_of(scene, node)),
            _ => ("ambient", "ambient".into()),
        };
        let blocker = if let Some(Shadow::CastBy(node)) = light.shadow { Some(name_of(scene, node)) } else { None };
        Self { name, kind, share: light.share, unshadowed: light.unshadowed, shadowed: light.shadow.is_some(), blocker }
    }
}

impl Display for Light {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: ", readable(&self.name))?;
        match &self.blocker {
            Some(blocker) => write!(formatter, "in the shadow of {}", readable(blocker)),
            None if self.shadowed => formatter.write_str("behind the surface"),
            None => write!(formatter, "{:.1}%", 100.0 * self.share),
        }
    }
}

fn name_of(scene: &Scene, node: NodeId) -> String {
    scene.node_name(node).unwrap_or_default().to_owned()
}

fn readable(name: &str) -> &str {
    if name.is_empty() { "(no name)" } else { name }
}

fn describe_ramp(ramp: RampStep) -> String {
    match ramp {
        RampStep::Steps { steps, key, ambient, lamps } => {
            let key = key.map_or("in shadow".into(), |step| format!("{step:+}"));
            format!("{steps} steps: key {key}, ambient {ambient:+}, lamps {lamps:+}")
        }
        RampStep::Colors { steps, step } => format!("colour {} of {steps}", step + 1),
        _ => "smooth".into(),
    }
}
