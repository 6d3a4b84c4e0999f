//! `KHR_materials_transmission`, as a blended surface.

use super::draft::{Draft, Glass};
use super::fault::{Outcome, Within};
use super::field::Field;
use super::importer::{GlassImage, Importer};
use crate::scene::appearance::material::TextureSlot;
use crate::scene::{Alpha, Image, ImageId};

impl<'a> Importer<'a> {
    /// Makes a transmissive material a blended one, whose alpha says where there is any of it.
    pub(super) fn read_transmission(&mut self, source: &Field<'a>, draft: &mut Draft) {
        let metallic = if draft.material.metallic_roughness_texture.is_some() { 0.0 } else { draft.material.metallic };
        let transmission = source.get("transmissionFactor").clamped(0.0, 0.0..=1.0) * (1.0 - metallic);
        // Without the texture that was to mask it, the whole of a solid object would be glass.
        let mask = source.get("transmissionTexture");
        if transmission == 0.0 || (mask.exists() && self.fill(TextureSlot::Transmission, &mask, draft).is_none()) {
            return;
        }
        let material = &mut draft.material;
        let glass = Glass { mode: material.alpha, alpha_factor: material.base_color.w };
        if let Some(texture) = material.base_texture.as_mut().filter(|_| glass.mode != Alpha::Blend) {
            let baked = self.glass_image(texture.image, glass).within(source);
            let Some(image) = source.tolerate(baked, "the surface stays solid") else { return };
            texture.image = image;
        }
        (material.alpha, material.base_color.w) = (Alpha::Blend, glass.mode.coverage(glass.alpha_factor));
        (material.transmission, draft.parts.glass_alpha, draft.needs.glass) =
            (transmission, Some(glass.mode), Some(glass));
    }

    fn glass_image(&mut self, source: ImageId, glass: Glass) -> Outcome<ImageId> {
        if let Some(known) = self.glass_images.iter().find(|it| it.source == source && it.glass == glass) {
            return Ok(known.baked);
        }
        let original = &self.scene.images[source];
        let covered = |alpha: u8| (255.0 * glass.coverage(f32::from(alpha) / 255.0)) as u8;
        let mut baked = source;
        if original.samples().iter().any(|pixel| covered(pixel[3]) != pixel[3]) {
            self.buffers.image_budget.spend(original.size.area() as usize, 4)?;
            let cover = |&[red, green, blue, alpha]: &[u8; 4]| [red, green, blue, covered(alpha)];
            let rgba = original.whole().samples().iter().flat_map(cover).collect();
            baked = self.scene.insert_image(Image::new(original.name.clone(), original.size, rgba).into());
        }
        self.glass_images.push(GlassImage { source, glass, baked });
        Ok(baked)
    }
}
