//! Finds the glowing meshes that have a lamp inside: flames, bulbs and the panes of lanterns.

use glam::Vec3;

use crate::scene::{Bvh, LightKind, Pose, Scene};

/// A glowing mesh with a larger radius, in cells, is a room and not a lamp's body.
const LARGEST_FLAME: f32 = 1.0;

impl Scene {
    /// Has their materials cast no shadows, unless their styles say so. The lamps would light nothing.
    pub(crate) fn unshade_flames(&mut self) {
        let pose = Pose::rest(self);
        let is_lamp = |&node: &_| pose.light(node).is_some_and(|light| light.kind != LightKind::Directional);
        let lamps =
            Vec::from_iter(self.nodes.keys().filter(is_lamp).map(|node| Vec3::from(pose.world(node).translation)));
        if lamps.is_empty() {
            return;
        }
        let glowing = Vec::from_iter(self.placements().filter(|placement| {
            let material = &self.materials[self.primitives[placement.mesh].material];
            material.emission != Vec3::ZERO && material.emission_texture.is_none()
        }));
        let boxes = Vec::from_iter(glowing.iter().map(|&placement| pose.bounds(self, placement)));
        let (bvh, mut flames) = (Bvh::of_instances(&boxes), Vec::new());
        for lamp in lamps {
            bvh.walk(
                |bounds| lamp.clamp(bounds.min, bounds.max) == lamp,
                |index| flames.extend((boxes[index].radius() <= LARGEST_FLAME * self.scale().cell).then_some(index)),
            );
        }
        for index in flames {
            self.materials[self.primitives[glowing[index].mesh].material].style.casts_shadows.get_or_insert(false);
        }
    }
}
