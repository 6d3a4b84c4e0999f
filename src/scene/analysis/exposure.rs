//! Brings a scene's lights into the range that the picture can show, judging by the rest pose and never by the camera.
//!
//! About 3 lux shows a surface at its own colour. Exporters that work in physical units write a thousand times that.

use std::collections::HashMap;
use std::f32::consts::PI;

use glam::Vec3;

use crate::scene::model::clip::{Property, Target};
use crate::scene::model::derived::Exposure;
use crate::scene::{GeometrySample, Light, LightKind, NodeId, Pose, Scene};

/// A directional light of up to this many lux is left alone.
const MODEST_SUN: f32 = 4.0;
/// Lamps are left alone if none gives its surroundings more lux than this.
const MODEST_LAMP: f32 = 16.0;
/// What a sun that is too bright is brought down to.
const FULL_SUN: f32 = 3.0;
/// The same for a lamp, which adds to daylight.
const FULL_LAMP: f32 = 2.0;
/// Keeping ratios never dims a lamp below this, nor the sun below twice this.
const LEAST_VISIBLE_LUX: f32 = 0.5;
/// Surfaces within this many cells of a lamp are its fitting, or a pool of light that may well glare.
const GLARE_CELLS: f32 = 1.5;
/// Only so many of the strongest lamps are measured against the scene.
const MEASURED_LAMPS: usize = 64;

/// A point or spot light.
struct Lamp {
    node: NodeId,
    position: Vec3,
    /// For a spot.
    axis: Option<Vec3>,
    /// Lux at one unit of the scene.
    intensity: f32,
    /// The distance to what it lights.
    throw: f32,
}

impl Scene {
    pub(crate) fn exposure(&self) -> &Exposure {
        self.derived.exposure.get_or_init(|| self.expose())
    }

    fn expose(&self) -> Exposure {
        // Candela are defined by metres, and the renderer measures distance in the scene's units.
        let unit_gain = self.scale().meter.powi(2);
        let lamps = self.measured_lamps(unit_gain);
        let lux = |lamp: &Lamp| lamp.intensity / lamp.throw.powi(2);
        let suns = self.lights().filter(|(_, light)| light.kind == LightKind::Directional);
        let suns = Vec::from_iter(suns.map(|(_, light)| strength(light)));

        let brightest_sun = suns.iter().copied().fold(0.0, f32::max);
        let sunlight = if brightest_sun > MODEST_SUN { suns.iter().sum() } else { 0.0 };
        let lamplight = if lamps.iter().any(|lamp| lux(lamp) > MODEST_LAMP) { brightest_pool(&lamps) } else { 0.0 };
        // One gain for all that is too bright keeps the ratios.
        let shared = (sunlight / FULL_SUN).max(lamplight / FULL_LAMP).max(1.0).recip();
        let dimmed = |lux: f32, least: f32| shared.max(least / lux).min(1.0);

        let gains =
            lamps.iter().filter(|_| lamplight > 0.0).map(|lamp| (lamp.node, dimmed(lux(lamp), LEAST_VISIBLE_LUX)));
        Exposure {
            sun: if sunlight > 0.0 { dimmed(brightest_sun, 2.0 * LEAST_VISIBLE_LUX) } else { 1.0 },
            lamp: unit_gain * if lamplight > 0.0 { shared } else { 1.0 },
            lifted_lamps: gains
                .filter(|&(_, gain)| gain > shared)
                .map(|(node, gain)| (node, unit_gain * gain))
                .collect(),
        }
    }

    /// Each at the brightest that any clip makes it, since it may be off at rest.
    fn lights(&self) -> impl Iterator<Item = (NodeId, Light)> {
        let mut lights = HashMap::<_, _>::from_iter(self.nodes.iter().filter_map(|(id, node)| Some((id, node.light?))));
        for channel in self.clips.iter().flat_map(|clip| &clip.channels) {
            if let Target::Node(node, Property::Light(property)) = channel.target
                && let Some(light) = lights.get_mut(&node)
            {
                let mut peak = *light;
                property.set(channel.peak(), &mut peak);
                (light.color, light.intensity) = (light.color.max(peak.color), light.intensity.max(peak.intensity));
            }
        }
        let mut lights = Vec::from_iter(lights);
        lights.sort_by_key(|&(node, _)| self.nodes[node].order);
        lights.into_iter()
    }

