//! From Bevy's types to the renderer's. The two have their own versions of glam, so vectors go by way of arrays.

use std::f32::consts::PI;

use bevy::image::{ImageAddressMode, ImageFilterMode, ImageSampler, ImageSamplerDescriptor};
use bevy::math::{Affine2, Affine3A};
use bevy::mesh::{MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues as Values};
use bevy::prelude::*;
use texel_splat::{self as ts, Alpha, Filter, Influence, Light, LightKind, Wrap};
use wgpu::TextureFormat;

/// Bevy's default sun has 10,000 lux, and the renderer's about 3.
const LIGHT_SCALE: f32 = 3e-4;

pub fn affine(transform: Affine3A) -> ts::glam::Affine3A {
    ts::glam::Affine3A::from_cols_array(&transform.to_cols_array())
}

pub fn matrix(matrix: Mat4) -> ts::glam::Mat4 {
    ts::glam::Mat4::from_cols_array(&matrix.to_cols_array())
}

pub fn light(point: Option<&PointLight>, spot: Option<&SpotLight>, sun: Option<&DirectionalLight>) -> Option<Light> {
    let of = |kind, color: Color, intensity: f32, range| {
        let mut light = Light::new(kind, color.to_linear().to_f32_array_no_alpha().into(), LIGHT_SCALE * intensity);
        light.range = range;
        light
    };
    // A spot's lumens are those of the point light that it is a part of.
    let lamp = |kind, color, lumens: f32, range| of(kind, color, lumens / (4.0 * PI), Some(range));
    let cone = |it: &SpotLight| LightKind::Spot { inner: it.inner_angle.min(it.outer_angle), outer: it.outer_angle };
    (point.map(|it| lamp(LightKind::Point, it.color, it.intensity, it.range)))
        .or_else(|| spot.map(|it| lamp(cone(it), it.color, it.intensity, it.range)))
        .or_else(|| sun.map(|it| of(LightKind::Directional, it.color, it.illuminance, None)))
        .filter(|light| light.range != Some(0.0))
}

/// Its UVs get the transform that a material has for them.
pub fn mesh(source: &Mesh, uv_transform: Affine2) -> Result<ts::Mesh, String> {
    if source.primitive_topology() != PrimitiveTopology::TriangleList {
        return Err("its mesh is not a list of triangles".into());
    }
    let get = |attribute: MeshVertexAttribute| source.try_attribute_option(attribute).ok().flatten();
    let vectors = |attribute| {
        get(attribute).and_then(Values::as_float3).map(|all| Vec::from_iter(all.iter().map(|&it| it.into())))
    };
    let positions = vectors(Mesh::ATTRIBUTE_POSITION).ok_or("its mesh has no positions in the main world")?;
    let indices = match source.try_indices_option().ok().flatten() {
        Some(indices) => indices.iter().map(|index| index as u32).collect(),
        None => (0..positions.len() as u32).collect(),
    };
    let mut mesh = ts::Mesh::new(positions, indices);
    mesh.normals = vectors(Mesh::ATTRIBUTE_NORMAL).unwrap_or_default();
    if let Some(Values::Float32x2(uvs)) = get(Mesh::ATTRIBUTE_UV_0) {
        mesh.uvs = uvs.iter().map(|&uv| uv_transform.transform_point2(uv.into()).to_array().into()).collect();
    }
    if let Some(Values::Float32x4(colors)) = get(Mesh::ATTRIBUTE_COLOR) {
        mesh.colors = colors.iter().map(|&color| color.into()).collect();
    }
    if let (Some(Values::Uint16x4(joints)), Some(Values::Float32x4(weights))) =
        (get(Mesh::ATTRIBUTE_JOINT_INDEX), get(Mesh::ATTRIBUTE_JOINT_WEIGHT))
    {
        mesh.influences = joints
            .iter()
            .zip(weights)
            .map(|(&joints, &weights)| Influence { joints, weights: weights.into() })
            .collect();
    }
    Ok(mesh)
}

/// Of its largest mip level.
pub fn pixels(image: &Image) -> Result<(ts::Size, Vec<u8>), String> {
    let (size, format) = (ts::Size::new(image.width(), image.height()), image.texture_descriptor.format);
    let data = image.data.as_ref().ok_or("an image of its material has no pixels in the main world")?;
    let color_at = |index: u32| {
        let color = image.get_color_at(index % size.width, index / size.width).ok()?;
        Some(if format.is_srgb() { color.to_srgba().to_u8_array() } else { color.to_linear().to_u8_array() })
    };
    let rgba = match format {
        TextureFormat::Rgba8Unorm | TextureFormat::Rgba8UnormSrgb => {
            data.get(..4 * size.width as usize * size.height as usize).map(Vec::from)
        }
        _ => (0..size.width * size.height).map(color_at).collect::<Option<Vec<_>>>().map(Vec::into_flattened),
    };
    rgba.map(|rgba| (size, rgba)).ok_or_else(|| format!("an image of its material has the format {format:?}"))
}

pub fn texture(id: ts::ImageId, image: &Image, default: &ImageSamplerDescriptor) -> ts::Texture {
    let sampler = if let ImageSampler::Descriptor(own) = &image.sampler { own } else { default };
    let mut texture = ts::Texture::new(id);
    texture.filter =
        if matches!(sampler.mag_filter, ImageFilterMode::Nearest) { Filter::Nearest } else { Filter::Linear };
    texture.wrap = [sampler.address_mode_u, sampler.address_mode_v].map(|mode| match mode {
        ImageAddressMode::Repeat => Wrap::Repeat,
        ImageAddressMode::MirrorRepeat => Wrap::Mirror,
        ImageAddressMode::ClampToEdge | ImageAddressMode::ClampToBorder => Wrap::Clamp,
    });
    texture
}

/// In the order that [`material`] takes them in.
pub fn images_of(source: &StandardMaterial) -> [Option<AssetId<Image>>; 4] {
    [
        &source.base_color_texture,
        &source.emissive_texture,
        &source.metallic_roughness_texture,
        &source.normal_map_texture,
    ]
    .map(|handle| handle.as_ref().map(Handle::id))
}

pub fn material(source: &StandardMaterial, textures: [Option<ts::Texture>; 4]) -> Result<ts::Material, String> {
    let mut material = ts::Material::matte(Default::default());
    [material.base_texture, material.emission_texture, material.metallic_roughness_texture, material.normal_texture] =
        textures;
    material.base_color = source.base_color.to_linear().to_f32_array().into();
    material.emission = source.emissive.to_f32_array_no_alpha().into();
    (material.metallic, material.roughness) = (source.metallic, source.perceptual_roughness);
    (material.transmission, material.unlit) = (source.specular_transmission, source.unlit);
    material.double_sided = source.cull_mode.is_none();
    material.alpha = match source.alpha_mode {
        AlphaMode::Opaque => Alpha::Opaque,
        AlphaMode::Mask(cutoff) => Alpha::Mask(cutoff),
        AlphaMode::AlphaToCoverage => Alpha::Mask(0.5),
        AlphaMode::Blend => Alpha::Blend,
        other => return Err(format!("its material has the alpha mode {other:?}")),
    };
    Ok(material)
}
