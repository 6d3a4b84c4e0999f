//! Samples the scene's triangles in the rest pose. Scale, framing and exposure are judged from the sample.

use std::collections::HashMap;

use glam::DVec3;

use super::transparency::TransparencyTest;
use crate::scene::model::facet::{Facet, area_vector};
use crate::scene::{GeometrySample, Mesh, MeshId, Placement, Pose, Scene};

/// About how many triangles are sampled, however large the scene is.
const SAMPLE_SIZE: u64 = 100_000;

/// Lines and points have no area, but must be framed. Those of a mesh count as a square of this share of its radius.
const LINE_WIDTH: f32 = 0.3;

/// A triangle of a mesh, and how many times its own area it stands for.
struct Pick {
    triangle: [u32; 3],
    weight: f32,
}

impl Scene {
    pub(crate) fn geometry_sample(&self) -> &GeometrySample {
        self.derived.sample.get_or_init(|| {
            let mut facets = self.sample_facets();
            // The inside of an outline would pass for a floor.
            let is_model = |placement: &Placement| !self.primitives[placement.mesh].is_outline_shell;
            facets.retain(|facet| is_model(&facet.placement));
            let backdrop = self.split_off_backdrop(&mut facets);
            let pieces = self.placements().filter(is_model).count().saturating_sub(backdrop.placements.len());
            GeometrySample { backdrop, ..GeometrySample::of(facets, pieces) }
        })
    }

    fn sample_facets(&self) -> Vec<Facet> {
        let pose = Pose::rest(self);
        let share = SAMPLE_SIZE as f64 / self.triangles_drawn().max(1) as f64;
        // A small mesh, such as the ground, is taken whole unless there are very many.
        let least = (SAMPLE_SIZE as usize / self.placements().count().max(1)).clamp(2, 256);
        let mut picks: HashMap<MeshId, Vec<Pick>> = HashMap::new();
        let (mut facets, mut transparency, fading) = (Vec::new(), TransparencyTest::default(), self.fading_materials());
        for placement @ Placement { node, mesh } in self.placements() {
            let primitive = &self.primitives[mesh];
            let quota = ((primitive.mesh.triangle_count() as f64 * share) as usize).max(least);
            let double_sided = self.materials[primitive.material].double_sided;
            let mirrored = pose.is_mirrored(self, node, mesh);
            let width = LINE_WIDTH * primitive.bounds.transformed(&pose.world(node)).radius();
            let line_area = width * width / primitive.mesh.triangle_count() as f32;
            for pick in picks.entry(mesh).or_insert_with(|| pick_triangles(&primitive.mesh, quota)) {
                let material = &self.materials[primitive.material];
                if !fading.contains(&primitive.material)
                    && transparency.is_invisible(self, &primitive.mesh, material, pick.triangle)
                {
                    continue;
                }
                let mut corners = pick.triangle.map(|vertex| pose.vertex_position(self, placement, vertex as usize));
                if mirrored {
                    corners.swap(1, 2);
                }
                let doubled_area =
                    if primitive.mesh.is_lines { DVec3::X * f64::from(line_area) } else { area_vector(corners) };
                let area = (doubled_area.length() / 2.0) as f32 * pick.weight;
                if area.is_normal() {
                    let normal = doubled_area.normalize().as_vec3();
                    facets.push(Facet { corners, normal, area, double_sided, placement, vertices: pick.triangle });
                }
            }
        }
        facets
    }
}

/// Picks at even steps of a measure that is half area and half count, so as to miss neither a large triangle nor a
/// small, detailed part.
fn pick_triangles(mesh: &Mesh, quota: usize) -> Vec<Pick> {
    let triangles = mesh.indices.as_chunks::<3>().0;
    if triangles.len() <= quota || mesh.is_lines {
        let step = triangles.len().div_ceil(quota);
        return triangles.iter().step_by(step).map(|&triangle| Pick { triangle, weight: step as f32 }).collect();
    }
    let area = |triangle: &[u32; 3]| area_vector(triangle.map(|vertex| mesh.positions[vertex as usize])).length();
    let total: f64 = triangles.iter().map(area).sum();
    let (mut picks, mut progress, mut passed_area) = (Vec::new(), 0.0, 0.0);
    for triangle in triangles {
        let own_area = area(triangle);
        passed_area += own_area;
        progress += (own_area / total + 1.0 / triangles.len() as f64) / 2.0 * quota as f64;
        if progress >= 1.0 && own_area > 0.0 {
            picks.push(Pick { triangle: *triangle, weight: (passed_area / own_area) as f32 });
            (progress, passed_area) = (progress.fract(), 0.0);
        }
    }
    picks
}
