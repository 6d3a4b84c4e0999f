//! The space that the subject passes through while clips play.

use std::collections::HashSet;
use std::ops::Range;

use glam::Vec3;

use crate::scene::model::facet::Facet;
use crate::scene::{Bounds, NodeId, Placement, Pose, Scene};

/// About how many moving facets are followed.
const FOLLOWED_FACETS: usize = 1000;
/// The most moments that are sampled at even steps, and again at keys.
const MOST_MOMENTS: usize = 64;
/// Fewer moments are sampled where they would place more nodes than this.
const MOST_NODES_PLACED: usize = 2_000_000;
/// What has less of the subject's area than this is an extra, such as a bird over a town.
const EXTRA_SHARE: f32 = 0.1;
/// In radii of the subject: how far an extra may widen the view, and how far anything is followed before it is a speck.
const EXTRA_RADII: f32 = 2.0;
const FOLLOWED_RADII: f32 = 1000.0;

impl Scene {
    /// Points that outline the subject through the whole of `clips`. Empty if the clips do not affect the view.
    pub(crate) fn sweep(&self, clips: Range<usize>) -> Vec<Vec3> {
        let (sample, mut pose) = (self.geometry_sample(), Pose::playing(self, clips.clone()));
        let driven = self.nodes_driven_by(clips.clone());
        let subject = sample.facets.iter().filter(|facet| sample.is_of_subject(facet));
        let (moving, fixed): (Vec<&Facet>, Vec<&Facet>) =
            subject.partition(|facet| driven.contains(&facet.placement.node));
        // What has no size at rest has no facets, but a clip may grow it.
        let sampled = HashSet::<Placement>::from_iter(sample.facets.iter().map(|facet| facet.placement));
        let rest = Pose::rest(self);
        let is_collapsed = |it: &Placement| {
            driven.contains(&it.node) && !sampled.contains(it) && rest.bounds(self, *it).radius() == 0.0
        };
        let collapsed = Vec::from_iter(self.placements().filter(is_collapsed).take(FOLLOWED_FACETS));

        let mut points = Vec::new();
        for time in self.moments(clips, driven.len()) {
            pose.advance(self, time.into());
            let followed = moving.iter().step_by(moving.len().div_ceil(FOLLOWED_FACETS).max(1));
            for facet in followed.filter(|facet| pose.is_visible(facet.placement.node)) {
                let corners = facet.vertices.map(|vertex| pose.vertex_position(self, facet.placement, vertex as usize));
                // A clip hides things by shrinking them to nothing, wherever they are.
                points.extend((corners[0] != corners[1]).then_some(corners).into_iter().flatten());
            }
            let boxes = collapsed.iter().map(|&placement| pose.bounds(self, placement));
            points.extend(boxes.filter(|bounds| bounds.radius() > 0.0).flat_map(Bounds::corners));
        }
        let area = |facets: &[&Facet]| facets.iter().map(|facet| facet.area).sum::<f32>();
        let is_extra = area(&moving) < EXTRA_SHARE * (area(&moving) + area(&fixed));
        let reach = sample.subject.radius() * if is_extra { EXTRA_RADII } else { FOLLOWED_RADII };
        points.retain(|point| point.distance(sample.subject.center()) <= reach);
        if !points.is_empty() {
            points.extend(fixed.into_iter().flat_map(|facet| sample.outline_of(facet)));
        }
        points
    }

    /// The nodes whose meshes the clips place, even by a constant key.
    fn nodes_driven_by(&self, clips: Range<usize>) -> HashSet<NodeId> {
        let channels = self.clips[clips].iter().flat_map(|clip| &clip.channels);
        let mut driven = HashSet::from_iter(channels.filter_map(|channel| channel.target.shaped_node()));
        for node in self.nodes_in_order() {
            driven.extend(self.nodes[node].parent.filter(|parent| driven.contains(parent)).map(|_| node));
        }
        let skinned =
            Vec::from_iter(driven.iter().filter_map(|&joint| self.nodes.get(joint)).flat_map(|it| &it.skinned));
        driven.extend(skinned);
        driven
    }

    /// The times to sample: even steps, which catch arcs between keys, and the keys, which catch brief jumps.
    fn moments(&self, clips: Range<usize>, dynamic_nodes: usize) -> Vec<f32> {
        if dynamic_nodes == 0 {
            return Vec::new();
        }
        let (clips, count) = (&self.clips[clips], (MOST_NODES_PLACED / dynamic_nodes).clamp(2, MOST_MOMENTS));
        let duration = clips.iter().map(|clip| clip.duration).fold(0.0, f32::max);
        let mut keys = Vec::new();
        for clip in clips {
            // At its very end a clip has already started again.
            let times = clip.channels.iter().flat_map(|channel| channel.times.iter());
            keys.extend(times.map(|time| time.min(clip.duration.next_down()).max(0.0)));
        }
        keys.sort_unstable_by(f32::total_cmp);
        keys.dedup();
        let steps = (0..count).map(|step| duration * (step as f32 / count as f32));
        steps.chain(keys.iter().rev().step_by(keys.len().div_ceil(count).max(1)).copied()).collect()
    }
}
