//! All meshes in one set of pools, each with its BVH.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::{Arc, Weak};

use ash::vk::BufferUsageFlags as Usage;
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use crate::gpu::device::Device;
use crate::gpu::pool::{Array, Pool};
use crate::gpu::uploads::Uploads;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::*;
use crate::scene::{self, Bvh, Primitive, Subtree};
use crate::{Alpha, Material, Mesh, Result};

/// The most triangles in a cluster. Each is a draw of its own, and much smaller draws cost a GPU more than they save.
const CLUSTER_TRIANGLES: u32 = 512;

shader_structs! {
    Position { x: f32, y: f32, z: f32 }
    Attributes { normal: u32, color: u32, uv: [Vec2; 2] }
    BvhNode { min: Vec3, skip: u32, max: Vec3, leaf: u32 }
}

impl From<Vec3> for Position {
    fn from(Vec3 { x, y, z }: Vec3) -> Self {
        Self { x, y, z }
    }
}

/// Where one mesh, or one deformed copy of it, lies in the pools.
#[derive(Clone, Debug)]
pub struct Part {
    pub vertices: Range<u32>,
    pub indices: Range<u32>,
    /// These follow `indices`, with two triangles for each wire.
    pub wires: Range<u32>,
    pub nodes: Range<u32>,
    /// Empty for a mesh with none.
    pub extras: Range<u32>,
    /// How many dither patterns one instance takes.
    pub sheet_count: u32,
}

impl Part {
    /// Unique among the parts in the pools.
    pub fn key(&self) -> u32 {
        self.vertices.start
    }

    fn all_indices(&self) -> Range<u32> {
        self.indices.start..self.wires.end
    }

    /// Counted from its first, its own triangles end here and those of its wires start.
    pub fn first_wire(&self) -> u32 {
        self.indices.len() as u32 / 3
    }

    /// The runs of its wires' triangles that are drawn as one.
    pub fn wire_clusters(&self) -> impl Iterator<Item = Subtree> {
        let end = self.all_indices().len() as u32 / 3;
        (self.first_wire()..end)
            .step_by(CLUSTER_TRIANGLES as usize)
            .map(move |first| Subtree { node: 0, items: first..end.min(first + CLUSTER_TRIANGLES) })
    }

    pub fn first_extra(&self) -> u32 {
        if self.extras.is_empty() { NONE } else { self.extras.start }
    }
}

/// Names a mesh's vertices by their address, so that all placed copies of a scene meet in one [`Shape`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeKey {
    address: usize,
    /// The dither patterns that each sheet takes: none if it is opaque, or else one for each side that is drawn.
    patterns_per_sheet: u32,
}

impl ShapeKey {
    pub fn of(mesh: &Arc<Mesh>, material: &Material) -> Self {
        let patterns_per_sheet =
            if material.coverage() == Alpha::Opaque { 0 } else { 1 + u32::from(material.double_sided) };
        Self { address: Arc::as_ptr(mesh).addr(), patterns_per_sheet }
    }

    pub fn is_of(self, mesh: &Arc<Mesh>) -> bool {
        self.address == Arc::as_ptr(mesh).addr()
    }
}

/// What all instances of a mesh share.
pub struct Shape {
    pub part: Part,
    pub bvh: Arc<Bvh>,
    /// The runs of its triangles that are culled and drawn as one.
    pub clusters: Vec<Subtree>,
    /// The weak reference also keeps another mesh from reusing the address.
    source: Weak<Mesh>,
    users: usize,
}

pub struct Geometry {
    /// At the same places as `attributes`.
    pub positions: Array<Position>,
    pub attributes: Pool<Attributes>,
    /// Tangents and sheets, only for the meshes that have them.
    pub extras: Pool<u32>,
    pub indices: Pool<u32>,
    /// In the same runs: the indices that it is drawn by, cluster by cluster. See [`provoking_corners`].
    pub corners: Array<u32>,
    /// The top-level BVH is here too.
    pub bvh: Pool<BvhNode>,
    pub shapes: HashMap<ShapeKey, Shape>,
    /// The keys of the parts that this frame has freed.
    pub freed: Vec<u32>,
    /// A shape stays for as long as its mesh exists, since a game draws it again soon.
    unused: HashSet<ShapeKey>,
}

