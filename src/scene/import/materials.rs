//! Maps glTF's materials and textures to what the renderer can show.

use glam::{Affine2, Vec3, Vec4};
use gltf::json;
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::material::AlphaMode;
use gltf::json::texture::{Info, MagFilter, WrappingMode};
use gltf::json::validation::Checked;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::Importer;
use super::document::{extension, lookup, number, valid};
use super::fault::{Outcome, Within};
use super::geometry::UvSets;
use crate::scene::{Alpha, Filter, ImageId, Material, MaterialId, Texture, UvSet, Wrap};

/// For primitives with no material. glTF's own default is a rough metal, which would show nearly black.
const NEUTRAL_GREY: Vec3 = Vec3::splat(0.6);
/// The share of texels that clear glass gives up. It keeps enough to show its shape.
const GLASS_CLARITY: f32 = 0.75;

#[derive(Clone, Copy)]
pub(super) struct ImportedMaterial {
    pub id: MaterialId,
    pub uv_sets: UvSets,
}

/// A material's reference to a texture.
struct TextureUse {
    texture: usize,
    uv_set: u32,
    transform: Affine2,
}

impl TextureUse {
    fn new(texture: usize, uv_set: u32, transform: Option<&TextureTransform>) -> Self {
        let Some(TextureTransform { offset, rotation, scale, tex_coord, .. }) = transform else {
            return Self { texture, uv_set, transform: Affine2::IDENTITY };
        };
        // glTF's angle is counter-clockwise in the picture, whose V axis points down.
        let transform = Affine2::from_scale_angle_translation(scale.0.into(), -rotation.0, offset.0.into());
        Self { texture, uv_set: tex_coord.unwrap_or(uv_set), transform }
    }

