//! What every command does as it loads a scene.

use serde_json::json;
use texel_splat::glam::{Vec3, vec3};

use super::Workspace;
use crate::support::assert_mentions;
use crate::support::gltf::Gltf;
use crate::support::stage::{block, floor, joined};

const RENDER: &str = "render -o a.png --size 32x32 --probe-size 48 --mode direct --show albedo";

#[test]
fn each_command_takes_the_parts_that_flags_or_settings_choose() {
    let (workspace, mut file) = (Workspace::new(), Gltf::triangle());
    file.json["nodes"][0]["name"] = "body".into();
    let prop = file.add("nodes", json!({"name": "prop", "mesh": 0}));
    file.add("scenes", json!({"name": "Armed", "nodes": [0, prop]}));
    workspace.folder.write("figure.glb", file.glb());
    file.animate(json!({"node": 0, "path": "scale"}), "LINEAR", &[0.0, 0.5], &[[1.0; 3], [2.0; 3]]);
    workspace.folder.write("rig/Grow.glb", file.glb());
    workspace.folder.write("rig/a.toml", "[scene]\nclips = ['Grow.glb']");

    let info = |options: &str| workspace.run(&format!("info figure.glb --json {options}")).exits(0).json();
    assert_eq!(info("--scene Armed")["node_names"], json!(["body", "prop"]));
    let chosen = info("--scene 1 --hide b* --clips rig/Grow.glb");
    assert_eq!((&chosen["node_names"], &chosen["animations"]), (&json!(["prop"]), &json!(["Grow"])));

    workspace.run("sprites figure.glb -o s.png --size 16x16 --directions 1 --config rig/a.toml").exits(0);
    assert_mentions(String::from_utf8(workspace.folder.read("s.json")).unwrap(), &["Grow_S"]);
    for command in [RENDER, "sprites -o s.png", "bench", "stability", "smoke", "info"] {
        workspace.run(&format!("{command} figure.glb --variant Red")).fails(1, &["figure.glb", "no variant \"Red\""]);
    }
    workspace.run(&format!("{RENDER} --hide pond")).fails(2, &["need a glTF file"]);
}

#[test]
fn a_unit_other_than_metres_is_announced() {
    let workspace = Workspace::new();
    for (name, meter) in [("m.glb", 1.0), ("cm.glb", 100.0)] {
        let house = joined([floor(Vec3::ZERO, 9.0 * meter), block(Vec3::Y * 2.0 * meter, vec3(3.0, 2.0, 3.0) * meter)]);
        workspace.folder.write(name, Gltf::of_mesh(&house).glb());
    }
    for command in ["info", RENDER] {
        assert_mentions(workspace.run(&format!("{command} cm.glb")).exits(0).stderr, &["cm.glb", "centimetres"]);
    }
    assert_eq!(workspace.run("info m.glb").exits(0).stderr, "");
    assert_eq!(workspace.run("info cm.glb --json").json()["units_per_meter"], 100.0);
}
