use glam::{Vec2, Vec3, Vec4};
use image::{ImageBuffer, ImageFormat, Luma, Rgb, RgbImage};
use serde_json::{Value, json};

use super::gltf::{Gltf, U8, encode, png};
use super::load;
use crate::Size;
use crate::scene::{Alpha, Filter, Material, Minification, UvSet, Wrap};

fn import(material: Value) -> Material {
    let mut file = Gltf::triangle();
    file.texture(&png([255; 4]));
    file.texture(b"damaged");
    file.set_material(material);
    load(&file).first_material().clone()
}

#[test]
fn no_material_means_a_matte_one() {
    let material = load(&Gltf::triangle()).first_material().clone();
    assert_eq!((material.metallic, material.roughness, material.alpha), (0.0, 1.0, Alpha::Opaque));
}

#[test]
fn a_texture_that_is_pixel_art_is_not_flattened() {
    let steps = |filter: u32, colors: u32, extras: Value| {
        let mut file = Gltf::triangle();
        let image = RgbImage::from_fn(colors, 1, |x, _| Rgb([x as u8, (x >> 8) as u8, 0]));
        let texture = json!({"index": file.texture(&encode(image, ImageFormat::Png))});
        file.json["textures"][0]["sampler"] = file.add("samplers", json!({"magFilter": filter})).into();
        file.set_material(json!({"pbrMetallicRoughness": {"baseColorTexture": texture}, "extras": extras}));
        load(&file).first_material().style.albedo_steps
    };
    assert_eq!(steps(9728, 256, json!({})), Some(0));
    assert_eq!(steps(9728, 16, json!({"texel_splat.albedo_steps": 4})), Some(4));
    assert_eq!([steps(9728, 257, json!({})), steps(9729, 16, json!({}))], [None; 2]);
}

#[test]
fn factors_and_extensions_are_mapped() {
    let glowing = import(json!({
        "emissiveFactor": [1, 0.5, 0], "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": true,
        "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 4}},
    }));
    assert_eq!(
        (glowing.emission, glowing.alpha, glowing.double_sided),
        (Vec3::new(4.0, 2.0, 0.0), Alpha::Mask(0.25), true)
    );

    assert!(import(json!({"extensions": {"KHR_materials_unlit": {}}})).unlit);

    let clear = json!({"KHR_materials_transmission": {"transmissionFactor": 1}});
    let glass = import(json!({"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": clear}));
    assert_eq!((glass.alpha, glass.base_color.w, glass.transmission), (Alpha::Blend, 1.0, 1.0));
}

