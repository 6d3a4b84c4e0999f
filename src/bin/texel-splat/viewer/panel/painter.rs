//! Turns what egui has tessellated into a HUD.

use std::collections::HashMap;
use std::sync::Arc;

use egui::epaint::{ImageData, ImageDelta, Primitive, Vertex};
use egui::{ClippedPrimitive, TextureId, TexturesDelta};
use texel_splat::glam::vec2;
use texel_splat::{Hud, HudVertex, Picture, Rect, Size};

#[derive(Default)]
pub struct Painter {
    textures: HashMap<TextureId, Arc<Picture>>,
}

impl Painter {
    pub fn paint(&mut self, shapes: &[ClippedPrimitive], mut changes: TexturesDelta, pixels_per_point: f32) -> Hud {
        for (&id, patches) in &changes.set {
            patches.iter().for_each(|patch| self.apply(id, patch));
        }
        let mut hud = Hud::new();
        for ClippedPrimitive { clip_rect, primitive } in shapes {
            let Primitive::Mesh(mesh) = primitive else { continue };
            let Some(texture) = self.textures.get(&mesh.texture_id) else { continue };
            let [first, end] = [clip_rect.min, clip_rect.max].map(|corner| (corner * pixels_per_point).round());
            let clip = Rect::new(first.x as i32, first.y as i32, (end.x - first.x) as u32, (end.y - first.y) as u32);
            let vertices = mesh.indices.iter().map(|&index| {
                let Vertex { pos, uv, color } = mesh.vertices[index as usize];
                let position = vec2(pos.x, pos.y) * pixels_per_point;
                HudVertex { position, uv: vec2(uv.x, uv.y), color: color.to_srgba_unmultiplied() }
            });
            hud.triangles(texture, clip, vertices);
        }
        self.textures.retain(|id, _| !changes.free.contains(id));
        changes.clear();
        hud
    }

    fn apply(&mut self, id: TextureId, ImageDelta { image: ImageData::Color(patch), pos, .. }: &ImageDelta) {
        let rgba = Vec::from_iter(patch.pixels.iter().flat_map(|color| color.to_srgba_unmultiplied()));
        let (Some([left, top]), Some(whole)) = (*pos, self.textures.get_mut(&id)) else {
            let size = Size::new(patch.width() as u32, patch.height() as u32);
            self.textures.insert(id, Arc::new(Picture { size, rgba }));
            return;
        };
        // This gives it a new address, so the renderer uploads it again.
        let whole = Arc::make_mut(whole);
        let rows = whole.rgba.chunks_exact_mut(4 * whole.size.width as usize).skip(top);
        for (row, patched) in rows.zip(rgba.chunks_exact(4 * patch.width().max(1))) {
            row[4 * left..][..patched.len()].copy_from_slice(patched);
        }
    }
}