    /// Strongest first.
    fn measured_lamps(&self, unit_gain: f32) -> Vec<Lamp> {
        if self.nodes.values().all(|node| node.light.is_none()) {
            return Vec::new();
        }
        let (pose, least_throw) = (Pose::rest(self), GLARE_CELLS * self.scale().cell);
        let lamp = |(node, light): (NodeId, Light)| {
            let world = pose.world(node);
            let is_spot = matches!(light.kind, LightKind::Spot { .. });
            let axis = world.transform_vector3(Vec3::NEG_Z).try_normalize().filter(|_| is_spot);
            let intensity = strength(light) * unit_gain;
            Lamp { node, position: world.translation.into(), axis, intensity, throw: least_throw }
        };
        let mut lamps: Vec<Lamp> =
            self.lights().filter(|(_, light)| light.kind != LightKind::Directional).map(lamp).collect();
        lamps.sort_by(|a, b| b.intensity.total_cmp(&a.intensity));
        if lamps.first().is_none_or(|strongest| strongest.intensity / least_throw.powi(2) <= MODEST_LAMP) {
            return lamps;
        }
        let count = lamps.len().min(MEASURED_LAMPS);
        let (measured, others) = lamps.split_at_mut(count);
        measured.iter_mut().for_each(|lamp| lamp.throw = throw(self.geometry_sample(), lamp, least_throw));
        let typical = (measured.iter().map(|lamp| lamp.throw.ln()).sum::<f32>() / count as f32).exp();
        others.iter_mut().for_each(|lamp| lamp.throw = typical);
        lamps
    }
}

fn strength(light: Light) -> f32 {
    light.color.max_element() * light.intensity
}

/// The most lux around any of the strongest lamps, with the light of its neighbours.
fn brightest_pool(lamps: &[Lamp]) -> f32 {
    let around = |lamp: &Lamp| {
        let falloff = |other: &Lamp| other.throw.powi(2) + other.position.distance_squared(lamp.position);
        lamps.iter().map(|other| other.intensity / falloff(other)).sum()
    };
    lamps.iter().take(MEASURED_LAMPS).map(around).fold(0.0, f32::max)
}

/// The radius at which a sphere around the lamp first holds a fair amount of surface, or where a spot's axis lands.
fn throw(sample: &GeometrySample, lamp: &Lamp, least: f32) -> f32 {
    const GROWTH: f32 = 1.15;
    const SHELLS: usize = 128;
    let radii: [f32; SHELLS] = std::array::from_fn(|shell| least * GROWTH.powi(shell as i32));
    let mut area_by_shell = [0.0; SHELLS];
    for facet in &sample.facets {
        let distance = facet.distance(lamp.position).max((facet.corners[0] - lamp.position).dot(facet.normal).abs());
        // A large triangle enters the sphere bit by bit, as a growing disc.
        let mut counted = 0.0;
        for shell in radii.partition_point(|&radius| radius < distance)..SHELLS {
            let inside = facet.area.min(PI * (radii[shell].powi(2) - distance.powi(2)));
            area_by_shell[shell] += inside - counted;
            counted = inside;
            if inside == facet.area {
                break;
            }
        }
    }
    // A lamp far from a small object never has much surface around it.
    let enough = 0.1 * area_by_shell.iter().sum::<f32>();
    let mut held = 0.0;
    let radius = radii.into_iter().zip(area_by_shell).find_map(|(radius, area)| {
        held += area;
        (held >= enough.min(0.5 * radius * radius)).then_some(radius)
    });
    let landing = lamp.axis.and_then(|axis| {
        sample.facets.iter().filter_map(|facet| facet.hit(lamp.position, axis)).min_by(f32::total_cmp)
    });
    radius.unwrap_or(least).max(landing.unwrap_or(least))
}
