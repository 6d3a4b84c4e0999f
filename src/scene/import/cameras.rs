//! Turns camera nodes into viewpoints.

use std::f32::consts::PI;

use glam::Vec3;

use super::field::Field;
use super::importer::Importer;
use super::tree::ImportedNode;
use crate::Camera;
use crate::scene::model::camera::{FOV_DEGREES, Mount};
use crate::scene::{NamedCamera, NodeId, Pose};

const DEFAULT_FOV_DEGREES: f32 = 60.0;

#[derive(Clone, Copy)]
enum Lens {
    Perspective { fov_degrees: f32 },
    Orthographic { half_height: f32 },
}

impl Importer<'_> {
    /// Notes which nodes of the default scene hold each camera.
    pub(super) fn find_cameras(&mut self, nodes: &[ImportedNode]) {
        for (source, node) in self.root.get("nodes").items().zip(nodes).filter(|(_, node)| node.in_scene) {
            if let Some(camera) = source.get("camera").follow_optional(&self.root.get("cameras")) {
                self.users.cameras.entry(camera.index()).or_default().push(node.id);
            }
        }
    }

    /// Adds the cameras that were found, in the order of the file's list of cameras.
    pub(super) fn import_cameras(&mut self) {
        let pose = Pose::rest(&self.scene);
        for source in self.root.get("cameras").items() {
            let lens = read_lens(&source);
            for node in self.users.cameras.remove(&source.index()).unwrap_or_default() {
                self.add_camera(&source, lens, node, &pose);
            }
        }
    }

    fn add_camera(&mut self, source: &Field, lens: Lens, node: NodeId, pose: &Pose) {
        let world = pose.world(node);
        let (eye, forward) = (Vec3::from(world.translation), Mount::forward(world));
        // glTF gives only a direction. An orbit needs a point, and one as deep as the subject serves best.
        let subject = self.scene.geometry_sample().subject;
        let depth = (subject.center() - eye).dot(forward).max(subject.radius() / 4.0).max(eye.length() * 1e-3);
        let usual = Camera::new(Vec3::ZERO, Vec3::NEG_Z);
        let lens = match lens {
            Lens::Perspective { fov_degrees } => Camera { fov_degrees, ..usual },
            Lens::Orthographic { half_height } => Camera { ortho_height: Some(2.0 * half_height), ..usual },
        };
        let mount = Mount { node, depth };
        let camera = mount.camera(world, lens);
        if let Err(error) = camera.validate() {
            return source.warn(format_args!("it is left out: {error}"));
        }
        let name = source.get("name").or(self.scene.nodes[node].name.as_str()).to_owned();
        self.scene.cameras.push(NamedCamera { name, mount: Some(mount), camera });
    }
}

/// The object that is there tells the kind of camera, whatever its `type` says.
fn read_lens(camera: &Field) -> Lens {
    let (perspective, orthographic) = (camera.get("perspective"), camera.get("orthographic"));
    let is_orthographic =
        orthographic.exists() && (!perspective.exists() || camera.get("type").or("") == "orthographic");
    let lens = if is_orthographic { orthographic } else { perspective };
    lens.tolerate(lens.get("znear").require::<f32>(), "the near plane follows from the scene's scale in any case");
    if is_orthographic {
        let half_height = lens.tolerate(lens.get("ymag").require::<f32>(), "1 is used");
        return Lens::Orthographic { half_height: half_height.map_or(1.0, f32::abs) };
    }
    let yfov = lens.get("yfov");
    let degrees = match lens.tolerate(yfov.require::<f32>(), "60° is used") {
        Some(angle) if angle > PI => {
            yfov.warn("an angle above π cannot be in radians, and is taken as degrees");
            angle
        }
        Some(angle) if angle > 0.0 => angle.to_degrees(),
        Some(_) => {
            yfov.warn("it is not above 0; 60° is used");
            DEFAULT_FOV_DEGREES
        }
        None => DEFAULT_FOV_DEGREES,
    };
    Lens::Perspective { fov_degrees: degrees.clamp(*FOV_DEGREES.start(), *FOV_DEGREES.end()) }
}
