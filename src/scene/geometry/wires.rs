//! Finds the long, thin parts of a mesh, so that they can be drawn as lines where they are thinner than a texel.
//!
//! A rod is a row of rings of vertices, with a strip of triangles from each ring to the next. Each of those triangles
//! has one edge in a ring, its rung. So joining the ends of all rungs gives the rings.

use glam::Vec3;

use super::sheets::root;
use crate::scene::Mesh;

/// A rod is at least this many times as long as it is thick, with all its bends and branches.
const LEAST_SLENDERNESS: f32 = 6.0;
/// A ring with more vertices is a row of a wider surface.
const LARGEST_RING: u32 = 64;
/// A piece that is shorter than this share of its thickness only closes an end.
const SHORTEST_PIECE: f32 = 0.05;
/// A strip is a ribbon if this share of its area faces one way.
const RIBBON_FLATNESS: f32 = 0.9;

/// The most triangles at a vertex on a ribbon's edge.
const RIBBON_VALENCE: u32 = 4;

/// Two vertices at opposite sides of a ring.
type Chord = [u32; 2];

/// A straight piece of a rod, a ribbon or a line. `shaders/scene/wire.glsl` reads it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wire {
    /// The wider end. That of a line is one vertex twice. A ribbon's front is along this chord × its length.
    start: Chord,
    end: Chord,
    /// Across `start`. That of a ribbon is one vertex twice.
    across: Chord,
}

/// A triangle between two rings.
#[derive(Clone, Copy)]
struct Link {
    rings: [u32; 2],
    corners: [u32; 3],
}

struct Piece {
    wire: Wire,
    rings: [u32; 2],
    length: f32,
    thickness: f32,
}

/// The sums over a rod's pieces.
#[derive(Clone, Copy, Default)]
struct Rod {
    length: f32,
    /// Of length times thickness.
    outline: f32,
    triangles: usize,
}

impl Wire {
    pub fn indices(self) -> [u32; 6] {
        bytemuck::cast([self.start, self.end, self.across])
    }
}

impl Mesh {
    /// `places` is from [`Self::first_at_places`].
    pub(crate) fn wires(&self, places: &[usize]) -> Vec<Wire> {
        if self.is_lines {
            let line = |&[from, to, _]: &[u32; 3]| Wire { start: [from; 2], end: [to; 2], across: [from; 2] };
            return self.indices.as_chunks().0.iter().map(line).collect();
        }
        // A rung is the shortest edge, unless a rod has so many rings that they are closer than their vertices.
        let wires = [0, 1].into_iter().flat_map(|rank| self.wires_with_rungs(places, rank));

        // A flat strip may as well be a band of a wider surface, whose vertices have more triangles around them.
        let mut valences = vec![0; places.len()];
        self.indices.iter().for_each(|&vertex| valences[places[vertex as usize]] += 1);
        let is_open = |[from, to]: Chord| {
            from != to && [from, to].iter().all(|&it| valences[places[it as usize]] <= RIBBON_VALENCE)
        };
        wires.filter(|wire| wire.across[0] != wire.across[1] || is_open(wire.start) || is_open(wire.end)).collect()
    }

