//! The parts of materials and lights that a clip can drive.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::material::TextureSlot;
use crate::scene::{Alpha, Light, LightKind, Material};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MaterialProperty {
    BaseColor,
    Metallic,
    Roughness,
    AlphaCutoff,
    EmissiveFactor,
    EmissiveStrength,
    NormalScale,
    UvOffset(TextureSlot),
    UvRotation(TextureSlot),
    UvScale(TextureSlot),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LightProperty {
    Color,
    Intensity,
    Range,
    InnerCone,
    OuterCone,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct UvTransform {
    pub offset: Vec2,
    pub rotation: f32,
    pub scale: Vec2,
}

impl Default for UvTransform {
    fn default() -> Self {
        Self { offset: Vec2::ZERO, rotation: 0.0, scale: Vec2::ONE }
    }
}

impl From<UvTransform> for Affine2 {
    fn from(parts: UvTransform) -> Self {
        // glTF's angle is counter-clockwise in the picture, whose V axis points down.
        Self::from_scale_angle_translation(parts.scale, -parts.rotation, parts.offset)
    }
}

/// What an imported [`Material`] was multiplied out of, so that a clip can replace one factor.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MaterialParts {
    pub emissive_factor: Vec3,
    pub emissive_strength: f32,
    /// Without the texture that was to mask it, the emission would light up the whole surface.
    pub has_lost_emission: bool,
    /// Of glass, which is always blended: the file's kind of alpha.
    pub glass_alpha: Option<Alpha>,
    /// By [`TextureSlot`].
    pub uv_transforms: [UvTransform; TextureSlot::ALL.len()],
}

impl MaterialParts {
    pub fn emission(&self) -> Vec3 {
        if self.has_lost_emission {
            Vec3::ZERO
        } else {
            (self.emissive_factor * self.emissive_strength).max(Vec3::ZERO)
        }
    }
}

impl MaterialProperty {
    /// The numbers in one value.
    pub fn width(self) -> usize {
        match self {
            Self::BaseColor => 4,
            Self::EmissiveFactor => 3,
            Self::UvOffset(_) | Self::UvScale(_) => 2,
            _ => 1,
        }
    }

    pub fn set(self, value: Vec4, material: &mut Material, parts: &mut MaterialParts) {
        let (share, pair) = (value.clamp(Vec4::ZERO, Vec4::ONE), Vec2::new(value.x, value.y));
        match self {
            Self::BaseColor => {
                material.base_color = share.with_w(parts.glass_alpha.map_or(share.w, |it| it.coverage(share.w)))
            }
            Self::Metallic => material.metallic = share.x,
            Self::Roughness => material.roughness = share.x,
            Self::AlphaCutoff if matches!(material.alpha, Alpha::Mask(_)) => material.alpha = Alpha::Mask(value.x),
            Self::AlphaCutoff => {}
            Self::EmissiveFactor => parts.emissive_factor = value.truncate(),
            Self::EmissiveStrength => parts.emissive_strength = value.x,
            Self::NormalScale => material.normal_scale = value.x,
            Self::UvOffset(slot) => parts.uv_transforms[slot as usize].offset = pair,
            Self::UvRotation(slot) => parts.uv_transforms[slot as usize].rotation = value.x,
            Self::UvScale(slot) => parts.uv_transforms[slot as usize].scale = pair,
        }
        match self {
            Self::EmissiveFactor | Self::EmissiveStrength if !material.unlit => material.emission = parts.emission(),
            Self::UvOffset(slot) | Self::UvRotation(slot) | Self::UvScale(slot) => {
                if let Some(texture) = material.texture_mut(slot) {
                    texture.transform = parts.uv_transforms[slot as usize].into();
                }
            }
            _ => {}
        }
    }
}

impl LightProperty {
    /// The numbers in one value.
    pub fn width(self) -> usize {
        if self == Self::Color { 3 } else { 1 }
    }

    /// A spline may overshoot, so the value is brought into range. An inner cone may end up beyond the outer one.
    pub fn set(self, value: Vec4, light: &mut Light) {
        let value = value.max(Vec4::ZERO).min(Vec4::splat(Light::STRONGEST));
        match (self, &mut light.kind) {
            (Self::Color, _) => light.color = value.truncate(),
            (Self::Intensity, _) => light.intensity = value.x,
            (Self::Range, _) => light.range = Some(value.x).filter(|&range| range > 0.0),
            (Self::InnerCone, LightKind::Spot { inner: angle, .. })
            | (Self::OuterCone, LightKind::Spot { outer: angle, .. }) => *angle = value.x.min(FRAC_PI_2),
            (Self::InnerCone | Self::OuterCone, _) => {}
        }
    }
}
