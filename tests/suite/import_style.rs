//! The style of a material or a node in its glTF `extras`.

use serde_json::{Value, json};
use texel_splat::settings::{LineColor, MaterialStyle, NodeStyle, Particles, Ramp, Srgb};
use texel_splat::{Scene, Size};

use crate::support::gltf::{Gltf, png};
use crate::support::studio::Studio;
use crate::support::{Folder, assert_mentions};

fn load(extras: Value) -> Scene {
    let (folder, mut file) = (Folder::new(), Gltf::triangle());
    file.set_material(json!({"name": "Cape", "doubleSided": true, "extras": extras}));
    folder.write("ramps/red.png", png([200, 10, 20, 255]));
    Scene::load(folder.write("a.glb", file.glb())).unwrap()
}

fn style_of(scene: &Scene) -> MaterialStyle {
    let (size, mut studio) = (Size::new(16, 16), Studio::sized(Size::new(16, 16), ""));
    studio.shoot(scene, &scene.default_camera(size, 60.0));
    let pick = (0..256).find_map(|pixel| studio.renderer().pick(scene, pixel % 16, pixel / 16).unwrap()).unwrap();
    scene.material(pick.material).unwrap().style.clone()
}

#[test]
fn extras_style_a_material_as_an_object_or_as_flat_properties_and_a_bad_key_costs_only_itself() {
    let scene = load(json!({
        "texel_splat": {"steps": 4.0, "ramp": "ramps/red.png", "crease": 9, "silhouete": 1},
        "texel_splat.outline_color": [1.0, 0.2159, 0.0, 1.0],
        "texel_splat.enabled": 1,
        "another tool": {"steps": 7},
    }));
    let mut expected = MaterialStyle::default();
    (expected.steps, expected.enabled) = (Some(4), Some(true));
    expected.ramp = Some(Ramp::Colors(vec![Srgb([200, 10, 20])]));
    expected.outline_color = Some(LineColor::Ink(Srgb([255, 128, 0])));
    assert_eq!(style_of(&scene), expected);
    assert_eq!(scene.summary().material_names, ["Cape"]);
    let warnings = scene.summary().warnings.join("\n");
    assert_mentions(warnings, &["materials[0].extras.texel_splat.crease", "from 0 to 4", "did you mean `silhouette`"]);

    let warnings = load(json!({"texel_splat": {"ramp": "lost.png"}})).summary().warnings.join("\n");
    assert_mentions(warnings, &["lost.png", "not found"]);
}

#[test]
fn extras_make_a_node_an_emitter_and_a_bad_key_is_named() {
    let mut file = Gltf::triangle();
    let style = json!({"emit": "Smoke", "count": 30.0, "casts_shadows": 0, "opacity": 2, "hieght": 1});
    file.root(json!({"name": "chimney", "extras": {"texel_splat": style, "texel_splat.color": "#808080"}}));
    let folder = Folder::new();
    let scene = Scene::load(folder.write("a.glb", file.glb())).unwrap();
    let mut expected = NodeStyle::default();
    (expected.emit, expected.count) = (Some(Particles::Smoke), Some(30));
    (expected.casts_shadows, expected.color) = (Some(false), Some(Srgb([128; 3])));
    assert_eq!(scene.node_style(scene.find_node("chimney").unwrap()), Some(expected));
    let warnings = scene.summary().warnings.join("\n");
    assert_mentions(warnings, &["nodes[1].extras.texel_splat.opacity", "from 0 to 1", "did you mean `height`"]);
}
