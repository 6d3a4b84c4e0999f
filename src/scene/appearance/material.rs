//! Materials and their textures.

use glam::{Affine2, Vec3, Vec4};

use crate::scene::ImageId;
use crate::settings::MaterialStyle;

/// How a surface looks. Colours are in linear light.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// What [settings](crate::Settings::materials) know it by.
    pub name: String,
    /// What it changes of the scene's style.
    pub style: MaterialStyle,
    /// RGBA, multiplied with the base texture and the vertex colour.
    pub base_color: Vec4,
    /// sRGB colour and linear alpha.
    pub base_texture: Option<Texture>,
    /// Light that the surface gives off. Above 1 it blooms.
    pub emission: Vec3,
    /// 0 for a dielectric, 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror, 1 for no highlight.
    pub roughness: f32,
    /// What the alpha of the base colour does.
    pub alpha: Alpha,
    /// The share of light that passes through, tinted by the base colour: 1 for glass. Above 0, the material is blended.
    pub transmission: f32,
    /// Linear, with a factor on `transmission` in red.
    pub transmission_texture: Option<Texture>,
    /// Whether the back of a triangle is drawn.
    pub double_sided: bool,
    /// Whether the base colour is shown as it is, with no light or shadow.
    pub unlit: bool,
    /// Whether a clear coat mirrors the scene, as on still water. It shows only with `light.indirect`.
    pub glazed: bool,
    /// sRGB, multiplied with `emission`.
    pub emission_texture: Option<Texture>,
    /// Linear, and multiplied with their factors: roughness in green, metallic in blue.
    pub metallic_roughness_texture: Option<Texture>,
    /// Normals in tangent space, with green toward the top of the image, as in glTF.
    pub normal_texture: Option<Texture>,
    /// How far the normal texture tilts a normal: 1 as it is stored, 0 not at all.
    pub normal_scale: f32,
}

impl Material {
    /// A matte, opaque, one-sided material.
    pub fn matte(color: Vec3) -> Self {
        Self {
            name: String::new(),
            style: MaterialStyle::default(),
            base_color: color.extend(1.0),
            base_texture: None,
            emission: Vec3::ZERO,
            metallic: 0.0,
            roughness: 1.0,
            alpha: Alpha::Opaque,
            transmission: 0.0,
            transmission_texture: None,
            double_sided: false,
            unlit: false,
            glazed: false,
            emission_texture: None,
            metallic_roughness_texture: None,
            normal_texture: None,
            normal_scale: 1.0,
        }
    }

    /// What its alpha does, with its transmission taken into account.
    pub(crate) fn coverage(&self) -> Alpha {
        if self.transmission > 0.0 { Alpha::Blend } else { self.alpha }
    }

    pub(crate) fn textures(&self) -> impl Iterator<Item = Texture> {
        [
            self.base_texture,
            self.emission_texture,
            self.normal_texture,
            self.metallic_roughness_texture,
            self.transmission_texture,
        ]
        .into_iter()
        .flatten()
    }

    pub(crate) fn texture_mut(&mut self, slot: TextureSlot) -> &mut Option<Texture> {
        match slot {
            TextureSlot::Base => &mut self.base_texture,
            TextureSlot::Emission => &mut self.emission_texture,
            TextureSlot::MetallicRoughness => &mut self.metallic_roughness_texture,
            TextureSlot::Normal => &mut self.normal_texture,
            TextureSlot::Transmission => &mut self.transmission_texture,
        }
    }

    pub(crate) fn is_finite(&self) -> bool {
        let cutoff = if let Alpha::Mask(cutoff) = self.alpha { cutoff } else { 0.0 };
        self.base_color.is_finite()
            && self.transmission.is_finite()
            && self.emission.is_finite()
            && Vec4::new(self.metallic, self.roughness, self.normal_scale, cutoff).is_finite()
            && self.textures().all(|texture| texture.transform.is_finite())
    }
}

/// One of a material's textures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TextureSlot {
    Base,
    Emission,
    MetallicRoughness,
    Normal,
    Transmission,
}

impl TextureSlot {
    pub const ALL: [Self; 5] = [Self::Base, Self::Emission, Self::MetallicRoughness, Self::Normal, Self::Transmission];
}

/// What a material's alpha does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Alpha {
    /// Nothing.
    Opaque,
    /// The surface is absent where alpha is below this cutoff.
    Mask(f32),
    /// Alpha is how much of the surface is there. See [`Translucency`](crate::settings::Translucency).
    Blend,
}

impl Alpha {
    /// What an alpha is compared with. Filtering and interpolation round, and one that equals the cutoff must pass.
    pub(crate) fn least_passing(cutoff: f32) -> f32 {
        cutoff * (1.0 - 1.0 / 4096.0)
    }

    /// The share of a surface that is there, at this alpha.
    pub(crate) fn coverage(self, alpha: f32) -> f32 {
        match self {
            Self::Opaque => 1.0,
            Self::Mask(cutoff) => f32::from(alpha >= Self::least_passing(cutoff)),
            Self::Blend => alpha,
        }
    }
}

/// An image and the way to sample it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The pixels.
    pub image: ImageId,
    /// How the image is magnified.
    pub filter: Filter,
    /// What lies outside 0 to 1, across and down.
    pub wrap: [Wrap; 2],
    pub(crate) min_filter: Option<Minification>,
    pub(crate) uv_set: UvSet,
    pub(crate) transform: Affine2,
}

impl Texture {
    /// A repeating, smoothly filtered texture.
    pub fn new(image: ImageId) -> Self {
        Self {
            image,
            filter: Filter::Linear,
            wrap: [Wrap::Repeat; 2],
            min_filter: None,
            uv_set: UvSet::First,
            transform: Affine2::IDENTITY,
        }
    }

    pub(crate) fn moved_by(self, motion: Affine2) -> Self {
        Self { transform: motion * self.transform, ..self }
    }

    /// What the file asks for, or else mipmaps that are filtered as the image is magnified.
    pub(crate) fn minification(&self) -> Minification {
        self.min_filter.unwrap_or(Minification { filter: self.filter, mipmaps: Some(self.filter) })
    }
}

/// How a texture is sampled where its pixels are smaller than a texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Minification {
    /// Within a level.
    pub filter: Filter,
    /// Between levels. `None` for the full-size image only, as an atlas needs whose tiles must not bleed.
    pub mipmaps: Option<Filter>,
}

/// How a texture is magnified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// Smoothly.
    Linear,
    /// Into hard squares.
    Nearest,
}

/// What a texture shows outside 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// Itself again.
    Repeat,
    /// Its mirror image.
    Mirror,
    /// Its edge.
    Clamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UvSet {
    First,
    Second,
}
