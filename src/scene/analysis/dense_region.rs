//! Boxes around the densest part of a scene, over which indirect light is baked.

use glam::Vec3;

use crate::scene::model::calibration::DenseRegion;
use crate::scene::{Bounds, Scene};

/// The shares of its triangles that a large scene may leave out on each side, for a finer grid over the rest.
const TRIMS: [f32; 5] = [0.0, 0.005, 0.02, 0.05, 0.1];

impl Scene {
    /// One region for each trim, from the whole subject inward.
    pub(crate) fn find_dense_regions(&self) -> Vec<DenseRegion> {
        TRIMS.map(|trim| DenseRegion { trim, bounds: self.trimmed_bounds(trim) }).into()
    }

    /// The subject's bounds in the rest pose, less a `share` of its triangles at each end of each axis.
    fn trimmed_bounds(&self, share: f32) -> Bounds {
        let sample = self.geometry_sample();
        let facets = sample.facets.iter().filter(|facet| sample.is_of_subject(facet));
        let boxes: Vec<_> = facets.map(|facet| facet.bounds()).collect();
        let left_out = (share * boxes.len() as f32) as usize;
        if left_out == 0 {
            return sample.subject;
        }
        let least = |corner: fn(&Bounds) -> Vec3| {
            Vec3::from_array(std::array::from_fn(|axis| {
                let mut values: Vec<_> = boxes.iter().map(|bounds| corner(bounds)[axis]).collect();
                *values.select_nth_unstable_by(left_out, f32::total_cmp).1
            }))
        };
        let inside = |point: Vec3| point.max(sample.subject.min).min(sample.subject.max);
        let min = inside(least(|bounds| bounds.min));
        let max = inside(-least(|bounds| -bounds.max));
        Bounds { min, max }
    }
}
