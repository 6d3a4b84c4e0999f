//! Finds fully transparent triangles, such as those of a hit box. Framing ignores them.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use glam::{UVec2, Vec2};

use crate::scene::appearance::material::TextureSlot;
use crate::scene::appearance::properties::MaterialProperty;
use crate::scene::model::clip::Target;
use crate::scene::{Alpha, Filter, Image, ImageId, Material, MaterialId, Mesh, Scene, Texture, UvSet, Wrap};

/// The lowest threshold of the dither that stands for blending.
const FAINTEST_BLEND: f32 = 0.5 / 16.0;
/// An image's alpha is judged in at most so many blocks a side.
const MOST_BLOCKS: u32 = 128;
/// In pixels. A triangle that ends on the border of a pixel does not show the next.
const BORDER: f32 = 0.01;

/// A conservative test, with a cache for each image: a triangle is called invisible only if it surely is.
#[derive(Default)]
pub(crate) struct TransparencyTest(HashMap<ImageId, AlphaBlocks>);

/// The greatest alpha in each block of an image.
struct AlphaBlocks {
    pixels: UVec2,
    block: UVec2,
    columns: u32,
    alphas: Vec<u8>,
    /// The greatest in rectangles of blocks, by their columns and rows. Cards of leaves share a few.
    known: HashMap<[RangeInclusive<u32>; 2], u8>,
}

impl TransparencyTest {
    pub fn is_invisible(&mut self, scene: &Scene, mesh: &Mesh, material: &Material, triangle: [u32; 3]) -> bool {
        let least = match material.coverage() {
            Alpha::Opaque => return false,
            Alpha::Mask(cutoff) => Alpha::least_passing(cutoff),
            Alpha::Blend => FAINTEST_BLEND,
        };
        // A morph target may change colours and texture coordinates.
        if !mesh.morph_targets.is_empty() {
            return material.base_color.w < least;
        }
        let of_vertices = triangle.map(|vertex| mesh.colors.get(vertex as usize).map_or(1.0, |color| color.w));
        let untextured = material.base_color.w * of_vertices.into_iter().fold(0.0, f32::max);
        let Some(texture) = material.base_texture.filter(|_| untextured >= least) else { return untextured < least };
        let uvs = if texture.uv_set == UvSet::Second { &mesh.second_uvs } else { &mesh.uvs };
        let corners = triangle.map(|vertex| uvs.get(vertex as usize).copied().unwrap_or_default());
        let blocks = self.0.entry(texture.image).or_insert_with(|| AlphaBlocks::of(&scene.images[texture.image]));
        untextured * (f32::from(blocks.greatest_under(texture, corners)) / 255.0) < least
    }
}

impl Scene {
    /// The materials whose alpha a clip may change. They may show even if they are transparent at rest.
    pub(crate) fn fading_materials(&self) -> HashSet<MaterialId> {
        use MaterialProperty::{AlphaCutoff, BaseColor, UvOffset, UvRotation, UvScale};
        let fading = |target| match target {
            Target::Material(id, BaseColor | AlphaCutoff) => Some(id),
            Target::Material(
                id,
                UvOffset(TextureSlot::Base) | UvRotation(TextureSlot::Base) | UvScale(TextureSlot::Base),
            ) => Some(id),
            _ => None,
        };
        self.clips.iter().flat_map(|clip| &clip.channels).filter_map(|channel| fading(channel.target)).collect()
    }
}

impl AlphaBlocks {
    fn of(image: &Image) -> Self {
        let pixels = image.size.to_uvec2();
        let block = (pixels + MOST_BLOCKS - 1) / MOST_BLOCKS;
        let counts = (pixels + block - 1) / block;
        let mut alphas = vec![0; counts.element_product() as usize];
        for (y, row) in (0..).zip(image.whole().samples().chunks(pixels.x as usize)) {
            let blocks = &mut alphas[(y / block.y * counts.x) as usize..];
            for (most, run) in blocks.iter_mut().zip(row.chunks(block.x as usize)) {
                *most = run.iter().fold(*most, |most, pixel| pixel[3].max(most));
            }
        }
        Self { pixels, block, columns: counts.x, alphas, known: HashMap::new() }
    }

    /// In the rectangle around a triangle's texture coordinates.
    fn greatest_under(&mut self, texture: Texture, corners: [Vec2; 3]) -> u8 {
        let [a, b, c] = corners.map(|uv| texture.transform.transform_point2(uv) * self.pixels.as_vec2());
        let spread = if texture.filter == Filter::Linear { 0.5 } else { 0.0 } - BORDER;
        let (low, high) = (a.min(b).min(c) - spread, a.max(b).max(c) + spread);
        let rectangle = [0, 1].map(|axis| {
            let (low, high, last) = (low[axis].min(high[axis]), low[axis].max(high[axis]), self.pixels[axis] - 1);
            let is_unwrapped = texture.wrap[axis] == Wrap::Clamp || (low >= 0.0 && high < self.pixels[axis] as f32);
            let [from, to] = if is_unwrapped { [low, high].map(|pixel| (pixel as u32).min(last)) } else { [0, last] };
            from / self.block[axis]..=to / self.block[axis]
        });
        *self.known.entry(rectangle).or_insert_with_key(|[columns, rows]| {
            let run = |row: u32| {
                &self.alphas[(row * self.columns) as usize..][*columns.start() as usize..=*columns.end() as usize]
            };
            rows.clone().flat_map(run).fold(0, |most, &alpha| alpha.max(most))
        })
    }
}
