//! Text encodings, URIs and missing files.

use serde_json::json;
use texel_splat::glam::{Vec3, vec3};
use texel_splat::{Camera, Scene, SceneSummary, Size};

use crate::support::color::{Rgb, WHITE};
use crate::support::gltf::{Gltf, png};
use crate::support::gltf_load::{data_uri, export_path};
use crate::support::studio::Studio;
use crate::support::{Folder, assert_mentions};

const OAK: Rgb = [180, 120, 50];
const ASH: Rgb = [60, 90, 200];

fn png_of([red, green, blue]: Rgb) -> Vec<u8> {
    png([red, green, blue, 255])
}

fn textured_triangle(folder: &Folder, uri: &str) -> Scene {
    let mut file = Gltf::triangle();
    file.add("images", json!({"uri": uri}));
    file.add("textures", json!({"source": 0}));
    file.set_material(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}));
    Scene::load(folder.write("scene/model.glb", file.glb())).unwrap()
}

fn load_textured(folder: &Folder, uri: &str) -> SceneSummary {
    textured_triangle(folder, uri).summary()
}

/// The colour of a triangle whose texture has this URI. It tells which file was read.
fn drawn_color(folder: &Folder, uri: &str) -> Rgb {
    let (mut studio, point) = (Studio::sized(Size::new(16, 16), "mode=direct show=albedo"), vec3(0.3, 0.3, 0.0));
    studio.shoot(&textured_triangle(folder, uri), &Camera::new(point + Vec3::Z, point)).color_at(point)
}

#[test]
fn text_gives_the_same_scene_in_any_encoding() {
    let mut file = Gltf::triangle();
    file.json["nodes"][0]["name"] = "Tür 🚪".into();
    let text = file.text();
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; 4] = [
        format!("\u{FEFF}{text}").into(),
        format!("\n\n{text}\n\n").replace('\n', "\r\n").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in variants {
        let scene = Scene::load(Folder::new().write("model.gltf", bytes)).unwrap();
        let summary = scene.summary();
        assert_eq!((summary.triangles, summary.bounds.min, summary.bounds.max), (1, Vec3::ZERO, vec3(1.0, 1.0, 0.0)));
        assert_eq!(summary.node_names, ["Tür 🚪"]);
    }
}

#[test]
fn files_are_found_however_their_uri_is_spelt() {
    for (on_disk, uri) in [
        ("scene/old wood.png", "old wood.png"),
        ("scene/old wood.png", "./old%20wood.png"),
        ("scene/木❤.png", "木❤.png"),
        ("scene/木.png", "%E6%9C%A8.png"),
        ("scene/100%.png", "100%.png"),
        ("scene/50%25.png", "50%25.png"),
        ("scene/a+b #1.png", "a+b #1.png"),
        ("scene/maps/wood.png", "maps\\wood.png"),
        ("scene/Maps/Wood.PNG", "maps%5Cwood.png"),
        ("scene/e\u{301}té.png", "Été.png"),
        ("shared/wood.png", "../Shared/wood.png"),
    ] {
        let folder = Folder::new();
        folder.write(on_disk, png_of(OAK));
        let summary = load_textured(&folder, uri);
        assert_eq!((summary.images, summary.warnings), (1, vec![]), "{uri}");
        assert_eq!(drawn_color(&folder, uri), OAK, "{uri}");
    }
    assert_eq!(drawn_color(&Folder::new(), &data_uri(&png_of(ASH))), ASH);
}

#[test]
fn an_absolute_uri_is_never_opened_and_a_stand_in_is_named() {
    let folder = Folder::new();
    let private = folder.write("private/wood.png", png_of(OAK)).to_str().unwrap().to_owned();
    let uris = [
        format!("file://{private}"),
        format!("FILE:{private}"),
        format!("file://localhost{private}"),
        private.replace('/', "%2F"),
        private.replace('/', "\\"),
        "C:\\Users\\artist\\wood.png".to_owned(),
        private,
    ];
    for uri in &uris {
        let summary = load_textured(&folder, uri);
        assert_eq!(summary.images, 0, "{uri}");
        assert_mentions(summary.warnings.concat(), &[uri, "never opened", "plain colour"]);
    }
    folder.write("scene/wood.png", png_of(ASH));
    for uri in uris.iter().map(String::as_str).chain(["gone/wood.png"]) {
        let summary = load_textured(&folder, uri);
        assert_eq!((summary.images, drawn_color(&folder, uri)), (1, ASH), "{uri}");
        assert_mentions(summary.warnings.concat(), &[uri, "\"wood.png\", beside the scene, stands in"]);
    }

    let mut file = Gltf::triangle();
    file.json["buffers"][0]["uri"] = folder.write("private/data.bin", &file.buffer).to_str().into();
    let path = folder.write("scene/model.gltf", file.json.to_string());
    assert_mentions(Scene::load(&path).unwrap_err(), &["buffers[0].uri", "never opened"]);
    folder.write("scene/data.bin", &file.buffer);
    assert_mentions(Scene::load(&path).unwrap().summary().warnings.concat(), &["buffers[0].uri", "stands in"]);
}

