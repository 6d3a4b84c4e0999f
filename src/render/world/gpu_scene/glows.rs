//! Glowing things that move. The irradiance volume has only static surfaces, so each of these stands in as a lamp.

use std::collections::{BTreeMap, HashMap};
use std::f32::consts::PI;

use glam::Vec3;

use super::geometry::ShapeKey;
use super::instances::Instances;
use crate::render::shaders::constants::InstanceFlags;
use crate::render::world::changes::Sphere;
use crate::scene::Pose;
use crate::{Bounds, MeshId, NodeId, Scene, Texture};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Glow {
    pub body: Sphere,
    /// What it gives a white surface at a distance of 1.
    pub color: Vec3,
}

/// A mesh's area, with each part weighted by its emission texture.
struct GlowingArea {
    shape: ShapeKey,
    texture: Option<Texture>,
    area: Vec3,
}

#[derive(Default)]
pub struct Glows {
    pub by_node: BTreeMap<NodeId, Glow>,
    /// Whether that differs from the last frame's.
    pub has_changed: bool,
    areas: HashMap<MeshId, GlowingArea>,
}

impl Glows {
    /// After the instances have followed the `changed` nodes.
    pub fn follow(&mut self, scene: &Scene, pose: &Pose, instances: &Instances, changed: &[NodeId]) {
        self.has_changed = false;
        for node in &pose.removed_nodes {
            self.has_changed |= self.by_node.remove(node).is_some();
        }
        for &node in changed {
            let glow = self.glow_at(node, scene, pose, instances);
            let last = match glow {
                Some(glow) => self.by_node.insert(node, glow),
                None => self.by_node.remove(&node),
            };
            self.has_changed |= last != glow;
        }
        self.areas.retain(|&mesh, _| scene.primitives.contains_key(mesh));
    }

    fn glow_at(&mut self, node: NodeId, scene: &Scene, pose: &Pose, instances: &Instances) -> Option<Glow> {
        let (mut bounds, mut color) = (Bounds::EMPTY, Vec3::ZERO);
        for &instance in instances.at(node) {
            let (record, placed) = (&instances.records[instance as usize], instances.placed(instance));
            let material = pose.material(scene, scene.primitives[placed.mesh].material);
            if !record.flags.contains(InstanceFlags::DYNAMIC) || material.emission == Vec3::ZERO || material.unlit {
                continue;
            }
            let (shape, texture) = (placed.shape, material.emission_texture);
            let measure = || GlowingArea { shape, texture, area: scene.glowing_area(placed.mesh) };
            let known = self.areas.entry(placed.mesh).or_insert_with(measure);
            if (known.shape, known.texture) != (shape, texture) {
                *known = measure();
            }
            let scale_squared = record.transform().matrix3.determinant().abs().powf(2.0 / 3.0);
            // A convex body shows a quarter of its area, on average.
            color += material.emission * known.area * scale_squared / (4.0 * PI);
            bounds = bounds.union(record.bounds());
        }
        (color.max_element() > 0.0).then(|| Glow { body: Sphere::around(bounds), color })
    }
}
