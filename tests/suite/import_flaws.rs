//! Valid glTF loads in silence, and a flaw that matters little costs a warning that names its place.

use serde_json::{Value, json};
use texel_splat::glam::Vec4;
use texel_splat::{Alpha, Light, LightKind, Material, Scene, SceneSummary, Wrap};

use crate::support::gltf::{Gltf, png};
use crate::support::gltf_load::{export, file_with_everything};
use crate::support::{Folder, assert_mentions};

fn load_text(text: impl AsRef<[u8]>) -> texel_splat::Result<SceneSummary> {
    Ok(Scene::load(Folder::new().write("model.gltf", text))?.summary())
}

/// Sets the value at a JSON pointer, whose last key may be new.
fn changed(pointer: &str, value: Value) -> Gltf {
    let (mut file, (parent, key)) = (file_with_everything(), pointer.rsplit_once('/').unwrap());
    match (file.json.pointer_mut(parent).unwrap(), key.parse::<usize>()) {
        (parent, Ok(index)) => parent[index] = value,
        (parent, Err(_)) => parent[key] = value,
    }
    file
}

/// How messages write a JSON pointer.
fn place(pointer: &str) -> String {
    let step = |key: &str| if key.parse::<usize>().is_ok() { format!("[{key}]") } else { format!(".{key}") };
    pointer.split('/').skip(1).map(step).collect::<String>().split_off(1)
}

#[test]
fn unusual_but_valid_files_load_with_no_warning() {
    for name in ["extras-string.gltf", "float-count.gltf", "glb-unknown-chunk-nobin.glb"] {
        let summary = export(name).summary();
        assert_eq!((summary.triangles, summary.images, summary.warnings), (2, 1, vec![]), "{name}");
    }
    for (pointer, value) in [
        ("/extras", json!([1, "two", null])),
        ("/nodes/0/extras", json!(7)),
        ("/meshes/0/extras", json!({"targetNames": 3})),
        ("/asset/version", json!("2.1")),
        ("/nodes/0/mesh", json!(0.0)),
        ("/accessors/0/componentType", json!(5126.0)),
        ("/meshes/0/primitives/0/mode", json!(5.0)),
        ("/meshes/0/primitives/0/attributes/_TEMPERATURE", json!(0)),
        ("/materials/0/extensions", json!({"ACME_paint": {"coats": [1]}})),
    ] {
        let summary = changed(pointer, value).summary();
        assert_eq!((summary.triangles, summary.warnings), (9, vec![]), "{pointer}");
        assert_eq!(summary.bounds, file_with_everything().summary().bounds, "{pointer}");
    }
}

#[test]
fn exports_with_a_small_flaw_load_with_a_warning_that_names_it() {
    let tex_coord = "materials[0].pbrMetallicRoughness.baseColorTexture.texCoord";
    for (name, triangles, place) in [
        ("bl-no-uv.glb", 12, tex_coord),
        ("texcoord-minus1.gltf", 2, tex_coord),
        ("latin1-name.glb", 2, "line 1 is neither UTF-8"),
        ("camera-no-znear.gltf", 2, "cameras[0].perspective.znear"),
        ("emissive4.gltf", 2, "materials[0].emissiveFactor"),
        ("nan-colour.gltf", 2, "meshes[0].primitives[0].attributes.COLOR_0"),
        ("null-matrix.gltf", 2, "nodes[1].matrix"),
        ("sampler-minus1.gltf", 2, "textures[0].sampler"),
    ] {
        let summary = export(name).summary();
        assert_eq!(summary.triangles, triangles, "{name}");
        assert_mentions(summary.warnings.concat(), &[place]);
    }
    assert_eq!(export("latin1-name.glb").summary().node_names, ["Fen\u{FFFD}tre"]);
}

/// The first material, the light and the camera's field of view of [`file_with_everything`], or of a changed one.
fn values_of(mut file: Gltf) -> (Material, Light, Option<f32>) {
    (file.json["nodes"][0]["name"], file.json["nodes"][1]["name"]) = ("body".into(), "lamp".into());
    let scene = file.load().unwrap();
    let [body, lamp] = ["body", "lamp"].map(|name| scene.find_node(name).unwrap());
    let material = scene.material(scene.material_of(scene.meshes(body).unwrap()[0]).unwrap()).unwrap();
    (material.clone(), scene.light(lamp).unwrap(), scene.camera("0").ok().map(|camera| camera.fov_degrees))
}

