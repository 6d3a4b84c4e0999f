//! The part of a scene in which most of its detail lies.

use glam::Vec3;

use crate::scene::model::calibration::Heart;
use crate::scene::{Bounds, Scene};

/// The shares of its triangles that a large scene may leave out on each side, for a finer grid over the rest.
const TRIMS: [f32; 5] = [0.0, 0.005, 0.02, 0.05, 0.1];

impl Scene {
    /// From the whole subject inward.
    pub(crate) fn find_hearts(&self) -> Vec<Heart> {
        TRIMS.map(|trim| Heart { trim, bounds: self.heart(trim) }).into()
    }

    /// The subject's bounds in the rest pose, less a `share` of its triangles at each end of each axis.
    fn heart(&self, share: f32) -> Bounds {
        let survey = self.survey();
        let facets = survey.facets.iter().filter(|facet| survey.is_of_subject(facet));
        let boxes: Vec<_> = facets.map(|facet| facet.bounds()).collect();
        let left_out = (share * boxes.len() as f32) as usize;
        if left_out == 0 {
            return survey.subject;
        }
        let least = |corner: fn(&Bounds) -> Vec3| {
            Vec3::from_array(std::array::from_fn(|axis| {
                let mut values: Vec<_> = boxes.iter().map(|bounds| corner(bounds)[axis]).collect();
                *values.select_nth_unstable_by(left_out, f32::total_cmp).1
            }))
        };
        let inside = |point: Vec3| point.max(survey.subject.min).min(survey.subject.max);
        let min = inside(least(|bounds| bounds.min));
        let max = inside(-least(|bounds| -bounds.max));
        Bounds { min, max }
    }
}
