//! Turns camera nodes into viewpoints.

use glam::{Affine3A, Vec3};
use gltf::json;

use super::Importer;
use super::document::{lookup, number};
use super::fault::Outcome;
use super::nodes::ImportedNode;
use crate::Camera;
use crate::scene::{NamedCamera, Pose};

impl Importer<'_> {
    /// Adds the default scene's cameras, in the order of the file's list of cameras.
    pub(super) fn import_cameras(&mut self, nodes: &[ImportedNode], pose: &Pose) -> Outcome<()> {
        let placed = self.document.nodes.iter().zip(nodes).filter(|(_, imported)| imported.in_scene);
        let mut placed: Vec<_> =
            placed.filter_map(|(node, imported)| Some((number(node.camera)?, imported.id))).collect();
        placed.sort_by_key(|&(camera, _)| camera);
        for (index, node) in placed {
            let source = lookup("camera", &self.document.cameras, index)?;
            let camera = self.viewpoint(source, pose.world(node));
            if let Err(error) = camera.validate() {
                self.warnings.add(format!("camera {index} is left out: {error}"));
                continue;
            }
            let node_name = self.scene.nodes[node.0].name.clone();
            let name = source.name.clone().unwrap_or_else(|| node_name.clone());
            let orthographic = source.perspective.is_none();
            if orthographic {
                self.warnings.add("orthographic cameras are approximated by perspective ones");
            }
            self.scene.cameras.push(NamedCamera { name, node_name: Some(node_name), orthographic, camera });
        }
        Ok(())
    }

    fn viewpoint(&self, source: &json::Camera, world: Affine3A) -> Camera {
        let eye = Vec3::from(world.translation);
        let forward = world.transform_vector3(Vec3::NEG_Z).normalize_or(Vec3::NEG_Z);
        // glTF gives only a direction. An orbit needs a point, and one as deep as the subject serves best.
        let subject = self.scene.survey().subject;
        let depth = (subject.center() - eye).dot(forward).max(subject.radius() / 4.0).max(eye.length() * 1e-3);
        let fov_degrees = match (&source.perspective, &source.orthographic) {
            (Some(lens), _) => lens.yfov.to_degrees().clamp(1.0, 170.0),
            (None, Some(lens)) => (2.0 * lens.ymag.abs().atan2(depth)).to_degrees().clamp(5.0, 120.0),
            (None, None) => f32::NAN,
        };
        let up = world.transform_vector3(Vec3::Y).normalize_or(Vec3::Y);
        Camera { eye, look_at: eye + forward * depth, up, fov_degrees }
    }
}
