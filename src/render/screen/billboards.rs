//! Places billboards in a view, on whole pixels. Pure functions.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::vertex::ScreenVertex;
use crate::render::view::camera::ViewRecord;
use crate::{Billboard, Rect};

/// A billboard is tested as if it were so many texels nearer, so that the ground that it stands on does not hide it.
const BIAS_TEXELS: f32 = 3.0;

pub struct Placed {
    pub vertices: [ScreenVertex; 6],
    pub distance: f32,
}

/// `None` if it is behind the camera. `texel_pixels` is the width of the view's texels.
pub fn place(billboard: &Billboard, camera: &ViewRecord, area: Rect, texel_pixels: f32) -> Option<Placed> {
    let Billboard { ref sprite, foot, height } = *billboard;
    let to_clip = |point: Vec3| camera.to_clip * (point - camera.eye).extend(1.0);
    let clip = Some(to_clip(foot)).filter(|clip| clip.w > 0.0 && clip.z <= clip.w)?;
    let (pixels_per_unit, texel) = (camera.pixels_per_unit / clip.w, texel_pixels.round().max(1.0));
    let own_size = sprite.part.size.to_uvec2().as_vec2();
    let texels =
        height.map(|height| (own_size * (height * pixels_per_unit / texel / own_size.y)).round().max(Vec2::ONE));
    let size = texels.map_or(sprite.size(), |texels| texels * texel);
    let on_screen = area.corner.as_vec2() + (clip.xy() / clip.w + 1.0) / 2.0 * camera.size.as_vec2();
    let corner = Some((on_screen - Vec2::new(size.x / 2.0, size.y)).round()).filter(|corner| corner.is_finite())?;

    // It stands upright, so seen from above its top is nearer than its foot.
    let distance_of = |clip: Vec4| if clip.w > 0.0 { camera.distance_at(clip.z / clip.w) } else { 0.0 };
    let [low, high] = [clip, to_clip(foot + Vec3::Y * height.unwrap_or(0.0))].map(distance_of);
    let depth_at = |distance: f32| {
        camera.depth_at((distance - BIAS_TEXELS * texel / pixels_per_unit).max(camera.distance_at(1.0)))
    };
    let quad = sprite.quad(corner, size);
    let cells = texels.map_or(Vec4::ZERO, |texels| (quad[0].uv, (quad[5].uv - quad[0].uv) / texels).into());
    let vertices = quad.map(|vertex| {
        let depth = depth_at(if vertex.position.y == corner.y { high } else { low });
        ScreenVertex { cells, depth, ..vertex.into() }
    });
    Some(Placed { vertices, distance: low })
}
