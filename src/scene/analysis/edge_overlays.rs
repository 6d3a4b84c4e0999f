//! Finds the edges that a modelling tool draws over its faces, and exports as lines with no colour of their own.
//!
//! They would be white and unlit, and glare over the outlines that are drawn there anyway.

use glam::{Vec3, Vec4};

use crate::scene::{Bounds, Bvh, MeshId, Placement, Pose, Scene};

/// Lines of each mesh, and the share of them that must be edges of triangles.
const SAMPLES: usize = 32;
const LEAST_EDGE_SHARE: f32 = 0.75;
/// A line's end is at a corner within this share of its length.
const TOLERANCE: f32 = 0.02;
/// These bound the time for any file.
const MOST_MESHES: usize = 1 << 10;
const MOST_TESTS: usize = 30_000_000;

struct Sample {
    mesh: MeshId,
    ends: [Vec3; 2],
}

impl Sample {
    fn reach(&self) -> f32 {
        TOLERANCE * self.ends[0].distance(self.ends[1])
    }

    fn is_edge_of(&self, corners: [Vec3; 3]) -> bool {
        self.ends.iter().all(|end| corners.iter().any(|corner| corner.distance(*end) < self.reach()))
    }
}

impl Scene {
    pub(crate) fn edge_overlays(&self) -> Vec<MeshId> {
        let plain =
            Vec::from_iter(self.primitives.keys().filter(|&mesh| self.is_of_plain_lines(mesh)).take(MOST_MESHES));
        if plain.is_empty() {
            return plain;
        }
        let pose = Pose::rest(self);
        let samples = Vec::from_iter(plain.into_iter().flat_map(|mesh| self.sample_lines(&pose, mesh)));
        let start_of = |it: &Sample| Bounds::around([it.ends[0]]).grown(it.reach());
        let bvh = Bvh::of_instances(&Vec::from_iter(samples.iter().map(start_of)));
        let (mut is_edge, mut tests) = (vec![false; samples.len()], 0);
        let solids = self.placements().filter(|placement| !self.primitives[placement.mesh].mesh.is_lines);
        let triangles = solids.flat_map(|placement| {
            (0..self.primitives[placement.mesh].mesh.triangle_count()).map(self.posed_triangles(&pose, placement))
        });
        for corners in triangles {
            let bounds = Bounds::around(corners);
            bvh.walk(
                |it| it.meets(bounds),
                |sample| {
                    tests += 1;
                    is_edge[sample] |= samples[sample].is_edge_of(corners);
                },
            );
            tests += 1;
            if tests > MOST_TESTS {
                break;
            }
        }
        let verdicts = Vec::from_iter(samples.iter().map(|sample| sample.mesh).zip(is_edge));
        let is_overlay = |of_mesh: &&[(MeshId, bool)]| {
            of_mesh.iter().filter(|(_, is_edge)| *is_edge).count() as f32 >= LEAST_EDGE_SHARE * of_mesh.len() as f32
        };
        verdicts.chunk_by(|a, b| a.0 == b.0).filter(is_overlay).map(|of_mesh| of_mesh[0].0).collect()
    }

    fn is_of_plain_lines(&self, mesh: MeshId) -> bool {
        let (material, lines) = (&self.materials[self.primitives[mesh].material], &self.primitives[mesh].mesh);
        let is_white = material.base_color == Vec4::ONE && material.base_texture.is_none() && lines.colors.is_empty();
        let is_meant_unlit = material.unlit || material.emission != Vec3::ZERO;
        lines.is_lines && lines.normals.is_empty() && is_white && !is_meant_unlit
    }

    /// Where the mesh is first placed.
    fn sample_lines(&self, pose: &Pose, mesh: MeshId) -> Vec<Sample> {
        let Some(&node) = self.users.of_mesh[mesh].first() else { return Vec::new() };
        let lines = self.primitives[mesh].mesh.indices.as_chunks::<3>().0;
        let place = |vertex: u32| pose.vertex_position(self, Placement { node, mesh }, vertex as usize);
        let spread = lines.iter().step_by(lines.len().div_ceil(SAMPLES).max(1));
        spread.map(|&[from, to, _]| Sample { mesh, ends: [from, to].map(place) }).collect()
    }
}
