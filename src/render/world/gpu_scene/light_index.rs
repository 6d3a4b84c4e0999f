//! Tells a point which lights may reach it, in a time that does not depend on those that are far away. Pure data.
//!
//! Lights come in groups of 32 neighbours. A BVH leads to the groups around the point. Each group's box is cut into
//! slabs along each axis, with a bit per light for each slab. That is quick enough to make anew whenever a light moves.

use glam::{UVec4, Vec3};

use crate::Bounds;
use crate::render::shaders::constants::{LIGHT_SLABS, NONE};
use crate::render::world::changes::Sphere;

const GROUP: usize = u32::BITS as usize;

/// In depth-first order. `lights.glsl` reads it as two items.
#[derive(Clone, Copy)]
struct Node {
    min: Vec3,
    slabs_per_unit: Vec3,
    /// Where a point outside of its box goes on.
    miss: u32,
    /// `NONE` unless it is a leaf.
    group: u32,
}

pub struct LightIndex {
    nodes: Vec<Node>,
    /// For each group and slab, the lights that reach the slab of that number along x, y and z.
    slabs: Vec<UVec4>,
}

/// Sorts lights so that neighbours come together. It depends on no other light, so adding one never reorders two others,
/// whose shadows a texel keeps by their order.
pub fn morton_key(position: Vec3, cell: f32) -> u128 {
    let place = (position / cell).floor().as_ivec3().to_array().map(|it| it.cast_unsigned() ^ 1 << 31);
    let bits_at = |bit: u32| place.iter().fold(0, |bits, coordinate| bits << 1 | u128::from(coordinate >> bit & 1));
    (0..u32::BITS).fold(0, |key, bit| key | bits_at(bit) << (3 * bit))
}

impl LightIndex {
    /// `None` is a light that reaches everywhere.
    pub fn new(reaches: &[Option<Sphere>]) -> Self {
        let mut index = Self { nodes: Vec::new(), slabs: Vec::new() };
        if !reaches.is_empty() {
            index.add(reaches);
        }
        index
    }

    pub fn node_count(&self) -> u32 {
        self.nodes.len() as u32
    }

    pub fn items(&self) -> impl Iterator<Item = UVec4> {
        let item = |floats: Vec3, word| glam::UVec3::from(floats.to_array().map(f32::to_bits)).extend(word);
        let nodes = self.nodes.iter().flat_map(move |it| [item(it.min, it.miss), item(it.slabs_per_unit, it.group)]);
        nodes.chain(self.slabs.iter().copied())
    }

    fn add(&mut self, reaches: &[Option<Sphere>]) {
        let bounds = reaches.iter().flatten().map(|reach| reach.bounds()).reduce(Bounds::union);
        let bounds = bounds.unwrap_or(Bounds { min: Vec3::ZERO, max: Vec3::ONE });
        let (at, slabs_per_unit) = (self.nodes.len(), LIGHT_SLABS as f32 / bounds.size().max(Vec3::splat(1e-9)));
        self.nodes.push(Node { min: bounds.min, slabs_per_unit, miss: at as u32 + 1, group: NONE });
        if reaches.len() > GROUP {
            let halves = reaches.split_at(reaches.len().div_ceil(GROUP) / 2 * GROUP);
            self.add(halves.0);
            self.add(halves.1);
            if reaches.iter().all(Option::is_some) {
                self.nodes[at].miss = self.node_count();
            }
            return;
        }
        let first = self.slabs.len();
        self.nodes[at].group = first as u32 / LIGHT_SLABS;
        self.slabs.resize(first + LIGHT_SLABS as usize, UVec4::ZERO);
        for (light, reach) in reaches.iter().enumerate() {
            let lit = reach.map_or(Bounds { min: Vec3::MIN, max: Vec3::MAX }, Sphere::bounds);
            let [low, high] = [lit.min, lit.max].map(|corner| self.nodes[at].slabs_at(corner));
            for axis in 0..3 {
                self.slabs[first..][low[axis]..=high[axis]].iter_mut().for_each(|slab| slab[axis] |= 1 << light);
            }
        }
    }
}

impl Node {
    fn place_of(&self, point: Vec3) -> Vec3 {
        (point - self.min) * self.slabs_per_unit
    }

    fn slabs_at(&self, point: Vec3) -> [usize; 3] {
        self.place_of(point).to_array().map(|place| (place as usize).min(LIGHT_SLABS as usize - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lights that a shader is given at a point, and the nodes that it visits for them.
    fn walk(index: &LightIndex, point: Vec3) -> (Vec<usize>, usize) {
        let (mut lights, mut visits, mut at) = (Vec::new(), 0, 0);
        while let Some(node) = index.nodes.get(at) {
            if node.group != NONE {
                let bits_along =
                    |axis: usize| index.slabs[(node.group * LIGHT_SLABS) as usize + node.slabs_at(point)[axis]][axis];
                let bits = bits_along(0) & bits_along(1) & bits_along(2);
                lights
                    .extend((0..GROUP).filter(|bit| bits >> bit & 1 == 1).map(|bit| GROUP * node.group as usize + bit));
            }
            let place = node.place_of(point);
            let is_inside = place.min_element() >= 0.0 && place.max_element() <= LIGHT_SLABS as f32;
            (at, visits) = (if is_inside { at + 1 } else { node.miss as usize }, visits + 1);
        }
        (lights, visits)
    }

    #[test]
    fn a_point_gets_every_light_that_reaches_it_and_few_others_however_many_lie_elsewhere() {
        for elsewhere in [Vec3::new(100.0, 0.0, 0.0), Vec3::new(-9000.0, 300.0, 5000.0)] {
            let mut random = fastrand::Rng::with_seed(4);
            let mut point = || 100.0 * Vec3::new(random.f32(), 0.05 * random.f32(), random.f32());
            let mut centers = Vec::from_iter((0..12_000).map(|light| point() + (light / 300) as f32 * elsewhere));
            centers.sort_by_key(|&center| morton_key(center, 1.0));
            let mut reaches = Vec::from_iter(centers.into_iter().map(|center| Some(Sphere { center, radius: 4.0 })));
            reaches[7000] = None;
            let index = LightIndex::new(&reaches);
            for at in [(); 200].map(|()| point()) {
                let (lights, visits) = walk(&index, at);
                let reaches_it = |&light: &usize| reaches[light].is_none_or(|reach| reach.center.distance(at) < 4.0);
                assert!((0..reaches.len()).filter(reaches_it).all(|light| lights.contains(&light)));
                assert!(lights.is_sorted() && lights.len() < 40 && visits < 60, "{lights:?} after {visits} nodes");
            }
        }
    }
}
