//! A material's references to textures, with their samplers and transforms.

use super::draft::Needs;
use super::extensions::BASIS;
use super::field::Field;
use super::importer::Importer;
use super::values::Choice;
use crate::scene::appearance::properties::UvTransform;
use crate::scene::{Filter, ImageId, Minification, Texture, UvSet, Wrap};

const TRANSFORM: &str = "KHR_texture_transform";

// The file gives these as OpenGL's constants.
impl Choice for Filter {
    const CHOICES: &[(&str, Self)] = &[("9728", Self::Nearest), ("9729", Self::Linear)];
}

impl Choice for Minification {
    const CHOICES: &[(&str, Self)] = &[
        ("9728", Self { filter: Filter::Nearest, mipmaps: None }),
        ("9729", Self { filter: Filter::Linear, mipmaps: None }),
        ("9984", Self { filter: Filter::Nearest, mipmaps: Some(Filter::Nearest) }),
        ("9985", Self { filter: Filter::Linear, mipmaps: Some(Filter::Nearest) }),
        ("9986", Self { filter: Filter::Nearest, mipmaps: Some(Filter::Linear) }),
        ("9987", Self { filter: Filter::Linear, mipmaps: Some(Filter::Linear) }),
    ];
}

impl Choice for Wrap {
    const CHOICES: &[(&str, Self)] = &[("10497", Self::Repeat), ("33648", Self::Mirror), ("33071", Self::Clamp)];
}

impl<'a> Importer<'a> {
    /// `None` if there is no reference or, with a warning, if the texture cannot be had.
    pub(super) fn texture(&mut self, reference: &Field<'a>, needs: &mut Needs) -> Option<Texture> {
        if !reference.exists() {
            return None;
        }
        let source = reference.get("index").follow_required(&self.root.get("textures"));
        let source = reference.tolerate(source, "the texture is replaced by a plain colour")?;
        let image = self.texture_image(&source)?;
        let wanted = reference.extension(TRANSFORM).get("texCoord").or(reference.get("texCoord").or(0));
        let uv_set = match needs.uv_sets.iter_mut().position(|set| *set.get_or_insert(wanted) == wanted) {
            Some(0) => UvSet::First,
            Some(_) => UvSet::Second,
            None => {
                (reference.get("texCoord"))
                    .warn("a material can use two sets of texture coordinates; a texture on a third is left out");
                return None;
            }
        };
        let mut texture = Texture { uv_set, transform: uv_transform(reference).into(), ..Texture::new(image) };
        if let Some(sampler) = source.get("sampler").follow_optional(&self.root.get("samplers")) {
            texture.filter = sampler.get("magFilter").or(Filter::Linear);
            texture.min_filter = sampler.get("minFilter").optional();
            texture.wrap = ["wrapS", "wrapT"].map(|key| sampler.get(key).or(Wrap::Repeat));
        }
        Some(texture)
    }

    /// The first of the texture's images that can be read: those of extensions, then the fallback.
    fn texture_image(&mut self, texture: &Field<'a>) -> Option<ImageId> {
        let holders = [texture.extension("EXT_texture_webp"), texture.extension(BASIS), texture.clone()];
        let (sources, images) = (holders.map(|holder| holder.get("source")), self.root.get("images"));
        if !sources.iter().any(Field::exists) {
            texture.get("source").warn("a texture without an image is replaced by a plain colour");
        }
        sources.iter().find_map(|source| self.image(&source.follow_optional(&images)?))
    }
}

pub(super) fn uv_transform(reference: &Field) -> UvTransform {
    let source = reference.extension(TRANSFORM);
    UvTransform {
        offset: source.get("offset").or([0.0; 2]).into(),
        rotation: source.get("rotation").or(0.0),
        scale: source.get("scale").or([1.0; 2]).into(),
    }
}
