//! The top-level BVH: a row of trees over the static instances, and one more over the dynamic ones.
//!
//! A stackless walk runs on from one tree into the next. So new static instances get a small tree at the end of the
//! row, and trees merge as they come near each other in size. An instance is thus rebuilt only a logarithmic number of
//! times. One that is removed leaves an empty leaf.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::UVec3;

use super::draw_order::SceneOrder;
use super::geometry::{BvhNode, pack_node};
use crate::gpu::pool::Pool;
use crate::render::shaders::constants::NONE;
use crate::scene::{Bvh, Ray};
use crate::{Bounds, Result};

/// A tree stays apart from those after it while it is more than this many times as large.
const SIZE_RATIO: usize = 8;
/// Enough to tell which faces of a shell are empty, and few enough to test against each in every frame.
const COVER_BOXES: usize = 48;
const COVER_BOXES_OF_LATER_TREES: usize = 6;

/// Where a tree starts in its forest.
#[derive(Clone, Copy, Default)]
struct Tree {
    node: usize,
    leaf: usize,
    cover_box: usize,
    /// Its leaves that are not empty.
    live: usize,
}

#[derive(Default)]
pub struct Forest {
    /// Its items are places in `leaves`.
    pub bvh: Bvh,
    /// The instance in each leaf, or `NONE`. Neighbours here are near in space.
    pub leaves: Vec<u32>,
    /// A few boxes around them all. The dynamic forest has none, since each mover has a box of its own.
    pub cover: Vec<Bounds>,
    trees: Vec<Tree>,
}

impl Forest {
    /// `None` for an empty leaf.
    pub fn instance_in(&self, leaf: usize) -> Option<u32> {
        Some(self.leaves[leaf]).filter(|&instance| instance != NONE)
    }

    /// Replaces the trees from `first` on with one over `members`, and returns where that starts.
    fn rebuild(
        &mut self,
        first: usize,
        members: &[u32],
        cover_boxes: Option<usize>,
        bounds_of: impl Fn(u32) -> Bounds,
    ) -> Tree {
        let end = Tree { node: self.bvh.nodes.len(), leaf: self.leaves.len(), cover_box: self.cover.len(), live: 0 };
        let tree = Tree { live: members.len(), ..self.trees.drain(first..).next().unwrap_or(end) };
        self.bvh.nodes.truncate(tree.node);
        self.bvh.order.truncate(tree.leaf);
        self.leaves.truncate(tree.leaf);
        self.cover.truncate(tree.cover_box);
        if !members.is_empty() {
            let bvh = Bvh::of_instances(&Vec::from_iter(members.iter().copied().map(bounds_of)));
            self.leaves.extend(bvh.order.iter().map(|&item| members[item as usize]));
            self.cover.extend(cover_boxes.into_iter().flat_map(|limit| bvh.cover(limit)));
            self.bvh.append(bvh);
            self.trees.push(tree);
        }
        tree
    }

    fn write(&self, nodes: Range<usize>, first_node: u32, pool: &mut Pool<BvhNode>) {
        let instance = |leaf: u32| self.instance_in(leaf as usize);
        let packed = self.bvh.nodes[nodes.clone()].iter().map(|node| pack_node(node, first_node, instance));
        pool.array.write(first_node + nodes.start as u32, packed);
    }
}

/// Where a static instance is in its forest.
#[derive(Clone, Copy, Default)]
struct LeafPosition {
    leaf: u32,
    node: u32,
}

#[derive(Default)]
pub struct TopLevel {
    pub statics: Forest,
    pub dynamics: Forest,
    /// The runs of [`Self::leaf`] that the last commit changed.
    pub changed: Vec<Range<usize>>,
    /// By instance.
    positions: Vec<LeafPosition>,
    arrivals: Vec<u32>,
    vacated: Vec<LeafPosition>,
    dynamic_instances: BTreeMap<SceneOrder, u32>,
    has_moved: bool,
    /// In the pool of nodes.
    room: Range<u32>,
}

impl TopLevel {
    pub fn add_static(&mut self, instance: u32) {
        self.arrivals.push(instance);
    }

    /// The instance must have been added before the last commit.
    pub fn remove_static(&mut self, instance: u32) {
        let position = self.positions[instance as usize];
        self.statics.leaves[position.leaf as usize] = NONE;
        let tree = self.statics.trees.partition_point(|tree| tree.leaf <= position.leaf as usize) - 1;
        self.statics.trees[tree].live -= 1;
        self.vacated.push(position);
    }

    /// Also called when a dynamic instance has only moved.
    pub fn set_dynamic(&mut self, order: SceneOrder, instance: u32, is_dynamic: bool) {
        _ = if is_dynamic {
            self.dynamic_instances.insert(order, instance)
        } else {
            self.dynamic_instances.remove(&order)
        };
        self.has_moved = true;
    }

    /// Has the next commit make the one tree that a fresh scene would have. Where a ray meets two surfaces at once, the
    /// tree decides which it takes.
    pub fn rebuild_whole(&mut self, rank_of: impl Fn(u32) -> SceneOrder) {
        self.arrivals.extend(self.statics.leaves.iter().filter(|&&instance| instance != NONE));
        self.arrivals.sort_by_cached_key(|&instance| rank_of(instance));
        self.statics.leaves.fill(NONE);
        self.statics.trees.iter_mut().for_each(|tree| tree.live = 0);
    }