    fn of(info: &Option<Info>) -> Option<Self> {
        let info = info.as_ref()?;
        let transform = info.extensions.as_ref().and_then(|extensions| extensions.texture_transform.as_ref());
        Some(Self::new(info.index.value(), info.tex_coord, transform))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Transmission {
    transmission_factor: f32,
    transmission_texture: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct ImageSource {
    source: Option<usize>,
}

impl Importer<'_> {
    pub(super) fn material(&mut self, index: Option<usize>) -> Outcome<ImportedMaterial> {
        if let Some(&material) = self.materials.get(&index) {
            return Ok(material);
        }
        let mut uv_sets = UvSets::default();
        let id = match index {
            Some(index) => {
                let source = lookup("material", &self.document.materials, index)?;
                let material = self.convert_material(source, &mut uv_sets).within("material", index)?;
                self.scene.add_material(material).within("material", index)?
            }
            None => self.scene.add_material(Material::matte(NEUTRAL_GREY))?,
        };
        Ok(*self.materials.entry(index).or_insert(ImportedMaterial { id, uv_sets }))
    }

    fn convert_material(&mut self, source: &json::Material, uv_sets: &mut UvSets) -> Outcome<Material> {
        let extensions = source.extensions.clone().unwrap_or_default();
        let mut material = Material::matte(Vec3::ONE);
        material.double_sided = source.double_sided;
        material.unlit = extensions.unlit.is_some();
        material.alpha = match valid("alphaMode", &source.alpha_mode)? {
            AlphaMode::Opaque => Alpha::Opaque,
            AlphaMode::Mask => Alpha::Mask(source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0)),
            AlphaMode::Blend => Alpha::Blend,
        };

        let pbr = &source.pbr_metallic_roughness;
        if let Some(glossy) = &extensions.pbr_specular_glossiness {
            material.base_color = glossy.diffuse_factor.0.into();
            material.base_texture = self.texture(TextureUse::of(&glossy.diffuse_texture), uv_sets)?;
            // With a texture the factors are only upper bounds, and usually 1.
            if glossy.specular_glossiness_texture.is_none() && glossy.specular_factor.0 != [0.0; 3] {
                material.roughness = 1.0 - glossy.glossiness_factor.0;
            }
        } else {
            material.base_color = pbr.base_color_factor.0.into();
            material.base_texture = self.texture(TextureUse::of(&pbr.base_color_texture), uv_sets)?;
            material.metallic = pbr.metallic_factor.0;
            material.roughness = pbr.roughness_factor.0;
        }
        material.base_color = material.base_color.map(|channel| channel.clamp(0.0, 1.0));
        material.metallic = material.metallic.clamp(0.0, 1.0);
        material.roughness = material.roughness.clamp(0.0, 1.0);
        if material.unlit {
            return Ok(material);
        }

        // A factor that was meant to be masked by a missing texture would light up, or plate, the whole surface.
        let strength = extensions.emissive_strength.as_ref().map_or(1.0, |emissive| emissive.emissive_strength.0);
        let emission = (Vec3::from(source.emissive_factor.0) * strength).max(Vec3::ZERO);
        if emission != Vec3::ZERO {
            material.emission_texture = self.texture(TextureUse::of(&source.emissive_texture), uv_sets)?;
            if material.emission_texture.is_some() == source.emissive_texture.is_some() {
                material.emission = emission;
            }
        }
        if extensions.pbr_specular_glossiness.is_none() && pbr.metallic_roughness_texture.is_some() {
            let reference = TextureUse::of(&pbr.metallic_roughness_texture);
            material.metallic_roughness_texture = self.texture(reference, uv_sets)?;
            if material.metallic_roughness_texture.is_none() {
                material.metallic = 0.0;
            }
        }
        if let Some(normals) = &source.normal_texture {
            let transform = extension(normals.extensions.as_ref().map(|all| &all.others), "KHR_texture_transform")?;
            let reference = TextureUse::new(normals.index.value(), normals.tex_coord, transform.as_ref());
            material.normal_texture = self.texture(Some(reference), uv_sets)?;
            material.normal_scale = normals.scale;
        }
        if let Some(transmission) = extension(Some(&extensions.others), "KHR_materials_transmission")? {
            dither_glass(&mut material, &transmission);
        }
        Ok(material)
    }

    fn texture(&mut self, reference: Option<TextureUse>, uv_sets: &mut UvSets) -> Outcome<Option<Texture>> {
        let Some(reference) = reference else { return Ok(None) };
        let source = lookup("texture", &self.document.textures, reference.texture)?;
        let Some(image) = self.texture_image(source).within("texture", reference.texture)? else { return Ok(None) };
        let uv_set = match uv_sets.iter_mut().position(|set| *set.get_or_insert(reference.uv_set) == reference.uv_set) {
            Some(0) => UvSet::First,
            Some(_) => UvSet::Second,
            None => {
                self.warnings
                    .add("a material can use two sets of texture coordinates; textures on a third are left out");
                return Ok(None);
            }
        };
        let mut texture = Texture { uv_set, transform: reference.transform, ..Texture::new(image) };
        if let Some(sampler) = number(source.sampler) {
            let sampler = lookup("sampler", &self.document.samplers, sampler)?;
            if sampler.mag_filter == Some(Checked::Valid(MagFilter::Nearest)) {
                texture.filter = Filter::Nearest;
            }
            texture.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
                Checked::Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
                Checked::Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
        }
        Ok(Some(texture))
    }

    /// The first of the texture's images that can be read: those of extensions, then the fallback.
    fn texture_image(&mut self, texture: &json::Texture) -> Outcome<Option<ImageId>> {
        let extensions = texture.extensions.as_ref().map(|extensions| &extensions.others);
        let mut sources = Vec::new();
        for name in ["EXT_texture_webp", "KHR_texture_basisu"] {
            sources.extend(extension::<ImageSource>(extensions, name)?.and_then(|extension| extension.source));
        }
        // The `gltf` crate marks an absent source with this value.
        sources.extend(Some(texture.source.value()).filter(|&source| source != u32::MAX as usize));
        if sources.is_empty() {
            self.warnings.add("textures without an image are replaced by a plain colour");
        }
        sources.into_iter().find_map(|source| self.image(source).transpose()).transpose()
    }
}

/// A texture usually marks a few panes in a solid object, which would look worse dithered all over than opaque.
fn dither_glass(material: &mut Material, transmission: &Transmission) {
    let metallic = if material.metallic_roughness_texture.is_some() { 0.0 } else { material.metallic };
    let clarity = GLASS_CLARITY * transmission.transmission_factor.clamp(0.0, 1.0) * (1.0 - metallic);
    if clarity > 0.0 && transmission.transmission_texture.is_none() && material.alpha == Alpha::Opaque {
        material.alpha = Alpha::Blend;
        material.base_color = Vec4::from((material.base_color.truncate(), 1.0 - clarity));
    }
}
