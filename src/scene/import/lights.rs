//! `KHR_lights_punctual`.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use gltf::json;
use gltf::json::extensions::scene::khr_lights_punctual::Type;

use super::document::{Document, lookup, valid};
use super::fault::{Outcome, Within};
use crate::scene::{Light, LightKind};

pub(super) fn light_of(node: &json::Node, document: &Document) -> Outcome<Option<Light>> {
    let Some(reference) = node.extensions.as_ref().and_then(|all| all.khr_lights_punctual.as_ref()) else {
        return Ok(None);
    };
    let lights = document.extensions.khr_lights_punctual.as_ref().map_or(&[][..], |extension| &extension.lights);
    let source = lookup("light", lights, reference.light.value())?;
    let kind = match valid("type", &source.type_).within("light", reference.light)? {
        Type::Directional => LightKind::Directional,
        Type::Point => LightKind::Point,
        Type::Spot => {
            let outer = source.spot.as_ref().map_or(FRAC_PI_4, |spot| spot.outer_cone_angle).clamp(0.0, FRAC_PI_2);
            let inner = source.spot.as_ref().map_or(0.0, |spot| spot.inner_cone_angle).clamp(0.0, outer);
            LightKind::Spot { inner, outer }
        }
    };
    // Blender allows negative lights, which are taken as off. Some exporters write a range of 0 for none.
    let color = glam::Vec3::from(source.color).max(glam::Vec3::ZERO);
    let range = source.range.filter(|range| range.is_finite() && *range > 0.0);
    Ok(Some(Light { kind, color, intensity: source.intensity.max(0.0), range }))
}
