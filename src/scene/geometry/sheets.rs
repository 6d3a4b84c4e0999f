//! Splits a mesh into sheets: the parts that hang together, such as the panes of a window or the leaves of a tree.

use crate::scene::Mesh;

#[derive(Debug, Default)]
pub(crate) struct Sheets {
    /// Numbered from 0, in the order of their first vertices.
    pub of_vertex: Vec<u32>,
    pub count: u32,
}

impl Mesh {
    /// For each vertex, the first one that is at the same place.
    pub(crate) fn first_at_places(&self) -> Vec<usize> {
        // Adding zero turns −0 into 0.
        let places = self.positions.iter().map(|&position| (position + 0.0).to_array().map(f32::to_bits));
        let mut sorted = Vec::from_iter(places.zip(0_u32..));
        sorted.sort_unstable();
        let mut firsts = vec![0; sorted.len()];
        for alike in sorted.chunk_by(|a, b| a.0 == b.0) {
            alike.iter().for_each(|&(_, vertex)| firsts[vertex as usize] = alike[0].1 as usize);
        }
        firsts
    }

    /// Vertices at one place count as one, so neither a seam nor a hard edge ends a sheet.
    pub(crate) fn sheets(&self) -> Sheets {
        // A forest, in which a parent never comes after its child.
        let mut parents = self.first_at_places();
        for &[a, b, c] in self.indices.as_chunks().0 {
            let roots = [a, b, c].map(|vertex| root(&mut parents, vertex as usize));
            let first = roots[0].min(roots[1]).min(roots[2]);
            roots.into_iter().for_each(|root| parents[root] = first);
        }
        let mut sheets = Sheets::default();
        for (vertex, parent) in parents.into_iter().enumerate() {
            sheets.of_vertex.push(if parent == vertex { sheets.count } else { sheets.of_vertex[parent] });
            sheets.count += u32::from(parent == vertex);
        }
        sheets
    }
}

/// Halves the way there, for the next search.
pub(super) fn root(parents: &mut [usize], mut vertex: usize) -> usize {
    while parents[vertex] != vertex {
        parents[vertex] = parents[parents[vertex]];
        vertex = parents[vertex];
    }
    vertex
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn triangles_that_touch_are_one_sheet_even_if_they_share_no_index() {
        let xs = [0, 1, 2, 7, 8, 9, 3, 4, 5, 5, 6, 1];
        let mesh = Mesh::new(xs.map(|x| Vec3::X * x as f32).into(), (0..12).collect());
        let sheets = mesh.sheets();
        assert_eq!((sheets.count, sheets.of_vertex), (2, vec![0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0]));
    }
}