impl Geometry {
    /// `traced` is the usage that tracing rays needs of positions and indices.
    pub fn new(device: &Arc<Device>, traced: Usage) -> Result<Self> {
        Ok(Self {
            positions: Array::new(device, "scene positions", traced)?,
            attributes: Pool::new(device, "scene vertices", Usage::empty())?,
            extras: Pool::new(device, "scene extras", Usage::empty())?,
            indices: Pool::new(device, "scene indices", traced)?,
            corners: Array::new(device, "scene corners", Usage::INDEX_BUFFER)?,
            bvh: Pool::new(device, "scene BVH", Usage::empty())?,
            shapes: HashMap::new(),
            freed: Vec::new(),
            unused: HashSet::new(),
        })
    }

    /// The part that all rigid instances of a mesh share. It is uploaded when it is first asked for.
    pub fn acquire(&mut self, key: ShapeKey, primitive: &Primitive) -> Result<Part> {
        if let Some(shape) = self.shapes.get_mut(&key) {
            if shape.users == 0 {
                self.unused.remove(&key);
            }
            shape.users += 1;
            return Ok(shape.part.clone());
        }
        let (mesh, bvh) = (&primitive.mesh, primitive.bvh().clone());
        let triangles = mesh.indices.as_chunks::<3>().0;
        let is_cutout = key.patterns_per_sheet > 0 && !mesh.is_lines;
        let places = if is_cutout { Vec::new() } else { mesh.first_at_places() };
        let wires = if is_cutout { Vec::new() } else { mesh.wires(&places) };
        // In the order of its leaves, a leaf is one run of triangles.
        let both = self.indices.allocate(mesh.indices.len() + 6 * wires.len())?;
        let indices = both.start..both.start + mesh.indices.len() as u32;
        let sorted = || bvh.order.iter().map(|&triangle| triangles[triangle as usize]);
        self.indices.array.write(indices.start, sorted().flatten().chain(wires.iter().flat_map(|wire| wire.indices())));
        let twins = first_twins(key, mesh, places);
        let welded = sorted().map(|triangle| triangle.map(|vertex| twins[vertex as usize] as u32));
        // The corners of wires are not shared.
        let of_wires = indices.len() as u32..both.len() as u32;
        self.corners.write(indices.start, provoking_corners(welded, mesh.positions.len()).flatten().chain(of_wires));
        let part = self.add_vertices(key, mesh, both, &bvh.nodes)?;
        let clusters = bvh.subtrees(CLUSTER_TRIANGLES);
        self.shapes.insert(key, Shape { part: part.clone(), bvh, clusters, source: Arc::downgrade(mesh), users: 1 });
        Ok(part)
    }

    pub fn release(&mut self, key: ShapeKey) {
        let shape = self.shapes.get_mut(&key).expect("a shape is kept while it has users");
        shape.users -= 1;
        if shape.users == 0 {
            self.unused.insert(key);
        }
    }

    /// Vertices and a BVH for one deformed instance to overwrite. It has acquired the shape.
    pub fn add_own_part(&mut self, key: ShapeKey, mesh: &Mesh) -> Result<Part> {
        let Shape { part, bvh, .. } = &self.shapes[&key];
        self.add_vertices(key, mesh, part.all_indices(), &bvh.nodes.clone())
    }

    /// Does not free its indices, which belong to the shape.
    pub fn free_part(&mut self, part: Part) {
        self.freed.push(part.key());
        self.attributes.free(part.vertices);
        self.extras.free(part.extras);
        self.bvh.free(part.nodes);
    }

    /// Frees the shapes whose meshes no scene has any more.
    pub fn free_orphans(&mut self) {
        for key in Vec::from_iter(self.unused.extract_if(|key| self.shapes[key].source.strong_count() == 0)) {
            let Some(Shape { part, .. }) = self.shapes.remove(&key) else { continue };
            self.indices.free(part.all_indices());
            self.free_part(part);
        }
    }