#[test]
fn specular_glossiness_becomes_the_metal_or_dielectric_that_reflects_the_same() {
    let convert = |diffuse: Vec3, specular: Vec3| {
        let glossy =
            json!({"diffuseFactor": diffuse.extend(0.5), "specularFactor": specular, "glossinessFactor": 0.75});
        import(json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": glossy}}))
    };
    for (color, metallic) in
        [(Vec3::new(1.0, 0.77, 0.34), 1.0), (Vec3::new(0.5, 0.25, 0.0), 0.0), (Vec3::splat(0.6), 0.5)]
    {
        // The two models' own definitions of the diffuse and the specular colour.
        let specular = Vec3::splat(0.04).lerp(color, metallic);
        let found = convert(color * 0.96 * (1.0 - metallic) / (1.0 - specular.max_element()).max(1e-6), specular);
        assert!(found.base_color.abs_diff_eq(color.extend(0.5), 1e-3), "{found:?}");
        assert!((found.metallic - metallic).abs() < 1e-3 && found.roughness == 0.25, "{found:?}");
    }
}

#[test]
fn specular_glossiness_textures_are_converted_pixel_by_pixel() {
    let mut file = Gltf::triangle();
    let mut texture = |pixels: [[u8; 4]; 2]| {
        let image = image::RgbaImage::from_raw(2, 1, pixels.concat()).unwrap();
        json!({"index": file.texture(&encode(image, ImageFormat::Png))})
    };
    // Gold, and red paint. 56 is 4% in sRGB.
    let (diffuse, specular) =
        (texture([[0, 0, 0, 255], [200, 0, 0, 255]]), texture([[255, 227, 158, 255], [56, 56, 56, 55]]));
    let glossy = json!({"diffuseTexture": diffuse, "specularGlossinessTexture": specular});
    file.set_material(json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": glossy}}));
    let scene = load(&file);
    let pixels = |texture: Option<crate::Texture>| scene.images[texture.unwrap().image].samples().concat();
    assert_eq!(pixels(scene.first_material().base_texture), [255, 227, 158, 255, 200, 0, 0, 255]);
    assert_eq!(pixels(scene.first_material().metallic_roughness_texture), [0, 0, 255, 255, 0, 200, 0, 255]);
}

#[test]
fn a_lost_texture_leaves_neither_a_glow_nor_a_metal() {
    let material = |texture| {
        let (texture, white) = (json!({"index": texture}), [1, 1, 1]);
        let pbr = json!({"metallicRoughnessTexture": texture});
        import(json!({"emissiveFactor": white, "emissiveTexture": texture, "pbrMetallicRoughness": pbr}))
    };
    assert_eq!((material(0).emission, material(0).metallic), (Vec3::ONE, 1.0));
    assert_eq!((material(1).emission, material(1).metallic), (Vec3::ZERO, 0.0));
}

#[test]
fn textures_keep_their_sampler_transform_and_coordinates() {
    let mut file = Gltf::triangle();
    for set in 0..4 {
        file.primitive()["attributes"][format!("TEXCOORD_{set}")] = file.floats(&[[set as f32; 2]; 3]).into();
    }
    file.texture(&png([255; 4]));
    file.json["textures"][0]["sampler"] =
        file.add("samplers", json!({"magFilter": 9728, "minFilter": 9729, "wrapS": 33071, "wrapT": 33648})).into();
    let transform =
        json!({"offset": [0, 1], "rotation": std::f32::consts::FRAC_PI_2, "scale": [0.5, 0.25], "texCoord": 3});
    let base = json!({"index": 0, "extensions": {"KHR_texture_transform": transform}});
    file.set_material(
        json!({"pbrMetallicRoughness": {"baseColorTexture": base}, "normalTexture": {"index": 0, "texCoord": 2}}),
    );
    let scene = load(&file);

    let (mesh, material) = (&scene.primitives[scene.first_mesh()].mesh, scene.first_material());
    let (base, normals) = (material.base_texture.unwrap(), material.normal_texture.unwrap());
    assert_eq!((base.filter, base.wrap), (Filter::Nearest, [Wrap::Clamp, Wrap::Mirror]));
    assert_eq!(base.minification(), Minification { filter: Filter::Linear, mipmaps: None });
    assert_eq!((base.uv_set, mesh.uvs[0].x), (UvSet::First, 3.0));
    assert_eq!((normals.uv_set, mesh.second_uvs[0].x), (UvSet::Second, 2.0));
    // A quarter turn sends U up the picture and V to the right.
    assert!(base.transform.transform_point2(Vec2::ONE).abs_diff_eq(Vec2::new(0.25, 0.5), 1e-6));
    assert_eq!(scene.images.len(), 1);
}

#[test]
fn every_pixel_format_becomes_rgba8() {
    let orange = || RgbImage::from_pixel(8, 8, Rgb([250, 120, 10]));
    for (encoded, expected) in [
        (encode(ImageBuffer::from_pixel(8, 8, Luma([0x8080_u16])), ImageFormat::Png), [128, 128, 128, 255]),
        (encode(ImageBuffer::from_pixel(8, 8, image::LumaA([7_u8, 9])), ImageFormat::Png), [7, 7, 7, 9]),
        (encode(orange(), ImageFormat::Jpeg), [250, 120, 10, 255]),
        (encode(orange(), ImageFormat::WebP), [250, 120, 10, 255]),
    ] {
        let mut file = Gltf::triangle();
        let texture = file.texture(&encoded);
        file.set_material(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}}));
        let image = load(&file).first_image().clone();
        assert_eq!(image.size, Size::new(8, 8));
        assert!(
            image.samples().concat().iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 3),
            "{expected:?}"
        );
    }
}

#[test]
fn an_image_too_large_for_some_devices_is_shrunk() {
    let mut file = Gltf::triangle();
    let texture = file.texture(&encode(RgbImage::new(8192, 1), ImageFormat::Png));
    file.set_material(json!({"normalTexture": {"index": texture}}));
    assert_eq!(load(&file).first_image().size, Size::new(4096, 1));
}

#[test]
fn byte_colours_are_normalized_and_gain_an_alpha() {
    let mut file = Gltf::triangle();
    file.primitive()["attributes"]["COLOR_0"] = file.accessor(U8, &[[255_u8, 51, 0]; 3]).into();
    assert_eq!(load(&file).primitives.values().next().unwrap().mesh.colors[2], Vec4::new(1.0, 0.2, 0.0, 1.0));
}

#[test]
fn all_triangles_of_a_strip_or_a_fan_face_the_same_way() {
    for (mode, corners) in
        [(5, [[0, 0], [1, 0], [0, 1], [1, 1], [0, 2]]), (6, [[0, 0], [2, 0], [2, 1], [1, 2], [0, 2]])]
    {
        let mut file = Gltf::new();
        let positions = file.floats(&corners.map(|[x, y]| [x as f32, y as f32, 0.0]));
        file.draw(json!({"attributes": {"POSITION": positions}, "mode": mode}));
        let mesh = load(&file).primitives.values().next().unwrap().mesh.clone();
        assert!(mesh.triangle_count() == 3 && mesh.normals.is_empty());
        for triangle in mesh.indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
            assert!((b - a).cross(c - a).z > 0.0, "mode {mode}: {triangle:?}");
        }
    }
}
