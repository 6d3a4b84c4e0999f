//! Finds the subject of a scene: what is worth looking at, without outliers and bare ground.

use glam::{Vec3, Vec3Swizzles};

use super::outliers::Inliers;
use crate::scene::model::facet::{Facet, area_quantile, bounds_of};
use crate::scene::{Bounds, GeometrySample};

impl GeometrySample {
    /// Finds the subject among facets from which the backdrop has been removed.
    pub fn of(mut facets: Vec<Facet>, pieces: usize) -> Self {
        if let Some(inliers) = Inliers::of(facets.iter()) {
            facets.retain(|facet| inliers.holds(facet));
        }
        let whole = if facets.is_empty() {
            Bounds { min: Vec3::splat(-2.0), max: Vec3::splat(2.0) }
        } else {
            bounds_of(&facets)
        };
        let (backdrop, low_building_height) = Default::default();
        let mut sample =
            Self { facets, backdrop, pieces, whole, subject: whole, bare_ground: None, low_building_height };
        sample.exclude_bare_ground();
        sample
    }

    /// A facet's corners, with what is buried in the ground raised to it.
    pub fn outline_of(&self, facet: &Facet) -> [Vec3; 3] {
        facet.corners.map(|point| point.max(self.subject.min))
    }

    pub fn is_of_subject(&self, facet: &Facet) -> bool {
        self.bare_ground.is_none_or(|top| facet.bounds().max.y > top)
    }

    /// Narrows the subject to what rises above the ground, if that leaves most of the ground bare.
    fn exclude_bare_ground(&mut self) {
        let Some(level) = ground_level(&self.facets, self.whole) else { return };
        // Roads, rugs and decals count as ground.
        let top = level + (0.02 * (self.whole.max.y - level)).max(1e-6 * self.whole.radius());
        let stands = |facet: &Facet| facet.bounds().max.y > top;
        // Look for outliers again: the ground hid the gap to those that lie on it.
        let inliers = Inliers::of(self.facets.iter().filter(|facet| stands(facet)));
        let is_near = |facet: &Facet| inliers.is_none_or(|inliers| inliers.holds(facet));
        let standing = bounds_of(self.facets.iter().filter(|facet| stands(facet) && is_near(facet)));
        if !standing.is_empty() && standing.size().xz().length() < 0.7 * self.whole.size().xz().length() {
            self.subject = Bounds { min: standing.min.with_y(level), ..standing };
            self.bare_ground = Some(top);
            self.facets.retain(|facet| !stands(facet) || is_near(facet));
        }
    }
}

/// The height of a thin, level sheet that covers most of the scene's footprint.
fn ground_level(facets: &[Facet], whole: Bounds) -> Option<f32> {
    let level_facets = facets.iter().filter(|facet| facet.facing(Vec3::Y) > 0.99);
    let level = area_quantile(level_facets.clone(), 0.5, |facet| facet.center().y)?;
    let footprint = whole.size().xz();
    let covered: f32 = level_facets.map(|facet| facet.area).sum();
    let is_thin = level - whole.min.y < 0.1 * footprint.min_element();
    (is_thin && covered > 0.5 * footprint.element_product()).then_some(level)
}