    pub fn flush(&mut self, uploads: &mut Uploads) -> Result<()> {
        self.positions.flush(uploads)?;
        self.attributes.array.flush(uploads)?;
        self.extras.array.flush(uploads)?;
        self.indices.array.flush(uploads)?;
        self.corners.flush(uploads)?;
        self.bvh.array.flush(uploads)
    }

    fn add_vertices(
        &mut self,
        key: ShapeKey,
        mesh: &Mesh,
        all_indices: Range<u32>,
        bvh: &[scene::BvhNode],
    ) -> Result<Part> {
        let vertices = self.attributes.add((0..mesh.positions.len()).map(|vertex| attributes_of(mesh, vertex)))?;
        self.positions.write(vertices.start, mesh.positions.iter().copied().map(Position::from));
        let nodes = self.bvh.allocate(bvh.len())?;
        self.bvh.array.write(nodes.start, bvh.iter().map(|node| pack_node(node, nodes.start, Some)));
        let Extras { words, sheet_count } = Extras::of(mesh, key.patterns_per_sheet);
        let end = all_indices.start + mesh.indices.len() as u32;
        let (indices, wires) = (all_indices.start..end, end..all_indices.end);
        Ok(Part { vertices, indices, wires, nodes, extras: self.extras.add(words.into_iter())?, sheet_count })
    }
}

/// For each vertex, the first that a draw cannot tell from it. Of an opaque and rigid mesh that reads only positions,
/// so there the seams between normals and between UVs cost no vertices.
fn first_twins(key: ShapeKey, mesh: &Mesh, first_at_places: Vec<usize>) -> Vec<usize> {
    let reads_only_positions = key.patterns_per_sheet == 0
        && mesh.influences.is_empty()
        && mesh.morph_targets.is_empty()
        && mesh.sway_weights.is_empty();
    if reads_only_positions { first_at_places } else { Vec::from_iter(0..mesh.positions.len()) }
}

/// The triangles again, with each vertex named by a corner that has it: a place in the indices. A triangle is turned to
/// start with one of its own three corners, so its provoking vertex tells which it is. Other corners are shared, as
/// vertices are. `gl_PrimitiveID` would need geometry shaders.
fn provoking_corners(triangles: impl Iterator<Item = [u32; 3]>, vertices: usize) -> impl Iterator<Item = [u32; 3]> {
    let mut first_corners = vec![None; vertices];
    (0..).step_by(3).zip(triangles).map(move |(own, triangle)| {
        let mut corners = [0, 1, 2].map(|at| *first_corners[triangle[at] as usize].get_or_insert(own + at as u32));
        match corners.iter().position(|&corner| corner >= own) {
            Some(first) => corners.rotate_left(first),
            None => corners[0] = own,
        }
        corners
    })
}

/// For a buffer in which its BVH starts at `first_node`. `item` says what a leaf's first place names, if anything.
pub fn pack_node(node: &scene::BvhNode, first_node: u32, item: impl Fn(u32) -> Option<u32>) -> BvhNode {
    let first = node.items.clone().next().and_then(item);
    BvhNode {
        min: node.bounds.min,
        max: node.bounds.max,
        skip: first_node + node.skip,
        leaf: first.map_or(0, |first| LEAF_FIRST.of(first) | LEAF_COUNT.of(node.items.len() as u32)),
    }
}

fn attributes_of(mesh: &Mesh, vertex: usize) -> Attributes {
    let color = mesh.colors.get(vertex).map_or(Vec4::ONE, |color| color.clamp(Vec4::ZERO, Vec4::ONE));
    // Alpha is rounded up, so that one which equals its cutoff still passes.
    let color = color.truncate().map(f32::sqrt).extend((255.0 * color.w - ALPHA_ROUNDING).ceil() / 255.0);
    Attributes {
        normal: pack_normal(mesh.normals.get(vertex).map_or(Vec3::Z, |normal| normal.normalize_or(Vec3::Z))),
        color: u32::from_le_bytes(color.to_array().map(|channel| (channel * 255.0).round() as u8)),
        uv: [&mesh.uvs, &mesh.second_uvs].map(|uvs| uvs.get(vertex).copied().unwrap_or_default()),
    }
}

