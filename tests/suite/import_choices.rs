//! The choice of scene and variant, hidden nodes, and the names of clips from other files.

use serde_json::json;
use texel_splat::glam::{Vec3, Vec4};
use texel_splat::{Result, Scene, Settings};

use crate::support::gltf::{Gltf, pointer};
use crate::support::{Folder, assert_mentions};

fn load(file: &Gltf, assignments: &[&str]) -> Result<Scene> {
    let mut settings = Settings::default();
    assignments.iter().for_each(|assignment| settings.set(assignment).unwrap());
    Scene::from_bytes_with(&file.glb(), &settings.scene)
}

#[test]
fn a_scene_is_chosen_by_name_or_index() {
    let mut file = Gltf::triangle();
    let far = file.add("nodes", json!({"mesh": 0, "translation": [5, 0, 0]}));
    file.add("scenes", json!({"name": "Far", "nodes": [far]}));
    for (choice, x) in [("", 0.0), ("0", 0.0), ("1", 5.0), ("Far", 5.0)] {
        let summary = load(&file, &[&format!("scene.select={choice}")]).unwrap().summary();
        assert_eq!((summary.triangles, summary.bounds.min.x), (1, x), "{choice}");
        assert_eq!(summary.scenes, ["", "Far"]);
    }
    assert_mentions(load(&file, &["scene.select=2"]).unwrap_err(), &["\"2\"", "1 \"Far\""]);
}

#[test]
fn a_variant_changes_the_materials_that_it_maps() {
    let mut file = Gltf::triangle();
    let colored = |color: Vec4| json!({"pbrMetallicRoughness": {"baseColorFactor": color}});
    file.set_material(colored(Vec4::X));
    let mappings = json!([{"material": file.add("materials", colored(Vec4::Z)), "variants": [0, 2]}]);
    file.primitive()["extensions"] = json!({"KHR_materials_variants": {"mappings": mappings}});
    let variants = ["Night", "Plain", "Sea"].map(|name| json!({"name": name}));
    file.json["extensions"] = json!({"KHR_materials_variants": {"variants": variants}});
    file.json["extensionsRequired"] = json!(["KHR_materials_variants"]);
    file.json["nodes"][0]["name"] = "shoe".into();
    for (choice, color) in [("", Vec4::X), ("Night", Vec4::Z), ("Plain", Vec4::X), ("2", Vec4::Z)] {
        let scene = load(&file, &[&format!("scene.variant={choice}")]).unwrap();
        let mesh = scene.meshes(scene.find_node("shoe").unwrap()).unwrap()[0];
        assert_eq!(scene.material(scene.material_of(mesh).unwrap()).unwrap().base_color, color, "{choice}");
        assert_eq!(scene.summary().warnings, [""; 0]);
    }
    assert_mentions(load(&file, &["scene.variant=Day"]).unwrap_err(), &["variant \"Day\"", "\"Night\""]);
}

#[test]
fn hidden_nodes_leave_with_their_descendants_whatever_a_clip_says() {
    let mut file = Gltf::triangle();
    file.json["meshes"][0]["name"] = "Body".into();
    let gem = file.add("nodes", json!({"name": "Gem", "mesh": 0, "translation": [0, 9, 0]}));
    let sword = file.root(json!({"name": "Sword [L]", "mesh": 0, "children": [gem]}));
    file.root(json!({"name": "Shield_Round.001", "mesh": 0}));
    file.animate(pointer(&format!("/nodes/{sword}/extensions/KHR_node_visibility/visible")), "STEP", &[0.0], &[[1.0]]);
    for (patterns, left) in [
        ("['Sword [L]']", &["Shield_Round.001"][..]),
        ("S*", &[]),
        ("*_*.0*1,Gem", &["Sword [L]"]),
        ("Gem*m", &["Gem", "Shield_Round.001", "Sword [L]"]),
    ] {
        let summary = load(&file, &[&format!("scene.hide={patterns}")]).unwrap().summary();
        assert_eq!(summary.node_names, left);
        assert_eq!(summary.triangles, 1 + left.len() as u64);
        assert_eq!(summary.bounds.max, Vec3::X + Vec3::Y * if left.contains(&"Gem") { 10.0 } else { 1.0 });
        assert_eq!(summary.warnings.len(), usize::from(left.len() == 3), "{:?}", summary.warnings);
    }
    assert_eq!(load(&file, &["scene.hide=Body"]).unwrap().summary().triangles, 3);
    assert_mentions(load(&file, &["scene.hide=gem"]).unwrap_err(), &["\"gem\"", "did you mean \"Gem\""]);
}

#[test]
fn added_clips_get_names_that_tell_them_apart_and_a_useless_file_is_refused() {
    let rig = |joint: &str, clip: &str| {
        let mut file = Gltf::triangle();
        file.json["nodes"][0]["name"] = joint.into();
        file.animate(json!({"node": 0, "path": "scale"}), "LINEAR", &[0.0, 1.0], &[[1.0; 3], [2.0; 3]]);
        file.json["animations"][0]["name"] = clip.into();
        file
    };
    let (folder, figure) = (Folder::new(), rig("Hips", "Idle"));
    let with = |files: &[(&str, Gltf)]| {
        let paths = Vec::from_iter(files.iter().map(|(name, file)| folder.write(name, file.glb())));
        load(&figure, &[&format!("scene.clips={}", json!(paths))])
    };
    let files = [
        ("Walking.glb", rig("mixamorig:Hips", "Armature|mixamo.com|Layer0")),
        ("more/Walking.glb", rig("mixamorig1Hips", "")),
        ("a.glb", rig("Hips", "Run")),
        ("Rest.glb", rig("hips", "Idle")),
    ];
    assert_eq!(with(&files).unwrap().summary().animations, ["Idle", "Walking", "Walking 2", "Run", "Rest"]);
    assert_mentions(with(&[("dog.glb", rig("Tail", "Wag"))]).unwrap_err(), &["dog.glb", "no \"Tail\""]);
    assert_mentions(with(&[("still.glb", Gltf::triangle())]).unwrap_err(), &["still.glb", "no clips"]);
    assert_mentions(load(&figure, &["scene.clips=gone.glb"]).unwrap_err(), &["gone.glb"]);
}
