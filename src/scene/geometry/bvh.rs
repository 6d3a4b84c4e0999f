//! Bounding volume hierarchies: built by `obvhs`, then laid out to be walked without a stack.

use std::ops::Range;

use glam::Vec3;
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;

use crate::scene::Bounds;

/// The most items in a leaf of a large mesh. Small meshes get smaller leaves, which are faster.
const LARGE_LEAF: u32 = 8;
const LARGE_MESH: usize = 1 << 20;
/// A ray that meets a box meets a child's by their ratio of areas. Above this, testing an inner child costs more than it
/// saves, and its own children take its place.
const LIKELY_HIT: f32 = 0.55;

#[derive(Clone, Debug)]
pub(crate) struct BvhNode {
    pub bounds: Bounds,
    /// The node after this one's subtree. An inner node has two or more children, of which the first is the next node.
    pub skip: u32,
    /// A leaf's part of `Bvh::order`. Empty for an inner node.
    pub items: Range<u32>,
}

#[derive(Clone)]
pub(crate) struct Subtree {
    pub node: u32,
    /// Its part of `Bvh::order`.
    pub items: Range<u32>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Bvh {
    /// In depth-first order.
    pub nodes: Vec<BvhNode>,
    /// The items, leaf by leaf. Neighbours here are near in space.
    pub order: Vec<u32>,
}

/// A step of the depth-first traversal that flattens a tree.
enum Step {
    Enter { index: usize, parent_area: f32 },
    Leave { place: usize },
}

impl Bvh {
    pub fn of_triangles(boxes: &[Bounds]) -> Self {
        let large = BvhBuildParams {
            max_prims_per_leaf: LARGE_LEAF,
            collapse_traversal_cost: 8.0,
            ..BvhBuildParams::fastest_build()
        };
        let small = BvhBuildParams { max_prims_per_leaf: 2, ..BvhBuildParams::fast_build() };
        Self::build(boxes, if boxes.len() > LARGE_MESH { large } else { small })
    }

    /// One instance to a leaf.
    pub fn of_instances(boxes: &[Bounds]) -> Self {
        Self::build(boxes, BvhBuildParams { max_prims_per_leaf: 1, ..BvhBuildParams::fast_build() })
    }

    /// At most `limit` boxes that hold all items between them: those of the nodes left when the largest are split.
    pub fn cover(&self, limit: usize) -> Vec<Bounds> {
        let mut cover = Vec::from_iter((!self.nodes.is_empty()).then_some(0));
        while cover.len() < limit {
            let fits = |node| (1..=limit + 1 - cover.len()).contains(&self.children(node).count());
            let inner = (0..cover.len()).filter(|&place| fits(cover[place]));
            let radius = |&place: &usize| self.nodes[cover[place]].bounds.radius();
            let Some(largest) = inner.max_by(|a, b| radius(a).total_cmp(&radius(b))) else { break };
            let split = cover.swap_remove(largest);
            cover.extend(self.children(split));
        }
        cover.into_iter().map(|node| self.nodes[node].bounds).collect()
    }

    /// The largest subtrees of at most `limit` items, in order. A leaf counts as one whatever its size.
    pub fn subtrees(&self, limit: u32) -> Vec<Subtree> {
        let (mut subtrees, mut index) = (Vec::new(), 0);
        while let Some(node) = self.nodes.get(index as usize) {
            let end = self.nodes.get(node.skip as usize).map_or(self.order.len() as u32, |next| next.items.start);
            let fits = end - node.items.start <= limit || !node.items.is_empty();
            subtrees.extend(fits.then_some(Subtree { node: index, items: node.items.start..end }));
            index = if fits { node.skip } else { index + 1 };
        }
        subtrees
    }

    /// Adds another tree, whose items are numbered on from this one's in the order of its leaves. A walk visits both.
    pub fn append(&mut self, other: Self) {
        let (first_node, first_item) = (self.nodes.len() as u32, self.order.len() as u32);
        self.order.extend(first_item..first_item + other.order.len() as u32);
        self.nodes.extend(other.nodes.into_iter().map(|BvhNode { bounds, skip, items }| BvhNode {
            bounds,
            skip: first_node + skip,
            items: first_item + items.start..first_item + items.end,
        }));
    }

