//! `KHR_materials_transmission`, as a blended surface.

use super::draft::{Draft, Glass};
use super::fault::{Outcome, Within};
use super::field::Field;
use super::importer::{GlassImage, Importer};
use crate::scene::appearance::properties::Pane;
use crate::scene::{Alpha, Image, ImageId};

/// The share of texels that clear glass gives up. It keeps enough to show its shape.
const GLASS_CLARITY: f32 = 0.75;

impl Importer<'_> {
    /// Makes a transmissive material a blended one. With a transmission texture it stays opaque: such a texture usually
    /// marks a few panes in a solid object.
    pub(super) fn read_transmission(&mut self, source: &Field, draft: &mut Draft) {
        let material = &mut draft.material;
        let metallic = if material.metallic_roughness_texture.is_some() { 0.0 } else { material.metallic };
        let clarity = GLASS_CLARITY * source.get("transmissionFactor").clamped(0.0, 0.0..=1.0) * (1.0 - metallic);
        if clarity == 0.0 || source.get("transmissionTexture").exists() {
            return;
        }
        let glass = Glass { mode: material.alpha, alpha_factor: material.base_color.w };
        if let Some(texture) = material.base_texture.as_mut().filter(|_| glass.mode != Alpha::Blend) {
            let baked = self.glass_image(texture.image, glass).within(source);
            let Some(image) = source.tolerate(baked, "the surface stays solid") else { return };
            texture.image = image;
        }
        let pane = Pane { mode: glass.mode, opacity: 1.0 - clarity };
        (material.alpha, material.base_color.w) = (Alpha::Blend, pane.alpha(glass.alpha_factor));
        (draft.parts.pane, draft.needs.glass) = (Some(pane), Some(glass));
    }

    fn glass_image(&mut self, source: ImageId, glass: Glass) -> Outcome<ImageId> {
        if let Some(known) = self.glass_images.iter().find(|it| it.source == source && it.glass == glass) {
            return Ok(known.baked);
        }
        let original = &self.scene.images[source];
        let covered = |alpha: u8| (255.0 * glass.coverage(f32::from(alpha) / 255.0)) as u8;
        let mut baked = source;
        if original.rgba.as_chunks::<4>().0.iter().any(|pixel| covered(pixel[3]) != pixel[3]) {
            self.buffers.image_budget.spend(original.rgba.len(), 1)?;
            let mut image = Image::clone(original);
            image.rgba.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = covered(pixel[3]));
            baked = self.scene.insert_image(image.into());
        }
        self.glass_images.push(GlassImage { source, glass, baked });
        Ok(baked)
    }
}
