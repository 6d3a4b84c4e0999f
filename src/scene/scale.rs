//! How large a scene is meant to be. glTF says metres, but files come in any unit.
//!
//! A scene is either a place, which one walks through in steps of a metre, or an object, which one looks at from
//! a distance that goes with its size.

use glam::{Vec3, Vec3Swizzles};

use super::Scene;
use super::survey::{Facet, Survey, area_quantile};

/// Anything with a radius in this range is taken for a building, or a part of one, in metres.
const BUILDING_RADII: std::ops::RangeInclusive<f32> = 3.0..=12.0;
/// The width of the smallest floor that a person can walk about on.
const SMALLEST_PLACE: f32 = 3.0;

/// Lengths that suit a scene, in its own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub cell: f32,
    /// The best guess at one metre.
    pub meter: f32,
    /// Where haze of strength 1 reaches about 60%.
    pub haze_distance: f32,
}

impl Scene {
    /// The grid step that suits the scene: a metre in a place that one can walk through, and a round number near a
    /// fifth of the radius for an object.
    pub fn cell(&self) -> f32 {
        self.scale().cell
    }

    pub(crate) fn scale(&self) -> Scale {
        *self.derived.scale.get_or_init(|| {
            let survey = self.survey();
            let radius = survey.subject.radius();
            if survey.is_place() {
                let meter = survey.units_per_meter();
                return Scale {
                    cell: meter,
                    meter,
                    haze_distance: (16.0 * radius).clamp(100.0 * meter, (600.0 * meter).max(2.0 * radius)),
                };
            }
            let cell = if BUILDING_RADII.contains(&radius) { 1.0 } else { round_number(radius / 5.0) };
            Scale { cell, meter: cell.max(1.0), haze_distance: 40.0 * radius }
        })
    }
}

impl Survey {
    /// Whether the scene has a floor, and room for a person on it.
    pub(super) fn is_place(&self) -> bool {
        let (size, radius) = (self.subject.size(), self.subject.radius());
        if self.bare_ground.is_some() {
            return radius >= 0.5 && self.whole.size().xz().min_element() >= SMALLEST_PLACE;
        }
        let footprint = size.xz();
        let is_low = size.y < footprint.min_element() / 2.0;
        // The top of a crate is no floor, and nor is its underside just because it is double-sided.
        let highest_floor = self.subject.min.y + (0.7 * size.y).max(0.1 * footprint.min_element());
        let floor = self.area_where(|facet| {
            let upness = if is_low { facet.facing(Vec3::Y) } else { facet.normal.y };
            upness > 0.8 && facet.center().y <= highest_floor
        });
        // Outlying pieces can make any floor a small part of the footprint.
        let is_scattered =
            self.pieces >= 16 && (size.y < 0.1 * footprint.max_element() || floor > 0.25 * self.area_where(|_| true));
        footprint.max_element() >= SMALLEST_PLACE && (is_scattered || floor > 0.35 * footprint.element_product())
    }

    /// Judges by the walls, which are a few metres high in most places. Open land is in metres unless it is vast.
    fn units_per_meter(&self) -> f32 {
        if self.wall_share() < 0.1 {
            return if self.subject.radius() < 5000.0 || self.subject.size().y < 150.0 { 1.0 } else { 1000.0 };
        }
        let walls = self.facets.iter().filter(|facet| facet.is_wall());
        let top = area_quantile(walls, 0.75, |facet| facet.bounds().max.y).unwrap_or(self.subject.max.y);
        match top - self.subject.min.y {
            ..150.0 => 1.0,
            ..1800.0 => 100.0,
            height => 10_f32.powi((height / 1.8).log10() as i32),
        }
    }

    /// The area of the walls over that of the subject's footprint.
    pub(super) fn wall_share(&self) -> f32 {
        self.area_where(Facet::is_wall) / self.subject.size().xz().element_product()
    }

    pub(super) fn area_where(&self, test: impl Fn(&Facet) -> bool) -> f32 {
        self.facets.iter().filter(|facet| test(facet)).map(|facet| f64::from(facet.area)).sum::<f64>() as f32
    }
}

/// The nearest of …, 0.5, 1, 2, 5, 10, … by ratio.
fn round_number(length: f32) -> f32 {
    let length = f64::from(length).max(1e-12);
    let decade = 10_f64.powi(length.log10().floor() as i32);
    let misfit = |candidate: f64| (candidate / length).ln().abs();
    let candidates = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * decade);
    candidates.into_iter().fold(decade, |best, next| if misfit(next) < misfit(best) { next } else { best }) as f32
}
