use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec3, vec3};
use serde_json::json;

use super::gltf::Gltf;
use crate::scene::{Pose, Scene};
use crate::settings::SceneSettings;

/// Hips at a height of `size`, and a head half of that above them.
#[derive(Clone, Copy)]
struct Rig {
    prefix: &'static str,
    size: f32,
    /// The armature's, which the joints undo.
    turn: Quat,
    scale: f32,
}

const PLAIN: Rig = Rig { prefix: "", size: 1.0, turn: Quat::IDENTITY, scale: 1.0 };

impl Rig {
    fn in_armature(self, point: Vec3) -> Vec3 {
        self.turn.inverse() * point * self.size / self.scale
    }

    fn neck(self) -> Vec3 {
        Vec3::Y * 0.5 * self.size / self.scale
    }

    /// The head is node 1, and the hips are node 2.
    fn figure(self) -> Gltf {
        let mut file = Gltf::triangle();
        let [head, hips] = ["Head", "Hips"].map(|name| format!("{}{name}", self.prefix));
        // A mesh with the name of a joint, which comes first.
        file.json["nodes"][0]["name"] = head.as_str().into();
        file.add("nodes", json!({"name": head, "translation": self.neck()}));
        let (translation, rotation) = (self.in_armature(Vec3::Y), self.turn.inverse());
        file.add("nodes", json!({"name": hips, "translation": translation, "rotation": rotation, "children": [1]}));
        file.root(
            json!({"name": "Armature", "rotation": self.turn, "scale": Vec3::splat(self.scale), "children": [2]}),
        );
        file
    }

    /// It steps ahead by its size and bows by a quarter turn. As exporters do, it keys the neck's length too.
    fn bow(self) -> Gltf {
        let mut file = self.figure();
        let target = |node: usize, path: &str| json!({"node": node, "path": path});
        let place = self.in_armature(Vec3::Y + Vec3::Z).to_array();
        file.animate(target(2, "translation"), "CUBICSPLINE", &[0.0], &[[0.0; 3], place, [0.0; 3]]);
        let bent = self.turn.inverse() * Quat::from_rotation_x(FRAC_PI_2);
        file.animate(target(2, "rotation"), "LINEAR", &[0.0], &[bent.to_array()]);
        file.animate(target(1, "translation"), "LINEAR", &[0.0], &[self.neck().to_array()]);
        file
    }
}

#[test]
fn a_clip_from_another_file_fits_a_rig_of_any_size_unit_and_up_axis() {
    let mixamo = Rig { prefix: "mixamorig:", turn: Quat::from_rotation_x(FRAC_PI_2), scale: 0.01, ..PLAIN };
    let folder = tempfile::tempdir().unwrap();
    let settings = SceneSettings { clips: vec![folder.path().join("bow.glb")], ..Default::default() };
    for (source, target) in [(PLAIN, PLAIN), (mixamo, mixamo), (mixamo, PLAIN), (PLAIN, Rig { size: 3.0, ..mixamo })] {
        let mut clip = source.bow().json;
        let (mut samplers, mut channels) = (Vec::new(), Vec::new());
        for (index, part) in clip["animations"].as_array().unwrap().iter().enumerate() {
            samplers.push(part["samplers"][0].clone());
            channels.push(json!({"sampler": index, "target": part["channels"][0]["target"]}));
        }
        clip["animations"] = json!([{"samplers": samplers, "channels": channels}]);
        std::fs::write(&settings.clips[0], Gltf { json: clip, ..source.bow() }.glb()).unwrap();

        let scene = Scene::from_bytes_with(&target.figure().glb(), &settings).unwrap();
        let head = Pose::new(&scene, "bow").unwrap().world(scene.nth_node(3)).translation;
        assert!(Vec3::from(head).abs_diff_eq(vec3(0.0, 1.0, 1.5) * target.size, 1e-4), "{head}");
        assert_eq!(scene.warnings, [""; 0]);
    }
}
