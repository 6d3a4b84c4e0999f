//! What an animation channel aims at, by the file's indices: a node's transform, or a `KHR_animation_pointer`.

use std::collections::HashSet;

use super::fault::Outcome;
use super::field::Field;
use crate::scene::appearance::material::TextureSlot;
use crate::scene::appearance::properties::{LightProperty, MaterialProperty};
use crate::scene::model::clip::Property;

#[derive(Clone, Copy)]
pub(super) enum ChannelTarget {
    Node(usize, Property),
    Material(usize, MaterialProperty),
    Light(usize, LightProperty),
    FieldOfView { camera: usize },
}

/// What must be imported although the rest pose does not show it.
#[derive(Default)]
pub(super) struct Animated {
    /// Nodes.
    pub visibility: HashSet<usize>,
    /// Materials.
    pub emission: HashSet<usize>,
}

impl Animated {
    pub fn in_file(root: &Field) -> Self {
        let mut animated = Self::default();
        for channel in root.get("animations").items().flat_map(|animation| animation.get("channels").items()) {
            match ChannelTarget::of(&channel.get("target"), root) {
                Ok(ChannelTarget::Node(node, Property::Visibility)) => animated.visibility.insert(node),
                Ok(ChannelTarget::Material(
                    material,
                    MaterialProperty::EmissiveFactor | MaterialProperty::EmissiveStrength,
                )) => animated.emission.insert(material),
                _ => continue,
            };
        }
        animated
    }
}

impl ChannelTarget {
    pub fn of(target: &Field, root: &Field) -> Outcome<Self> {
        let pointer = target.extension("KHR_animation_pointer").get("pointer");
        let Some(text) = pointer.read::<&str>()? else {
            let (node, path) = (target.get("node").follow_required(&root.get("nodes"))?, target.get("path"));
            let name: &str = path.require()?;
            let property =
                node_property(name).ok_or_else(|| path.fault(format_args!("\"{name}\" cannot be animated")))?;
            return Ok(Self::Node(node.index(), property));
        };
        let (object, parsed) = Self::parse(text).ok_or_else(|| {
            // Without its indices, so that the same pointer to many objects makes one warning.
            let shape: Vec<&str> =
                text.split('/').map(|part| if part.parse::<usize>().is_ok() { "N" } else { part }).collect();
            pointer.fault(format_args!("{} cannot be animated", shape.join("/")))
        })?;
        match root.json().and_then(|root| root.pointer(object)) {
            Some(_) => Ok(parsed),
            None => Err(pointer.fault(format_args!("{object} is out of range"))),
        }
    }

    /// The pointer to the object, and the aim.
    fn parse(pointer: &str) -> Option<(&str, Self)> {
        let lists = ["/nodes/", "/materials/", "/cameras/", "/extensions/KHR_lights_punctual/lights/"];
        let (list, rest) = lists.into_iter().find_map(|list| Some((list, pointer.strip_prefix(list)?)))?;
        let (digits, key) = rest.split_once('/')?;
        let index = digits.parse().ok()?;
        let parsed = match list {
            "/nodes/" => Self::Node(index, node_property(key)?),
            "/materials/" => Self::Material(index, material_property(key)?),
            "/cameras/" => (key == "perspective/yfov").then_some(Self::FieldOfView { camera: index })?,
            _ => Self::Light(index, light_property(key)?),
        };
        Some((&pointer[..list.len() + digits.len()], parsed))
    }
}

fn node_property(key: &str) -> Option<Property> {
    Some(match key {
        "translation" => Property::Translation,
        "rotation" => Property::Rotation,
        "scale" => Property::Scale,
        "weights" => Property::MorphWeights,
        "extensions/KHR_node_visibility/visible" => Property::Visibility,
        _ => Property::MorphWeight(key.strip_prefix("weights/")?.parse().ok()?),
    })
}

fn light_property(key: &str) -> Option<LightProperty> {
    Some(match key {
        "color" => LightProperty::Color,
        "intensity" => LightProperty::Intensity,
        "range" => LightProperty::Range,
        "spot/innerConeAngle" => LightProperty::InnerCone,
        "spot/outerConeAngle" => LightProperty::OuterCone,
        _ => return None,
    })
}

fn material_property(key: &str) -> Option<MaterialProperty> {
    Some(match key {
        "pbrMetallicRoughness/baseColorFactor" => MaterialProperty::BaseColor,
        "pbrMetallicRoughness/metallicFactor" => MaterialProperty::Metallic,
        "pbrMetallicRoughness/roughnessFactor" => MaterialProperty::Roughness,
        "alphaCutoff" => MaterialProperty::AlphaCutoff,
        "emissiveFactor" => MaterialProperty::EmissiveFactor,
        "extensions/KHR_materials_emissive_strength/emissiveStrength" => MaterialProperty::EmissiveStrength,
        "normalTexture/scale" => MaterialProperty::NormalScale,
        _ => return texture_property(key),
    })
}

fn texture_property(key: &str) -> Option<MaterialProperty> {
    let (texture, part) = key.split_once("/extensions/KHR_texture_transform/")?;
    let slot = match texture {
        "pbrMetallicRoughness/baseColorTexture" => TextureSlot::Base,
        "pbrMetallicRoughness/metallicRoughnessTexture" => TextureSlot::MetallicRoughness,
        "emissiveTexture" => TextureSlot::Emission,
        "normalTexture" => TextureSlot::Normal,
        _ => return None,
    };
    match part {
        "offset" => Some(MaterialProperty::UvOffset(slot)),
        "rotation" => Some(MaterialProperty::UvRotation(slot)),
        "scale" => Some(MaterialProperty::UvScale(slot)),
        _ => None,
    }
}
