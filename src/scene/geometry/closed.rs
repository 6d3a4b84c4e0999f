//! Finds the closed sheets of a mesh. Seen from outside, their fronts hide all of their backs.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::scene::Mesh;

/// What a sheet's triangles add up to.
#[derive(Clone, Copy, Default)]
struct Balance {
    /// The hash of each edge, less that of its reverse. With no border, all of them cancel.
    edges: u64,
    /// Six times the volume that it holds, which is negative if its fronts face inward.
    volume: f64,
    /// Whether a pose may pull a seam apart.
    may_tear: bool,
}

impl Mesh {
    /// For each triangle, whether its sheet has no border in any pose, and faces outward.
    pub(crate) fn closed_triangles(&self) -> Vec<bool> {
        let triangles = self.indices.as_chunks::<3>().0;
        if !self.morph_targets.is_empty() {
            return vec![false; triangles.len()];
        }
        let sheets = self.sheets();
        let sheet_of = |corners: &[u32; 3]| sheets.of_vertex[corners[0] as usize] as usize;
        let mut balances = vec![Balance::default(); sheets.count as usize];
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        for corners in triangles {
            let balance = &mut balances[sheet_of(corners)];
            let [a, b, c] = corners.map(|vertex| sheets.first_at_place[vertex as usize]);
            for (from, to) in [(a, b), (b, c), (c, a)] {
                let (forward, backward) = (hasher.hash_one((from, to)), hasher.hash_one((to, from)));
                balance.edges = balance.edges.wrapping_add(forward).wrapping_sub(backward);
            }
            let [first, second, third] = [a, b, c].map(|vertex| self.positions[vertex].as_dvec3());
            balance.volume += first.dot((second - first).cross(third - first));
        }
        for influences in [&self.influences, &self.more_influences] {
            for (vertex, influence) in influences.iter().enumerate() {
                let twin = &influences[sheets.first_at_place[vertex]];
                balances[sheets.of_vertex[vertex] as usize].may_tear |= influence != twin;
            }
        }
        let is_closed = |Balance { edges, volume, may_tear }| edges == 0 && volume > 0.0 && !may_tear;
        triangles.iter().map(|corners| is_closed(balances[sheet_of(corners)])).collect()
    }
}

#[cfg(test)]
mod tests {
    use glam::{Vec3, Vec4};

    use super::super::mesh::Influence;
    use super::*;

    /// Its triangles share no index.
    fn tetrahedron(corner: Vec3, size: f32) -> Vec<Vec3> {
        let points = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
        [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3].map(|index| corner + size * points[index]).into()
    }

    fn mesh_of(positions: Vec<Vec3>) -> Mesh {
        let indices = (0..positions.len() as u32).collect();
        Mesh::new(positions, indices)
    }

    #[test]
    fn a_sheet_is_closed_unless_it_has_a_gap_or_a_flipped_triangle_or_faces_inward() {
        let [whole, mut with_gap, mut flipped] = [10.0, 20.0, 30.0].map(|x| tetrahedron(x * Vec3::X, 1.0));
        with_gap.truncate(9);
        flipped.swap(0, 1);
        let inward = tetrahedron(40.0 * Vec3::X, -1.0);
        let closed = mesh_of([whole, with_gap, flipped, inward].concat()).closed_triangles();
        assert_eq!(closed, [&[true; 4][..], &[false; 11]].concat());
    }

    #[test]
    fn a_seam_whose_sides_follow_different_joints_is_a_gap() {
        let mut mesh = mesh_of(tetrahedron(Vec3::ZERO, 1.0));
        let held_by = |joint| Influence { joints: [joint, 0, 0, 0], weights: Vec4::X };
        mesh.influences = mesh.positions.iter().map(|position| held_by(position.x as u16)).collect();
        assert_eq!(mesh.closed_triangles(), [true; 4]);
        mesh.influences[0] = held_by(1);
        assert_eq!(mesh.closed_triangles(), [false; 4]);
    }
}