#[test]
fn a_sound_file_gives_the_values_that_it_holds() {
    let (material, light, fov_degrees) = values_of(file_with_everything());
    assert_eq!((material.base_color, material.metallic, material.roughness), (Vec4::ONE, 0.5, 1.0));
    assert_eq!((material.alpha, material.double_sided), (Alpha::Mask(0.5), false));
    assert_eq!(material.base_texture.unwrap().wrap, [Wrap::Clamp, Wrap::Repeat]);
    assert_eq!(material.normal_texture, material.base_texture);
    assert_eq!(
        (light.kind, light.intensity, light.range),
        (LightKind::Spot { inner: 0.0, outer: 0.5 }, 900.0, Some(5.0))
    );
    assert_eq!(fov_degrees, Some(1_f32.to_degrees()));
    let summary = file_with_everything().summary();
    assert_eq!([summary.materials, summary.lights, summary.skins, summary.cameras.len()], [2, 1, 1, 1]);
    assert_eq!(summary.animation_seconds, [1.0; 3]);
}

#[test]
fn a_flawed_value_becomes_what_was_meant_or_the_nearest_right_one_or_its_default() {
    for (pointer, flawed, taken) in [
        ("/materials/0/alphaCutoff", json!(-1), json!(0)),
        ("/materials/0/pbrMetallicRoughness/baseColorFactor", json!([1, 0, 0]), json!([1, 0, 0, 1])),
        ("/materials/0/emissiveFactor", json!([0, 0.5, 1, 1]), json!([0, 0.5, 1])),
        ("/materials/0/pbrMetallicRoughness/metallicFactor", json!("0.25"), json!(0.25)),
        ("/materials/0/pbrMetallicRoughness/metallicFactor", json!("NaN"), json!(1)),
        ("/materials/0/pbrMetallicRoughness/metallicFactor", json!(7), json!(1)),
        ("/samplers/0/wrapS", json!(0), json!(10497)),
        ("/extensions/KHR_lights_punctual/lights/0/type", json!("area"), json!("point")),
        ("/extensions/KHR_lights_punctual/lights/0/intensity", json!(-5), json!(0)),
        ("/extensions/KHR_lights_punctual/lights/0/spot/outerConeAngle", json!(3), json!(std::f32::consts::FRAC_PI_2)),
    ] {
        let expected = values_of(changed(pointer, taken));
        assert_ne!(expected, values_of(file_with_everything()), "{pointer}");
        assert_eq!(values_of(changed(pointer, flawed)), expected, "{pointer}");
    }
}

#[test]
fn a_flaw_that_leaves_the_geometry_alone_is_a_warning() {
    let sound = file_with_everything().summary();
    for (pointer, value) in [
        ("/scene", json!(9)),
        ("/nodes/0/name", json!(12)),
        ("/nodes/0/children", Value::Null),
        ("/nodes/2/camera", json!(9)),
        ("/nodes/2/rotation", json!([0, 0, 0, 0])),
        ("/accessors/0/count", json!("3")),
        ("/meshes/0/primitives/0/material", json!(9)),
        ("/meshes/0/primitives/0/attributes/NORMAL", json!(99)),
        ("/meshes/0/primitives/0/attributes/TEXCOORD_0", json!(-1)),
        ("/materials/0/alphaMode", json!("blend")),
        ("/materials/0/alphaCutoff", json!(-1)),
        ("/materials/0/doubleSided", json!(1)),
        ("/materials/0/pbrMetallicRoughness/baseColorFactor", json!([1, 0, 0])),
        ("/materials/0/pbrMetallicRoughness/metallicFactor", json!("NaN")),
        ("/materials/0/normalTexture/index", json!(9)),
        ("/textures/0/source", json!(9)),
        ("/samplers/0/wrapS", json!(0)),
        ("/samplers/0/minFilter", json!(-1)),
        ("/cameras/0/perspective/yfov", json!(45)),
        ("/extensions/KHR_lights_punctual/lights/0/type", json!("area")),
        ("/extensions/KHR_lights_punctual/lights/0/intensity", json!(-5)),
        ("/animations/0/channels/0/sampler", json!(9)),
        ("/animations/0/channels/0/target/path", json!("colour")),
        ("/animations/0/samplers/0/interpolation", json!("cubicspline")),
    ] {
        let summary = changed(pointer, value).summary();
        assert_eq!((summary.triangles, summary.bounds), (sound.triangles, sound.bounds), "{pointer}");
        assert_mentions(summary.warnings.join("\n"), &[&place(pointer)]);
    }
}