#[test]
fn a_file_that_needs_a_newer_reader_is_refused() {
    assert_mentions(Scene::load(export_path("needs-newer-reader.glb")).unwrap_err(), &["asset.minVersion", "2.1"]);
    let mut file = Gltf::triangle();
    file.json["asset"] = json!({"version": "2.1", "minVersion": "2.0"});
    assert_eq!(file.summary().warnings, [""; 0]);
    file.json["asset"]["minVersion"] = "10.0".into();
    file.assert_refused(&["asset.minVersion"]);
}

#[test]
fn too_many_lights_are_refused_at_load() {
    let nodes = vec![r#"{"extensions":{"KHR_lights_punctual":{"light":0}}}"#; 500_001].join(",");
    let lights = r#""extensions":{"KHR_lights_punctual":{"lights":[{"type":"point"}]}}"#;
    let text = format!(r#"{{"asset":{{"version":"2.0"}},{lights},"nodes":[{nodes}]}}"#);
    assert_mentions(Scene::from_bytes(text.as_bytes()).map(drop).unwrap_err(), &["nodes[500000]", "500000 lights"]);
}

#[test]
fn a_missing_or_damaged_texture_is_a_warning() {
    let folder = Folder::new();
    folder.write("scene/cut.png", &png([9; 4])[..45]);
    folder.write("scene/notes.png", "not a picture");
    for name in ["absent.png", "cut.png", "notes.png"] {
        let summary = load_textured(&folder, name);
        assert_eq!((summary.triangles, summary.images, drawn_color(&folder, name)), (1, 0, WHITE));
        assert_mentions(summary.warnings.concat(), &[name, "plain colour"]);
    }
}

#[test]
fn an_image_that_claims_gigabytes_is_a_warning() {
    let mut jpeg = crate::support::gltf::encode(image::RgbImage::new(8, 8), image::ImageFormat::Jpeg);
    let frame_header = jpeg.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
    jpeg[frame_header + 5..][..4].copy_from_slice(&[60_000_u16.to_be_bytes(); 2].concat());
    let summary = load_textured(&Folder::new(), &data_uri(&jpeg));
    assert_mentions(summary.warnings.concat(), &["60000x60000", "limit"]);
}

#[test]
fn a_ktx2_level_that_claims_to_inflate_to_exabytes_is_a_warning() {
    let uastc_4x4_with_zstd = [0, 1, 4, 4, 0, 0, 1, 1, 2];
    let descriptor_at_104_and_no_other_data = [104, 44, 0, 0, 0, 0, 0, 0];
    let level_of_16_bytes_at_148_inflating_to_2_pow_60 = [148, 0, 16, 0, 0, 1 << 28];
    let uastc_descriptor = [44, 0, 40 << 16 | 2, 0x02_01_A6, 0x03_03, 0, 0, 127 << 16, 0, 0, u32::MAX];
    let words = [
        &uastc_4x4_with_zstd[..],
        &descriptor_at_104_and_no_other_data,
        &level_of_16_bytes_at_148_inflating_to_2_pow_60,
        &uastc_descriptor,
        &[0; 4],
    ];
    let ktx2 = [b"\xABKTX 20\xBB\r\n\x1A\n", bytemuck::cast_slice::<u32, u8>(&words.concat())].concat();
    assert_mentions(load_textured(&Folder::new(), &data_uri(&ktx2)).warnings.concat(), &["plain colour", "limit"]);
}

#[test]
fn images_that_nothing_uses_are_not_read() {
    let mut file = Gltf::triangle();
    file.texture(b"not a picture");
    file.set_material(json!({"occlusionTexture": {"index": 0}}));
    assert_eq!(file.summary().warnings, [""; 0]);
}

#[test]
fn network_uris_are_never_fetched() {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let uri = format!("http://{}/data", server.local_addr().unwrap());

    assert_mentions(load_textured(&Folder::new(), &uri).warnings.concat(), &[&uri, "never fetched"]);
    let mut file = Gltf::triangle();
    file.json["buffers"][0]["uri"] = uri.as_str().into();
    file.assert_refused(&[&uri, "never fetched"]);
    assert_eq!(server.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn an_external_buffer_must_be_there_and_whole() {
    let (folder, mut file) = (Folder::new(), Gltf::triangle());
    file.json["buffers"][0]["uri"] = "data.bin".into();
    let path = folder.write("model.gltf", file.json.to_string());
    assert_mentions(Scene::load(&path).unwrap_err(), &["model.gltf", "data.bin", "not found"]);
    folder.write("data.bin", &file.buffer[..20]);
    assert_mentions(Scene::load(&path).unwrap_err(), &["data.bin", "truncated"]);
    folder.write("data.bin", &file.buffer);
    assert_eq!(Scene::load(&path).unwrap().summary().bounds.max, vec3(1.0, 1.0, 0.0));
}

#[test]
fn what_is_not_a_model_is_named() {
    let folder = Folder::new();
    for (content, cause) in [
        ("", "empty"),
        ("solid cube", "not a glTF"),
        ("{\"keys\": []}", "not a glTF"),
        ("{\"asset\": {\"version\": \"1.0\"}, \"nodes\": {}}", "version is \"1.0\""),
        ("version https://git-lfs", "git lfs pull"),
    ] {
        assert_mentions(Scene::load(folder.write("model.gltf", content)).unwrap_err(), &["model.gltf", cause]);
    }
    assert_mentions(Scene::load(folder.path("absent.glb")).unwrap_err(), &["absent.glb"]);
    assert_mentions(Scene::load(folder.path("")).unwrap_err(), &["folder"]);
}
