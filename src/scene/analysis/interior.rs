//! A viewpoint inside a closed room, of which a view from outside would show only the shell.

use glam::{Vec3, vec3};

use crate::Camera;
use crate::scene::GeometrySample;
use crate::scene::model::facet::{Facet, area_quantile};

const EYE_HEIGHT_METERS: f32 = 1.6;
/// About how many facets are tested for being in sight.
const WITNESSES: usize = 96;
/// A room whose near walls are culled shows nearly as much from outside, and is better seen from there.
const LEAST_ADVANTAGE: f32 = 2.5;

impl GeometrySample {
    /// The view from the best corner, if it shows far more of the scene than there is to see from `outside`.
    pub(crate) fn interior_view(&self, outside: Vec3, meter: f32) -> Option<Camera> {
        let (center, size) = (self.subject.center(), self.subject.size());
        let floors = self.facets.iter().filter(|facet| facet.normal.y > 0.8);
        let floor = area_quantile(floors, 0.25, |facet| facet.center().y)?;
        let height = (EYE_HEIGHT_METERS * meter).min(0.7 * (self.subject.max.y - floor));
        let eyes = [vec3(1.0, 0.0, 1.0), vec3(-1.0, 0.0, 1.0), vec3(1.0, 0.0, -1.0), vec3(-1.0, 0.0, -1.0)]
            .map(|corner| center.with_y(floor + height) + 0.35 * size * corner);
        let is_indoors = |eye: &Vec3| self.meets_a_front(*eye, Vec3::Y) && self.meets_a_front(*eye, Vec3::NEG_Y);
        // Reversed, so that the first of equals wins.
        let scored = eyes.into_iter().rev().filter(is_indoors).map(|eye| (eye, self.witnesses_in_sight(eye)));
        let (eye, in_sight) = scored.max_by_key(|&(_, in_sight)| in_sight)?;
        let is_better = in_sight as f32 > LEAST_ADVANTAGE * self.witnesses_in_sight(outside) as f32;
        is_better.then(|| Camera::new(eye, center.with_y(floor + 0.7 * height)))
    }

    /// From inside a wall or the rock around a level, a ray meets a back first.
    fn meets_a_front(&self, origin: Vec3, direction: Vec3) -> bool {
        let hits = self.facets.iter().filter_map(|facet| Some((facet.hit(origin, direction)?, facet)));
        hits.min_by(|a, b| a.0.total_cmp(&b.0)).is_some_and(|(_, facet)| facet.facing(-direction) > 0.0)
    }

    /// Counts only fronts: the inside of a hollow, double-sided house was not made to be seen.
    fn witnesses_in_sight(&self, eye: Vec3) -> usize {
        let is_in_sight = |witness: &&Facet| {
            let (direction, distance) = (witness.center() - eye).normalize_and_length();
            let blocks = |facet: &Facet| {
                facet.facing(-direction) > 0.0 && facet.hit(eye, direction).is_some_and(|hit| hit < 0.999 * distance)
            };
            witness.normal.dot(direction) < 0.0 && !self.facets.iter().any(blocks)
        };
        self.facets.iter().step_by(self.facets.len().div_ceil(WITNESSES).max(1)).filter(is_in_sight).count()
    }
}