    /// Rebuilds what the calls since the last commit have outdated, and writes it to the pool.
    pub fn commit(&mut self, pool: &mut Pool<BvhNode>, bounds_of: impl Fn(u32) -> Bounds) -> Result<()> {
        let mut rebuilt = self.merge_arrivals(&bounds_of);
        let has_moved = std::mem::take(&mut self.has_moved);
        if has_moved {
            self.dynamics.rebuild(0, &Vec::from_iter(self.dynamic_instances.values().copied()), None, &bounds_of);
        }
        let (static_nodes, dynamic_nodes) = (self.statics.bvh.nodes.len(), self.dynamics.bvh.nodes.len());
        if static_nodes + dynamic_nodes > self.room.len() {
            pool.free(std::mem::take(&mut self.room));
            self.room = pool.allocate((static_nodes + dynamic_nodes) * 5 / 4 + 1024)?;
            rebuilt = Some(Tree::default());
        }

        self.changed.clear();
        for LeafPosition { leaf, node } in self.vacated.drain(..) {
            if rebuilt.is_none_or(|tree| (leaf as usize) < tree.leaf) {
                self.statics.write(node as usize..node as usize + 1, self.room.start, pool);
                self.changed.push(leaf as usize..leaf as usize + 1);
            }
        }
        if let Some(tree) = rebuilt {
            self.statics.write(tree.node..static_nodes, self.room.start, pool);
            self.changed.push(tree.leaf..self.statics.leaves.len());
        }
        if has_moved || rebuilt.is_some() {
            self.dynamics.write(0..dynamic_nodes, self.ranges().y, pool);
            self.changed.push(self.statics.leaves.len()..self.leaf_count());
        }
        Ok(())
    }

    /// As `SceneInfo.bvh_ranges`.
    pub fn ranges(&self) -> UVec3 {
        let middle = self.room.start + self.statics.bvh.nodes.len() as u32;
        UVec3::new(self.room.start, middle, middle + self.dynamics.bvh.nodes.len() as u32)
    }

    pub fn leaf_count(&self) -> usize {
        self.statics.leaves.len() + self.dynamics.leaves.len()
    }

    /// The instance in a leaf, counting the static ones first.
    pub fn leaf(&self, place: usize) -> Option<u32> {
        match place.checked_sub(self.statics.leaves.len()) {
            Some(leaf) => self.dynamics.instance_in(leaf),
            None => self.statics.instance_in(place),
        }
    }

    /// The instances whose boxes the ray meets.
    pub fn along(&self, ray: Ray) -> Vec<u32> {
        let mut met = Vec::new();
        for forest in [&self.statics, &self.dynamics] {
            forest.bvh.walk(|bounds| ray.meets(bounds), |leaf| met.push(forest.leaves[leaf]));
        }
        met.retain(|&instance| instance != NONE);
        met
    }

    /// Returns the new last tree, if there is one. A tree that is half empty is rebuilt too.
    fn merge_arrivals(&mut self, bounds_of: impl Fn(u32) -> Bounds) -> Option<Tree> {
        let Forest { trees, leaves, .. } = &self.statics;
        let start_of = |tree: usize| trees.get(tree).map_or(leaves.len(), |tree| tree.leaf);
        let sparse = (0..trees.len()).find(|&tree| 2 * trees[tree].live < start_of(tree + 1) - start_of(tree));
        let mut first = sparse.or((!self.arrivals.is_empty()).then_some(trees.len()))?;
        let mut count = self.arrivals.len() + trees[first..].iter().map(|tree| tree.live).sum::<usize>();
        while first > 0 && trees[first - 1].live <= SIZE_RATIO * count {
            first -= 1;
            count += trees[first].live;
        }
        let mut members = std::mem::take(&mut self.arrivals);
        members.extend(leaves[start_of(first)..].iter().filter(|&&instance| instance != NONE));
        let cover_boxes = if first == 0 { COVER_BOXES } else { COVER_BOXES_OF_LATER_TREES };
        let tree = self.statics.rebuild(first, &members, Some(cover_boxes), bounds_of);

        let most = members.iter().max().map_or(0, |&instance| instance as usize + 1);
        self.positions.resize(self.positions.len().max(most), LeafPosition::default());
        for (node, content) in (0..).zip(&self.statics.bvh.nodes).skip(tree.node).filter(|(_, it)| !it.items.is_empty())
        {
            let leaf = content.items.start;
            self.positions[self.statics.leaves[leaf as usize] as usize] = LeafPosition { leaf, node };
        }
        Some(tree)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use glam::Vec3;

    use super::*;

    #[test]
    fn a_forest_under_churn_stays_small_and_finds_what_brute_force_finds() {
        let (mut random, mut top, mut live) = (fastrand::Rng::with_seed(5), TopLevel::default(), Vec::new());
        let bounds_of = |instance: u32| {
            let min = Vec3::new((instance * 37 % 101) as f32, 0.0, (instance * 11 % 53) as f32);
            Bounds { min, max: min + 3.0 }
        };
        let (mut added, mut rebuilt) = (0..0, 0);
        for frame in 0..600 {
            (0..live.len().min(10)).for_each(|_| top.remove_static(live.swap_remove(random.usize(..live.len()))));
            added = added.end..added.end + if frame == 0 { 2000 } else { 10 };
            added.clone().for_each(|instance| top.add_static(instance));
            live.extend(added.clone());
            rebuilt += top.merge_arrivals(bounds_of).unwrap().live;

            let ray = Ray { origin: Vec3::new(-1.0, 1.0, 50.0 * random.f32()), direction: Vec3::X };
            let expected = BTreeSet::from_iter(live.iter().copied().filter(|&instance| ray.meets(bounds_of(instance))));
            assert_eq!(BTreeSet::from_iter(top.along(ray)), expected);
            assert!(top.statics.trees.len() <= 4 && top.leaf_count() <= 2500);
        }
        // Each of three sizes of tree rebuilds an instance at most SIZE_RATIO + 1 times.
        assert!(rebuilt < 2000 + 600 * 10 * 3 * (SIZE_RATIO + 1), "{rebuilt}");
    }
}
