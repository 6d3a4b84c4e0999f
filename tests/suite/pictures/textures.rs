//! Scenes with more texture than is kept decoded, or than fits the device.

use image::{ImageFormat, RgbImage};
use serde_json::json;
use texel_splat::glam::{Vec3, ivec2, vec3};
use texel_splat::{Camera, Scene, Size};

use crate::support::Folder;
use crate::support::color::{BLACK, BLUE, GREEN, RED, Rgb, YELLOW};
use crate::support::gltf::{Gltf, encode};
use crate::support::studio::Studio;

const SIDE: u32 = 2048;
const COLORS: [Rgb; 4] = [RED, GREEN, BLUE, YELLOW];

/// A unit triangle for each colour, 2 apart along x. Every other column of its texture has that colour.
fn striped_triangles() -> Scene {
    let mut file = Gltf::new();
    let uvs = file.floats(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    for (x, color) in [0.0, 2.0, 4.0, 6.0].into_iter().zip(COLORS) {
        let stripes = RgbImage::from_fn(SIDE, SIDE, |column, _| [BLACK, color][column as usize % 2].into());
        let texture = file.texture(&encode(stripes, ImageFormat::Png));
        file.json["textures"][texture]["sampler"] = file.add("samplers", json!({"magFilter": 9728})).into();
        let material = file.add("materials", json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}}));
        let positions = file.floats(&[[x, 0.0, 0.0], [x + 1.0, 0.0, 0.0], [x, 1.0, 0.0]]);
        file.draw(json!({"attributes": {"POSITION": positions, "TEXCOORD_0": uvs}, "material": material}));
    }
    Scene::load(Folder::new().write("stripes.glb", file.glb())).unwrap()
}

#[test]
fn every_texture_has_all_its_pixels_unless_they_do_not_fit_and_then_their_mean() {
    let scene = striped_triangles();
    let [whole, shrunk] = [0, 8].map(|mib| {
        let changes = format!("mode=direct show=albedo device.texture_mib={mib}");
        let mut studio = Studio::unshared(Size::new(32, 32), &changes);
        let columns = [0.0, 2.0, 4.0, 6.0].map(|x| {
            let middle = vec3(x + 0.25, 0.25, 0.0);
            let mut camera = Camera::new(middle + Vec3::Z, middle);
            camera.ortho_height = Some(4.0 / SIDE as f32);
            let shot = studio.shoot(&scene, &camera);
            // The picture is four columns wide, and an even one starts in its middle.
            [20, 28].map(|x| shot.colors[ivec2(x, 16)])
        });
        (columns, studio.renderer().memory().total >> 20)
    });
    assert_eq!(whole.0, COLORS.map(|color| [BLACK, color]));
    // Half of white is 188 in sRGB.
    let is_half = |found: Rgb, color: Rgb| (0..3).all(|at| found[at].abs_diff(color[at].min(188)) <= 1);
    assert!(shrunk.0.iter().zip(COLORS).all(|(pair, color)| pair.iter().all(|&it| is_half(it, color))), "{shrunk:?}");
    // Four chains from 2048² take 85 MiB, and from 512² 5.
    assert!(whole.1 - shrunk.1 >= 78, "{whole:?} {shrunk:?}");
}

/// A KTX2 file of UASTC, 64 pixels wide, each of whose levels is one of the colours in turn.
fn colored_levels() -> Vec<u8> {
    const LEVELS: u32 = 7;
    let descriptor_at = 80 + 24 * LEVELS;
    let header = [0, 1, 64, 64, 0, 0, 1, LEVELS, 0, descriptor_at, 44, 0, 0, 0, 0, 0, 0];
    let descriptor_and_padding = [44, 0, 40 << 16 | 2, 0x02_01_A6, 0x03_03, 16, 0, 127 << 16, 0, 0, u32::MAX, 0, 0, 0];
    let (mut index, mut blocks) = (Vec::new(), Vec::new());
    for level in 0..LEVELS {
        let [red, green, blue] = COLORS[level as usize % 4];
        // Mode 8 is a solid colour.
        let block = 0x17 | u128::from(u32::from_le_bytes([red, green, blue, 255])) << 5;
        let bytes = block.to_le_bytes().repeat((16_usize >> level).max(1).pow(2));
        index.extend([descriptor_at + 56 + blocks.len() as u32, 0, bytes.len() as u32, 0, bytes.len() as u32, 0]);
        blocks.extend(bytes);
    }
    let words = [&header[..], &index, &descriptor_and_padding].concat();
    [b"\xABKTX 20\xBB\r\n\x1A\n", bytemuck::cast_slice::<u32, u8>(&words), &blocks].concat()
}

#[test]
fn a_ktx2_image_is_sampled_at_its_own_levels() {
    let mut file = Gltf::triangle();
    file.primitive()["attributes"]["TEXCOORD_0"] = file.floats(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]).into();
    let texture = file.texture(&colored_levels());
    file.json["textures"][texture]["sampler"] = file.add("samplers", json!({"minFilter": 9984})).into();
    file.set_material(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}}));
    let scene = Scene::load(Folder::new().write("levels.glb", file.glb())).unwrap();
    let (mut studio, middle) = (Studio::sized(Size::new(32, 32), "mode=direct show=albedo"), vec3(0.25, 0.25, 0.0));
    for (level, color) in (0..).zip(COLORS) {
        let mut camera = Camera::new(middle + Vec3::Z, middle);
        camera.ortho_height = Some(0.5 * 2.0_f32.powi(level));
        let found = studio.shoot(&scene, &camera).colors[ivec2(16, 16)];
        assert!((0..3).all(|at| found[at].abs_diff(color[at]) <= 1), "{found:?} at level {level}");
    }
}
