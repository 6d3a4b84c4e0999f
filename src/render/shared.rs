//! The structs that Rust and GLSL share. The shaders document their fields, and a test holds each struct here
//! against its namesake in the compiled SPIR-V.

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, UVec2, UVec3, UVec4, Vec2, Vec3, Vec4};

use super::shaders::constants::{BINDING_INFLUENCES, LAYER_COUNT, MAX_CHANGES, MAX_FACES};

macro_rules! shared {
    ($($name:ident { $($field:ident: $type:ty),* $(,)? })*) => {
        $(
            #[repr(C)]
            #[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
            pub struct $name { $(pub $field: $type,)* }
        )*

        #[cfg(test)]
        fn layouts() -> Vec<tests::Layout> {
            vec![$(tests::Layout {
                name: stringify!($name).into(),
                size: size_of::<$name>(),
                fields: vec![$(tests::Field {
                    name: stringify!($field).into(),
                    offset: std::mem::offset_of!($name, $field),
                    size: size_of::<$type>(),
                },)*],
            },)*]
        }
    };
}

shared! {
    Face { layer: u32, side: u32, slot: u32, flags: u32 }
    Layer { origin: Vec3, generation: u32, slots: [u32; 8] }
    Daylight {
        key_direction: Vec3, stars: f32,
        key_color: Vec3, cloud_cover: f32,
        sun_direction: Vec3, cloud_drift: f32,
        moon_direction: Vec3, star_turn: f32,
        zenith: Vec4, horizon: Vec4, sun_glow: Vec4,
        cloud_lit: Vec4, cloud_shade: Vec4,
        ambient_above: Vec4, ambient_below: Vec4,
    }
    Frame {
        eye: Vec3, near: f32,
        forward: Vec3, cell: f32,
        right: Vec3, pixels_per_unit: f32,
        down: Vec3, fade: u32,
        size: UVec2, flags: u32, show: u32,
        probe_size: u32, tiles_per_side: u32, texels_per_face: u32, sky_slot: u32,
        face_count: u32, hidden_capacity: u32, instance_count: u32, direct_from: u32,
        bvh_ranges: UVec4,
        light_index_min: Vec3, light_words: u32,
        light_slabs_per_unit: Vec3, lighting_epoch: u32,
        sun_travel: u32, changed_light_count: u32, moved_caster_count: u32, small_quad_pixels: f32,
        bands: f32, outline_bands: f32, exposure: f32, specular: f32,
        palette_size: u32, palette_dither: f32, haze_density: f32, bloom: f32,
        glow_size: UVec2, glow_step: u32, shafts: f32,
        sun_on_screen: Vec2, light_count: u32, padding: u32,
        addresses: [[u64; 2]; BINDING_INFLUENCES as usize],
        daylight: Daylight,
        changed_lights: [Vec4; MAX_CHANGES as usize],
        moved_casters: [Vec4; MAX_CHANGES as usize],
        layers: [Layer; LAYER_COUNT as usize],
        faces: [Face; MAX_FACES as usize],
    }
    Batch { origin: Vec3, kinds: u32, sides: UVec3, view_count: u32, slots: UVec3, layer: u32 }

    Position { x: f32, y: f32, z: f32 }
    Attributes { normal: u32, color: u32, uv: [Vec2; 2] }
    Instance {
        to_world: [Vec4; 3], to_local: [Vec4; 3],
        bounds_min: Vec3, first_index: u32,
        bounds_max: Vec3, index_count: u32,
        first_vertex: u32, material: u32, object: u32, flags: u32,
        first_node: u32, end_node: u32, padding: UVec2,
    }
    BvhNode { min: Vec3, skip: u32, max: Vec3, leaf: u32 }
    TextureUse { matrix: Vec4, offset: Vec2, texture: u32, uv_set: u32, size: Vec2, padding: Vec2 }
    Material {
        base_color: Vec4, emission: Vec3, metallic: f32,
        roughness: f32, cutoff: f32, normal_scale: f32, flags: u32,
        base_texture: TextureUse, emission_texture: TextureUse, finish_texture: TextureUse, normal_texture: TextureUse,
    }
    Light { position: Vec3, range: f32, color: Vec3, cone_scale: f32, direction: Vec3, cone_offset: f32 }
    PaletteColor { oklab: Vec3, srgb: u32 }

    Deformation {
        source_vertex: u32, target_vertex: u32, vertex_count: u32, first_influence: u32,
        first_morph: u32, morph_count: u32, first_joint: u32, first_weight: u32,
    }
    Influence { joints: [u16; 4], weights: [u16; 4] }
    MorphOffset { position: Position, normal: Position }
    RefitLevel { first: u32, count: u32 }
    RefitJob { node: u32, instance: u32 }

    Shape { inverse_depth: f32, form: u32 }
    PackedSurface { albedo: u32, normal: u32, emission: u32 }
    Tile { nearest: f32, farthest: f32, texel_count: u32, needs: u32, sun_travel: u32 }
    TriangleId { instance: u32, index: u32 }
    HiddenTexel { tag: u32, stamp: u32, triangle: TriangleId, place: u32, depth: f32, surface: PackedSurface }
    Pixel { texel: u32, depth: f32 }

    WorkList { groups_x: u32, groups_y: u32, groups_z: u32, count: u32 }
    DrawIndexed { index_count: u32, instance_count: u32, first_index: u32, vertex_offset: u32, first_instance: u32 }
    TileWork {
        shade: WorkList, sky: WorkList, small_quads: WorkList, hardware_quads: WorkList,
        instanced_draw: DrawIndexed, quad_count: u32,
    }
    TileJobs { shade: u32, sky: u32, small_quads: u32, hardware_quads: u32 }
    PixelWork { holes: WorkList, hidden: WorkList, unshaded: WorkList, hidden_found: u32, is_crowded: u32 }
    ShadeCounts { texels: u32, rays: u32 }
}

impl From<Vec3> for Position {
    fn from(Vec3 { x, y, z }: Vec3) -> Self {
        Self { x, y, z }
    }
}

/// The three rows of an affine transform.
pub fn rows(transform: Affine3A) -> [Vec4; 3] {
    [0, 1, 2].map(|row| transform.matrix3.row(row).extend(transform.translation[row]))
}

/// The bytes of `count` items.
pub fn bytes_of<T>(count: impl Into<u64>) -> u64 {
    size_of::<T>() as u64 * count.into()
}

/// The flags whose conditions hold.
pub fn flags<const N: usize>(conditions: [(u32, bool); N]) -> u32 {
    conditions.into_iter().filter(|&(_, holds)| holds).fold(0, |flags, (flag, _)| flags | flag)
}

#[cfg(test)]
mod tests;