#[test]
fn a_flaw_that_would_give_wrong_geometry_is_an_error() {
    for (pointer, value) in [
        ("/scenes/0/nodes/0", json!(99)),
        ("/nodes/0/mesh", json!(99)),
        ("/nodes/0/mesh", json!(0.5)),
        ("/nodes/0/skin", json!(99)),
        ("/nodes/1/translation", json!([1, 2])),
        ("/nodes/2/scale", json!([1, null, 1])),
        ("/nodes/3/matrix", json!([1, 0, 0])),
        ("/meshes/0/primitives/0/mode", json!(7)),
        ("/meshes/0/primitives/0/indices", json!(99)),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(99)),
        ("/accessors/0/bufferView", json!(99)),
        ("/accessors/0/count", json!(99)),
        ("/accessors/0/type", json!("VEC2")),
        ("/accessors/0/componentType", json!(1)),
        ("/bufferViews/0/buffer", json!(99)),
        ("/bufferViews/0/byteStride", json!(4)),
        ("/skins/0/joints/0", json!(99)),
    ] {
        changed(pointer, value).assert_refused(&[&place(pointer)]);
    }
}

#[test]
fn text_that_is_nearly_json_is_read_where_its_meaning_is_clear() {
    let with_node = |members: &str| Gltf::triangle().text().replace("\"mesh\": 0", &format!("\"mesh\": 0, {members}"));
    let deep = format!("\"extras\": {}{}", "[".repeat(500), "]".repeat(500));
    for (members, name) in [("", None), ("/* the door */ \"name\": \"a\" // b\n", Some("a")), (&deep, None)] {
        let summary = load_text(with_node(members)).unwrap();
        assert_eq!((summary.triangles, summary.warnings), (1, vec![]));
        assert_eq!(summary.node_names.first().map(String::as_str), name);
    }
    let summary = load_text(with_node("\"weights\": [NaN, -Infinity]")).unwrap();
    assert_mentions(summary.warnings.concat(), &["nodes[0].weights", "NaN"]);
    assert_mentions(load_text(with_node("\"scale\": [1, NaN, 1]")).unwrap_err(), &["nodes[0].scale"]);

    let too_deep = format!("\"extras\": {}", "[".repeat(100_000));
    for (members, mention) in [
        ("\"scale\": [1, 1 1]", "\"scale\": [1, 1"),
        ("\"name\": \"C:\\models\"", "\"name\": \"C:\\"),
        ("\"name\": \"a\tb\"", "control character"),
        ("\"name\": \"\\ud83d\"", "escape"),
        (&too_deep, "nesting"),
    ] {
        assert_mentions(load_text(with_node(members)).unwrap_err(), &["model.gltf", "line", mention]);
    }
    let unmarked = Vec::from_iter(Gltf::triangle().text().encode_utf16().flat_map(u16::to_le_bytes));
    assert_mentions(load_text(unmarked).unwrap_err(), &["model.gltf", "save the file as UTF-8"]);
}

#[test]
fn a_flaw_in_every_object_is_one_warning() {
    let mut file = Gltf::triangle();
    for _ in 0..500 {
        file.root(json!({"camera": -1}));
    }
    assert_eq!(file.summary().warnings, ["nodes[1].camera and 499 more: -1 is taken as none"]);
}

#[test]
fn a_missing_texture_is_looked_for_in_subfolders() {
    let (folder, mut file) = (Folder::new(), Gltf::triangle());
    file.add("images", json!({"uri": "D:\\art\\oak\\Wood.png"}));
    file.add("textures", json!({"source": 0}));
    file.set_material(json!({"normalTexture": {"index": 0}}));
    let path = folder.write("scene/model.glb", file.glb());
    let images = || Scene::load(&path).unwrap().summary().images;

    folder.write("beside/wood.png", png([9; 4]));
    assert_eq!(images(), 0, "the search left the scene's folder");
    folder.write("scene/ash/wood.png", "not the one that is meant");
    folder.write("scene/textures/oak/wood.png", png([9; 4]));
    assert_eq!(images(), 1);
    assert_mentions(Scene::load(&path).unwrap().summary().warnings.concat(), &["images[0].uri", "subfolder"]);
}
