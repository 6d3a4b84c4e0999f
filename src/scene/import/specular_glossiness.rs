//! Converts `KHR_materials_pbrSpecularGlossiness` to the metallic-roughness model.

use glam::{Vec3, Vec4};

use super::draft::Draft;
use super::fault::{Outcome, Within};
use super::field::Field;
use super::importer::{Baked, Importer, Recipe};
use crate::Size;
use crate::scene::{Image, ImageId, Texture};
use crate::srgb::{decode_pixel, encode_pixel};

/// What a dielectric reflects when it is seen head-on.
const DIELECTRIC: f32 = 0.04;

/// A point of a surface, in linear light.
#[derive(Clone, Copy)]
struct Glossy {
    diffuse: Vec4,
    /// With the glossiness in `w`.
    specular: Vec4,
}

struct Metallic {
    base_color: Vec4,
    metallic: f32,
    roughness: f32,
}

impl Glossy {
    /// Finds the metal that reflects as much, both diffusely and specularly.
    ///
    /// With a base colour c and a share m of metal, the diffuse part is c(1 − m)(1 − F) and the specular part is
    /// F(1 − m) + cm, where F is [`DIELECTRIC`]. Taking c out of the two leaves a quadratic equation for m.
    fn convert(self) -> Metallic {
        let specular = self.specular.truncate();
        let diffuse = self.diffuse.truncate() * (1.0 - specular.max_element()) / (1.0 - DIELECTRIC);
        let (scattered, mirrored) = (brightness(diffuse), brightness(specular));
        let (b, c) = (scattered + mirrored - 2.0 * DIELECTRIC, DIELECTRIC - mirrored);
        let metallic = if c < 0.0 { ((b * b - 4.0 * DIELECTRIC * c).sqrt() - b) / (2.0 * DIELECTRIC) } else { 0.0 };
        let metallic = metallic.clamp(0.0, 1.0);
        // The sum of the two equations gives c with no division by a share that may be 0.
        let color = diffuse + (specular - DIELECTRIC * (1.0 - metallic)).max(Vec3::ZERO) * f32::from(metallic > 0.0);
        Metallic {
            base_color: color.min(Vec3::ONE).extend(self.diffuse.w),
            metallic,
            // Every dielectric has a highlight here, so a surface that reflects nothing is made rough.
            roughness: if mirrored > 0.0 { 1.0 - self.specular.w } else { 1.0 },
        }
    }
}

fn brightness(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

impl<'a> Importer<'a> {
    pub(super) fn read_specular_glossiness(&mut self, source: &Field<'a>, draft: &mut Draft) {
        let specular = Vec3::from(source.get("specularFactor").color([1.0; 3], 1.0));
        let mut factors = Glossy {
            diffuse: source.get("diffuseFactor").color([1.0; 4], 1.0).into(),
            specular: specular.extend(source.get("glossinessFactor").clamped(1.0, 0.0..=1.0)),
        };
        let diffuse = self.texture(&source.get("diffuseTexture"), &mut draft.needs);
        let material = &mut draft.material;
        (material.base_color, material.base_texture) = (factors.diffuse, diffuse);
        if material.unlit {
            return;
        }
        let reference = source.get("specularGlossinessTexture");
        let mut specular = self.texture(&reference, &mut draft.needs);
        if reference.exists() && specular.is_none() {
            // The factors were only upper bounds for the missing texture, and would plate the whole surface.
            return;
        }
        let layout = |texture: Texture| (texture.uv_set, texture.transform);
        if let Some(apart) = specular.take_if(|it| diffuse.is_some_and(|diffuse| layout(diffuse) != layout(*it))) {
            reference.warn("it is not laid out as the diffuse texture is, so only its mean is used");
            factors.specular *= mean(&self.scene.images[apart.image]);
        }

        let is_dielectric = specular.is_none() && brightness(factors.specular.truncate()) <= DIELECTRIC;
        let Some(texture) = diffuse.or(specular).filter(|_| !is_dielectric) else {
            let Metallic { base_color, metallic, roughness } = factors.convert();
            (material.base_color, material.metallic, material.roughness) = (base_color, metallic, roughness);
            return;
        };
        let baked = self.bake(factors, diffuse.map(|it| it.image), specular.map(|it| it.image), source);
        if let Some(baked) = source.tolerate(baked, "only the diffuse colour is used") {
            (material.base_color, material.metallic, material.roughness) = (Vec4::ONE, 1.0, 1.0);
            material.base_texture = Some(Texture { image: baked.base_color, ..texture });
            material.metallic_roughness_texture = Some(Texture { image: baked.metallic_roughness, ..texture });
        }
    }

    /// Converts pixel by pixel, at the size of the larger image.
    fn bake(
        &mut self,
        factors: Glossy,
        diffuse: Option<ImageId>,
        specular: Option<ImageId>,
        source: &Field,
    ) -> Outcome<Baked> {
        let factor_bits = [factors.diffuse, factors.specular].map(|factor| factor.to_array().map(f32::to_bits));
        let recipe = Recipe { diffuse, specular, factor_bits };
        if let Some(&baked) = self.baked.get(&recipe) {
            return Ok(baked);
        }
        let images = [diffuse, specular].map(|id| id.map(|id| self.scene.images[id].whole()));
        let size =
            images.iter().flatten().map(|image| image.size).max_by_key(|size| size.area()).unwrap_or(Size::new(1, 1));
        self.buffers.image_budget.spend(size.area() as usize, 8).within(source)?;
        let [mut colors, mut finishes] = [(); 2].map(|()| Vec::with_capacity(4 * size.area() as usize));
        for (x, y) in (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y))) {
            let [diffuse, specular] = images.each_ref().map(|image| {
                let sample = |it: &Image| it.pixel(x * it.size.width / size.width, y * it.size.height / size.height);
                image.as_deref().map(sample).map_or(Vec4::ONE, decode_pixel)
            });
            let point = Glossy { diffuse: factors.diffuse * diffuse, specular: factors.specular * specular }.convert();
            colors.extend(encode_pixel(point.base_color));
            finishes.extend([0.0, point.roughness, point.metallic, 1.0].map(|share| (255.0 * share + 0.5) as u8));
        }
        let mut add = |role, rgba| self.scene.add_named_image(format!("{role} of {source}"), size, rgba).within(source);
        let baked = Baked { base_color: add("base colour", colors)?, metallic_roughness: add("finish", finishes)? };
        self.baked.insert(recipe, baked);
        Ok(baked)
    }
}

/// The mean of a few thousand pixels only, because many materials may ask for it.
fn mean(image: &Image) -> Vec4 {
    let pixels = image.samples();
    let sample = pixels.iter().step_by((pixels.len() / 4096) | 1);
    sample.clone().copied().map(decode_pixel).sum::<Vec4>() / sample.len() as f32
}
