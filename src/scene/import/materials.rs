//! Maps glTF's materials to what the renderer can show.

use glam::Vec3;

use super::draft::{Draft, Needs};
use super::fault::{Outcome, Within};
use super::field::Field;
use super::importer::{ImportedMaterial, Importer, MaterialSource};
use super::textures::uv_transform;
use super::values::Choice;
use crate::scene::appearance::material::TextureSlot;
use crate::scene::appearance::properties::MaterialParts;
use crate::scene::{Alpha, Filter, Light, Material, Texture};

/// For primitives with no material and no colours. glTF's own default is a rough metal, which would show nearly black.
const NEUTRAL_GREY: Vec3 = Vec3::splat(0.6);

impl Choice for Alpha {
    const CHOICES: &[(&str, Self)] = &[("OPAQUE", Self::Opaque), ("MASK", Self::Mask(0.5)), ("BLEND", Self::Blend)];
}

impl<'a> Importer<'a> {
    pub(super) fn material(&mut self, primitive: &Field<'a>) -> Outcome<ImportedMaterial> {
        let reference = &self.choices.material_of(primitive);
        let source = reference.follow_optional(&self.root.get("materials"));
        let key = match &source {
            Some(source) => MaterialSource::File(source.index()),
            None if primitive.get("attributes").get("COLOR_0").exists() => MaterialSource::VertexColors,
            None => MaterialSource::Grey,
        };
        if let Some(&material) = self.materials.get(&key) {
            return Ok(material);
        }
        let material = Material::matte(if key == MaterialSource::VertexColors { Vec3::ONE } else { NEUTRAL_GREY });
        let mut draft = Draft { material, needs: Needs::default(), parts: MaterialParts::default() };
        if let Some(source) = &source {
            self.read_material(source, &mut draft);
            draft.material.name = source.get("name").or("").to_owned();
            draft.material.style = self.material_style(&source.get("extras"));
            if self.has_pixel_art(&draft.material) {
                draft.material.style.albedo_steps.get_or_insert(0);
            }
        }
        let id = self.scene.add_material(draft.material).within(source.as_ref().unwrap_or(reference))?;
        self.scene.material_parts.insert(id, draft.parts);
        Ok(*self.materials.entry(key).or_insert(ImportedMaterial { id, needs: draft.needs }))
    }

    fn read_material(&mut self, source: &Field<'a>, draft: &mut Draft) {
        let material = &mut draft.material;
        material.double_sided = source.get("doubleSided").or(false);
        material.unlit = source.extension("KHR_materials_unlit").exists();
        material.alpha = source.get("alphaMode").or(Alpha::Opaque);
        if let Alpha::Mask(cutoff) = &mut material.alpha {
            *cutoff = source.get("alphaCutoff").clamped(*cutoff, 0.0..=f32::MAX);
        }
        let (glossy, pbr) =
            (source.extension("KHR_materials_pbrSpecularGlossiness"), source.get("pbrMetallicRoughness"));
        if glossy.exists() {
            self.read_specular_glossiness(&glossy, draft);
        } else {
            material.base_color = pbr.get("baseColorFactor").color([1.0; 4], 1.0).into();
            material.metallic = pbr.get("metallicFactor").clamped(1.0, 0.0..=1.0);
            material.roughness = pbr.get("roughnessFactor").clamped(1.0, 0.0..=1.0);
            self.fill(TextureSlot::Base, &pbr.get("baseColorTexture"), draft);
        }
        if draft.material.unlit {
            return;
        }

        self.read_emission(source, draft);
        let finish = pbr.get("metallicRoughnessTexture");
        // A factor that was meant to be masked by a missing texture would plate the whole surface.
        if !glossy.exists() && finish.exists() && self.fill(TextureSlot::MetallicRoughness, &finish, draft).is_none() {
            draft.material.metallic = 0.0;
        }
        let normals = source.get("normalTexture");
        draft.needs.tangents = self.fill(TextureSlot::Normal, &normals, draft).is_some();
        draft.material.normal_scale = normals.get("scale").or(1.0);
        self.read_transmission(&source.extension("KHR_materials_transmission"), draft);
    }

    /// Whether the base texture is pixel art already. Flattening would merge its shades.
    fn has_pixel_art(&self, material: &Material) -> bool {
        let texture = material.base_texture.filter(|texture| texture.filter == Filter::Nearest);
        texture.is_some_and(|texture| self.scene.images[texture.image].has_few_colors())
    }

    fn read_emission(&mut self, source: &Field<'a>, draft: &mut Draft) {
        let strength = source.extension("KHR_materials_emissive_strength").get("emissiveStrength");
        draft.parts.emissive_strength = strength.clamped(1.0, 0.0..=Light::STRONGEST);
        draft.parts.emissive_factor = source.get("emissiveFactor").color([0.0; 3], Light::STRONGEST).into();
        let texture = source.get("emissiveTexture");
        if texture.exists()
            && (draft.parts.emission() != Vec3::ZERO || self.animated.emission.contains(&source.index()))
        {
            draft.parts.has_lost_emission = self.fill(TextureSlot::Emission, &texture, draft).is_none();
        }
        draft.material.emission = draft.parts.emission();
    }

    pub(super) fn fill(&mut self, slot: TextureSlot, reference: &Field<'a>, draft: &mut Draft) -> Option<Texture> {
        let texture = self.texture(reference, &mut draft.needs)?;
        draft.parts.uv_transforms[slot as usize] = uv_transform(reference);
        Some(*draft.material.texture_mut(slot).insert(texture))
    }
}
