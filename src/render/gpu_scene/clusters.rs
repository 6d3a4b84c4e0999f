//! Cuts a mesh into clusters: the runs of its triangles that are culled and drawn as one.

use std::ops::Range;

use crate::scene::{Bvh, Subtree};

/// The most in a cluster. Each is a draw of its own, and much smaller draws cost a GPU more than their triangles.
const MOST_TRIANGLES: u32 = 512;

pub struct MeshCluster {
    /// Its run in the [order of drawing](Clusters::order).
    pub triangles: Range<u32>,
    /// The node of the mesh's BVH that holds them, if that is not the whole mesh.
    pub node: Option<u32>,
    /// Whether they are all of closed sheets.
    pub is_closed: bool,
}

pub struct Clusters {
    /// By the mesh's BVH.
    pub fine: Vec<MeshCluster>,
    /// At most two, for an instance that is culled whole.
    pub whole: Vec<MeshCluster>,
}

impl Clusters {
    /// The order of drawing: the places of the closed triangles, then those of the others. `is_closed` and the places are
    /// in the order of the BVH's leaves.
    pub fn order(is_closed: &[bool]) -> impl Iterator<Item = usize> {
        [true, false].into_iter().flat_map(move |kind| (0..is_closed.len()).filter(move |&at| is_closed[at] == kind))
    }

    pub fn of(bvh: &Bvh, is_closed: &[bool]) -> Self {
        let cut = |parts: &[(Option<u32>, Range<u32>)]| {
            let (mut clusters, mut end) = (Vec::new(), 0);
            for kind in [true, false] {
                for (node, places) in parts {
                    let start = end;
                    end += places.clone().filter(|&place| is_closed[place as usize] == kind).count() as u32;
                    clusters.extend((start < end).then_some(MeshCluster {
                        triangles: start..end,
                        node: *node,
                        is_closed: kind,
                    }));
                }
            }
            clusters
        };
        let subtrees = bvh.subtrees(MOST_TRIANGLES).into_iter();
        let subtrees = Vec::from_iter(subtrees.map(|Subtree { node, items }| ((node > 0).then_some(node), items)));
        Self { fine: cut(&subtrees), whole: cut(&[(None, 0..is_closed.len() as u32)]) }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::Bounds;

    #[test]
    fn each_triangle_is_in_one_cluster_of_its_kind_and_within_that_ones_node() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut point = || Vec3::new(random.f32(), random.f32(), random.f32());
        let boxes = Vec::from_iter((0..3000).map(|_| Bounds::around([point()])));
        let bvh = Bvh::of_triangles(&boxes);
        let is_closed = Vec::from_iter((0..3000).map(|place| place % 3 == 0 && place < 2000));
        let (clusters, order) = (Clusters::of(&bvh, &is_closed), Vec::from_iter(Clusters::order(&is_closed)));
        assert!(clusters.fine.len() > 6 && clusters.whole.len() == 2);
        for clusters in [clusters.fine, clusters.whole] {
            assert!(clusters.iter().flat_map(|cluster| cluster.triangles.clone()).eq(0..3000));
            for cluster in clusters {
                let around = bvh.nodes[cluster.node.unwrap_or(0) as usize].bounds;
                for place in cluster.triangles.map(|drawn| order[drawn as usize]) {
                    assert_eq!(is_closed[place], cluster.is_closed);
                    assert_eq!(around.union(boxes[bvh.order[place] as usize]), around);
                }
            }
        }
    }
}