    fn build(boxes: &[Bounds], params: BvhBuildParams) -> Self {
        let mut bvh = Self::default();
        if boxes.is_empty() {
            return bvh;
        }
        // The builder multiplies lengths, which must not overflow.
        let tame = |corner: Vec3| corner.clamp(Vec3::splat(-1e15), Vec3::splat(1e15)).into();
        let boxes: Vec<_> = boxes.iter().map(|bounds| Aabb::new(tame(bounds.min), tame(bounds.max))).collect();
        let built = obvhs::bvh2::builder::build_bvh2(&boxes, params, &mut Default::default());

        let mut pending = vec![Step::Enter { index: 0, parent_area: f32::INFINITY }];
        while let Some(step) = pending.pop() {
            let (node, parent_area) = match step {
                Step::Enter { index, parent_area } => (&built.nodes[index], parent_area),
                Step::Leave { place } => {
                    bvh.nodes[place].skip = bvh.nodes.len() as u32;
                    continue;
                }
            };
            let (first, start, area) = (node.first_index as usize, bvh.order.len() as u32, node.aabb().half_area());
            let is_kept = node.is_leaf() || area <= LIKELY_HIT * parent_area;
            if node.is_leaf() {
                bvh.order.extend(&built.primitive_indices[first..first + node.prim_count as usize]);
            }
            if is_kept {
                pending.push(Step::Leave { place: bvh.nodes.len() });
                let bounds = Bounds { min: node.aabb().min.into(), max: node.aabb().max.into() };
                bvh.nodes.push(BvhNode { bounds, skip: 0, items: start..bvh.order.len() as u32 });
            }
            if !node.is_leaf() {
                let parent_area = if is_kept { area } else { parent_area };
                pending.extend([first + 1, first].map(|index| Step::Enter { index, parent_area }));
            }
        }
        bvh
    }

    /// Visits the items of every leaf whose box, and whose ancestors' boxes, pass `enters`.
    pub fn walk(&self, enters: impl Fn(Bounds) -> bool, mut visit: impl FnMut(usize)) {
        self.walk_places(enters, |place| visit(self.order[place as usize] as usize));
    }

    /// The same, but it visits places in `order`.
    pub fn walk_places(&self, enters: impl Fn(Bounds) -> bool, mut visit: impl FnMut(u32)) {
        let mut index = 0;
        while let Some(node) = self.nodes.get(index) {
            if enters(node.bounds) {
                node.items.clone().for_each(&mut visit);
                index += 1;
            } else {
                index = node.skip as usize;
            }
        }
    }

    fn children(&self, node: usize) -> impl Iterator<Item = usize> {
        let within = move |child| Some(child).filter(|&child| child < self.nodes[node].skip as usize);
        std::iter::successors(within(node + 1), move |&child| within(self.nodes[child].skip as usize))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_finds_what_brute_force_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut random_box = |size: f32| {
            let min = Vec3::new(random.f32(), random.f32(), random.f32());
            Bounds { min, max: min + size }
        };
        for count in [0, 1, 2, 3, 500] {
            let boxes: Vec<_> = (0..count).map(|_| random_box(0.05)).collect();
            let query = random_box(0.4);
            let overlaps = |bounds: Bounds| bounds.min.cmple(query.max).all() && bounds.max.cmpge(query.min).all();
            let expected: Vec<_> = (0..count).filter(|&item| overlaps(boxes[item])).collect();
            let mut found = Vec::new();
            Bvh::of_instances(&boxes).walk(overlaps, |item| found.push(item));
            found.sort_unstable();
            assert_eq!(found, expected);

            let bvh = Bvh::of_triangles(&boxes);
            let cover = bvh.cover(7);
            assert!(cover.len() <= 7 && boxes.iter().all(|&item| cover.iter().any(|it| it.union(item) == *it)));
            let subtrees = bvh.subtrees(20);
            assert!(subtrees.iter().flat_map(|subtree| subtree.items.clone()).eq(0..count as u32));
            for Subtree { node, items } in subtrees {
                let around = bvh.nodes[node as usize].bounds;
                assert!(items.len() <= 20);
                assert!(
                    items
                        .map(|place| boxes[bvh.order[place as usize] as usize])
                        .all(|item| around.union(item) == around)
                );
            }
            let mut order = bvh.order;
            order.sort_unstable();
            assert!(order.into_iter().eq(0..count as u32));
        }
    }
}