    /// `rank` says which edge of each triangle is its rung, counted from the shortest.
    fn wires_with_rungs(&self, places: &[usize], rank: usize) -> Vec<Wire> {
        let rings = self.rings(places, rank);
        let mut sizes = vec![0; rings.len()];
        (0..rings.len())
            .filter(|&vertex| places[vertex] == vertex)
            .for_each(|vertex| sizes[rings[vertex] as usize] += 1);
        let link = |&corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|vertex| rings[vertex as usize]);
            let rings = [a.min(b).min(c), a.max(b).max(c)];
            (rings[0] != rings[1] && rings.iter().all(|&ring| sizes[ring as usize] <= LARGEST_RING))
                .then_some(Link { rings, corners })
        };
        let mut links = Vec::from_iter(self.indices.as_chunks().0.iter().filter_map(link));
        links.sort_by_key(|link| link.rings);
        let strips = links.chunk_by(|a, b| a.rings == b.rings);
        let pieces = Vec::from_iter(strips.filter_map(|strip| Some((self.piece_of(strip, &rings)?, strip.len()))));

        let mut parents = Vec::from_iter(0..rings.len());
        pieces.iter().for_each(|(piece, _)| join(&mut parents, piece.rings));
        let mut rods = vec![Rod::default(); rings.len()];
        for (piece, triangles) in &pieces {
            let rod = &mut rods[root(&mut parents, piece.rings[0] as usize)];
            rod.length += piece.length;
            rod.outline += piece.length * piece.thickness;
            rod.triangles += triangles;
        }
        // A lone sliver is a blade of grass or a flaw, which should not swell.
        let is_thin = |rod: Rod| rod.triangles > 1 && rod.length * rod.length >= LEAST_SLENDERNESS * rod.outline;
        let pieces = pieces.into_iter().map(|(piece, _)| piece);
        pieces
            .filter(|piece| is_thin(rods[root(&mut parents, piece.rings[0] as usize)]))
            .map(|piece| piece.wire)
            .collect()
    }

    /// For each vertex, the first one of its ring.
    fn rings(&self, places: &[usize], rank: usize) -> Vec<u32> {
        let mut parents = places.to_vec();
        for &[a, b, c] in self.indices.as_chunks().0 {
            let mut edges = [[a, b], [b, c], [c, a]].map(|edge| (self.span(edge).length_squared(), edge));
            edges.sort_by(|a, b| a.0.total_cmp(&b.0));
            join(&mut parents, edges[rank].1);
        }
        (0..parents.len()).map(|vertex| root(&mut parents, vertex) as u32).collect()
    }

    fn piece_of(&self, strip: &[Link], rings: &[u32]) -> Option<Piece> {
        let vertices = |ring| strip.iter().flat_map(|link| link.corners).filter(move |&it| rings[it as usize] == ring);
        let furthest = |ring, measure: &dyn Fn(Vec3) -> f32| {
            vertices(ring).max_by(|&a, &b| measure(self.place(a)).total_cmp(&measure(self.place(b))))
        };
        let chord_of = |ring| {
            let opposite = |vertex| furthest(ring, &|place| place.distance_squared(self.place(vertex)));
            let first = opposite(vertices(ring).next()?)?;
            Some([first, opposite(first)?])
        };
        let mut ends = [chord_of(strip[0].rings[0])?, chord_of(strip[0].rings[1])?];
        ends.sort_by(|&a, &b| self.span(b).length_squared().total_cmp(&self.span(a).length_squared()));
        let [mut start, end] = ends;
        let middle = |[from, to]: Chord| self.place(from).midpoint(self.place(to));
        let (along, thickness) = (middle(end) - middle(start), self.span(start).length());
        if thickness == 0.0 || along.length() < SHORTEST_PIECE * thickness {
            return None;
        }

        let areas = strip.iter().map(|&Link { corners: [a, b, c], .. }| self.span([a, b]).cross(self.span([a, c])));
        let (facing, front) = (areas.clone().sum::<Vec3>(), self.span(start).cross(along));
        let across = if facing.length() > RIBBON_FLATNESS * areas.map(Vec3::length).sum::<f32>() {
            if facing.dot(front) < 0.0 {
                start.reverse();
            }
            [start[0]; 2]
        } else {
            let ring = rings[start[0] as usize];
            let across = [furthest(ring, &|place| place.dot(front))?, furthest(ring, &|place| -place.dot(front))?];
            if across[0] == across[1] { start } else { across }
        };
        Some(Piece { wire: Wire { start, end, across }, rings: strip[0].rings, length: along.length(), thickness })
    }

    fn place(&self, vertex: u32) -> Vec3 {
        self.positions[vertex as usize]
    }

    fn span(&self, [from, to]: [u32; 2]) -> Vec3 {
        self.place(to) - self.place(from)
    }
}

/// The lesser root becomes that of both.
fn join(parents: &mut [usize], vertices: [u32; 2]) {
    let [a, b] = vertices.map(|vertex| root(parents, vertex as usize));
    parents[a.max(b)] = a.min(b);
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use glam::vec3;

    use super::*;

    /// Open at both ends, along X.
    fn tube(sides: u32, pieces: u32, length: f32, radius: f32) -> Mesh {
        let vertex = |index: u32| {
            let (sine, cosine) = (TAU * (index % sides) as f32 / sides as f32).sin_cos();
            vec3(length * (index / sides) as f32 / pieces as f32, radius * cosine, radius * sine)
        };
        let quad = |first: u32| {
            let next = first / sides * sides + (first + 1) % sides;
            [first, next, first + sides, next, next + sides, first + sides]
        };
        Mesh::new((0..sides * (pieces + 1)).map(vertex).collect(), (0..sides * pieces).flat_map(quad).collect())
    }

    #[test]
    fn a_slender_tube_has_a_wire_on_its_axis_for_each_piece_however_finely_it_is_cut() {
        for (sides, pieces) in [(4, 1), (8, 1), (32, 3), (6, 40), (4, 400)] {
            let mesh = tube(sides, pieces, 10.0, 0.1);
            let wires = mesh.wires(&mesh.first_at_places());
            assert_eq!(wires.len(), pieces as usize, "{sides} sides");
            for chord in wires.iter().flat_map(|wire| [wire.start, wire.end, wire.across]) {
                assert!((mesh.span(chord).length() - 0.2).abs() < 1e-4, "{sides} sides, {pieces} pieces");
            }
        }
    }

    #[test]
    fn a_barrel_and_a_wall_have_none() {
        let wall = Mesh::new(vec![Vec3::ZERO, 3.0 * Vec3::X, Vec3::Y, vec3(3.0, 1.0, 0.0)], vec![0, 1, 2, 1, 3, 2]);
        for mesh in [tube(32, 1, 3.0, 1.0), tube(12, 20, 3.0, 1.0), wall] {
            assert_eq!(mesh.wires(&mesh.first_at_places()), []);
        }
    }
}
