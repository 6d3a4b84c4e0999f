//! Scatters tufts of grass over the triangles near a camera. A tuft's place follows from its triangle alone.

use glam::{Vec2, Vec3};

use super::contents::Contents;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::{InstanceFlags, SHORTEST_DENSE_TUFT, SHORTEST_TUFT};
use crate::render::world::gpu_scene::GpuScene;
use crate::{Bounds, Scene};

/// Grass grows where the normal's Y is at least this.
const STEEPEST_GROUND: f32 = 0.6;
/// A triangle with more tufts than this is halved, so that its far part can be passed over.
const MOST_IN_PATCH: f32 = 48.0;
/// Any more are left out.
const MOST_TUFTS: usize = 1 << 19;
/// The shortest tuft, as a share of the tallest.
const LEAST_STATURE: f32 = 0.6;

shader_structs! { Tuft { instance: u32, triangle: u32, place: Vec2, height: f32, rank: f32 } }

/// A part of a triangle.
#[derive(Clone, Copy)]
struct Patch {
    /// In the world, and as `Tuft::place`.
    corners: [Vec3; 3],
    places: [Vec2; 3],
    /// How many tufts it has on average.
    tufts: f32,
    seed: u64,
}

impl Patch {
    /// Across its longest edge.
    fn halves(self) -> [Self; 2] {
        let length = |&edge: &usize| self.corners[edge].distance_squared(self.corners[(edge + 1) % 3]);
        let first = (0..3).max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(0);
        let (second, mut random) = ((first + 1) % 3, fastrand::Rng::with_seed(self.seed));
        [first, second].map(|moved| {
            let mut half = Self { tufts: self.tufts / 2.0, seed: random.u64(..), ..self };
            half.corners[moved] = self.corners[first].midpoint(self.corners[second]);
            half.places[moved] = self.places[first].midpoint(self.places[second]);
            half
        })
    }

    /// Those whose rank is below `density`. `whole` has the triangle and the greatest height.
    fn tufts(self, whole: Tuft, density: f32) -> impl Iterator<Item = Tuft> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let first = random.f32();
        let ranks = (0..).map(move |index| (index as f32 + first) / self.tufts);
        ranks.take_while(move |&rank| rank < density).map(move |rank| {
            let point = Vec2::new(random.f32(), random.f32());
            let Vec2 { x, y } = if point.element_sum() > 1.0 { 1.0 - point } else { point };
            let [a, b, c] = self.places;
            let height = whole.height * (LEAST_STATURE + (1.0 - LEAST_STATURE) * random.f32());
            Tuft { place: a + x * (b - a) + y * (c - a), height, rank, ..whole }
        })
    }
}

/// All tufts that may show. `least_texel` gives the narrowest that a texel may be in a box: infinity if that is never seen.
pub fn scatter(
    scene: &Scene,
    gpu_scene: &GpuScene,
    contents: &Contents,
    least_texel: impl Fn(Bounds) -> f32,
) -> Vec<Tuft> {
    let (effects, instances, cell) = (&gpu_scene.pose().effects, &gpu_scene.instances, gpu_scene.scale.cell);
    let mut nodes = Vec::from_iter(effects.grassy.iter().flat_map(|&material| scene.nodes_with(material)));
    nodes.sort_by_key(|&node| scene.nodes[node].order);
    nodes.dedup();
    let mut tufts = Vec::new();
    for &instance in nodes.into_iter().flat_map(|node| instances.at(node)).filter(|&&it| contents.shows(it)) {
        let (placed, record) = (instances.placed(instance), &instances.records[instance as usize]);
        let primitive = &scene.primitives[placed.mesh];
        let keys = &effects.of(primitive.material).keys;
        if keys.grass == 0.0 || placed.is_deformed || !record.flags.contains(InstanceFlags::STATIC) {
            continue;
        }
        let (to_world, height) = (record.transform(), keys.grass_height * cell);
        let upward = if record.flags.contains(InstanceFlags::MIRRORED) { -1.0 } else { 1.0 };
        let texels_in = |bounds| height / least_texel(bounds);
        let bvh = &gpu_scene.geometry.shapes[&placed.shape].bvh;
        bvh.walk_places(
            |bounds| texels_in(bounds.transformed(&to_world)) >= SHORTEST_TUFT,
            |triangle| {
                let vertices = primitive.mesh.indices.as_chunks::<3>().0[bvh.order[triangle as usize] as usize];
                let corners @ [a, b, c] =
                    vertices.map(|vertex| to_world.transform_point3(primitive.mesh.positions[vertex as usize]));
                let area = upward * (b - a).cross(c - a) / (2.0 * cell * cell);
                let whole = Tuft { instance, triangle, place: Vec2::ZERO, height, rank: 0.0 };
                let seed = placed.order.node << 32 ^ u64::from(triangle);
                let patch =
                    Patch { corners, places: [Vec2::ZERO, Vec2::X, Vec2::Y], tufts: keys.grass * area.length(), seed };
                if area.y > STEEPEST_GROUND * area.length() && patch.tufts.is_finite() {
                    add_patch(patch, whole, &texels_in, &mut tufts);
                }
            },
        );
    }
    tufts
}

fn add_patch(patch: Patch, whole: Tuft, texels_in: &impl Fn(Bounds) -> f32, tufts: &mut Vec<Tuft>) {
    match texels_in(Bounds::around(patch.corners)) {
        texels if texels < SHORTEST_TUFT || tufts.len() >= MOST_TUFTS => {}
        _ if patch.tufts > MOST_IN_PATCH => {
            patch.halves().into_iter().for_each(|half| add_patch(half, whole, texels_in, tufts))
        }
        texels => tufts.extend(patch.tufts(whole, (texels / SHORTEST_DENSE_TUFT).min(1.0).powi(2))),
    }
}