/// Tangents and sheet numbers, which only some meshes have.
struct Extras {
    /// Empty if the mesh has neither.
    words: Vec<u32>,
    sheet_count: u32,
}

impl Extras {
    fn of(mesh: &Mesh, sides: u32) -> Self {
        let sheets = if sides == 0 { Default::default() } else { mesh.sheets() };
        let word = |vertex: usize| {
            let sheet = sheets.of_vertex.get(vertex).map_or(0, |sheet| sheet * sides % EXTRA_SHEET.capacity());
            EXTRA_SHEET.of(sheet) | mesh.tangents.get(vertex).copied().map_or(0, pack_tangent)
        };
        let count = if sheets.count > 1 || !mesh.tangents.is_empty() { mesh.positions.len() } else { 0 };
        Self { words: (0..count).map(word).collect(), sheet_count: sheets.count * sides }
    }
}

fn pack_tangent(tangent: Vec4) -> u32 {
    if tangent == Vec4::ZERO {
        return 0;
    }
    let point = ((to_octahedron(tangent.truncate()) + 1.0) * TANGENT_STEPS).round().as_uvec2();
    EXTRA_TANGENT_X.of(point.x) | EXTRA_TANGENT_Y.of(point.y) | EXTRA_HANDEDNESS.of(if tangent.w > 0.0 { 1 } else { 2 })
}

fn pack_normal(normal: Vec3) -> u32 {
    bytemuck::cast((to_octahedron(normal) * 32767.0).round().to_array().map(|value| value as i16))
}

fn to_octahedron(direction: Vec3) -> Vec2 {
    let point = direction.xy() / direction.abs().element_sum();
    if direction.z < 0.0 { (1.0 - Vec2::new(point.y, point.x).abs()) * point.signum() } else { point }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vertices_in_one_place_are_twins_unless_the_mesh_has_alpha() {
        let positions = vec![Vec3::X, Vec3::Y, Vec3::Z, Vec3::Z, Vec3::Y, Vec3::ONE];
        let mesh = Arc::new(Mesh::new(positions, (0..6).collect()));
        let twins = |alpha| {
            first_twins(
                ShapeKey::of(&mesh, &Material { alpha, ..Material::matte(Vec3::ONE) }),
                &mesh,
                mesh.first_at_places(),
            )
        };
        assert_eq!([Alpha::Opaque, Alpha::Mask(0.5)].map(twins), [[0, 1, 2, 2, 1, 5], [0, 1, 2, 3, 4, 5]]);
    }

    #[test]
    fn a_provoking_corner_names_its_triangle_which_keeps_its_vertices_and_winding() {
        const SIDE: u32 = 20;
        let squares = (0..SIDE * (SIDE - 1)).filter(|vertex| vertex % SIDE < SIDE - 1);
        let grid = squares.flat_map(|at| [[at, at + SIDE, at + 1], [at + 1, at + SIDE, at + SIDE + 1]]);
        let triangles = Vec::from_iter(grid.chain([[0, 1, 2], [5, 5, 5]]));
        let drawn = Vec::from_iter(provoking_corners(triangles.iter().copied(), (SIDE * SIDE) as usize));
        for (index, (&[a, b, c], corners)) in triangles.iter().zip(&drawn).enumerate() {
            assert_eq!(corners[0] as usize / 3, index);
            let vertices = corners.map(|corner| triangles.as_flattened()[corner as usize]);
            assert!([[a, b, c], [b, c, a], [c, a, b]].contains(&vertices));
        }
        // One for each triangle is the least that can name them.
        assert!(HashSet::<&u32>::from_iter(drawn.as_flattened()).len() < triangles.len() + 2 * SIDE as usize);
    }
}
