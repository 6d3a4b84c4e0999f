//! How large a scene is meant to be. glTF says metres, but files come in any unit.
//!
//! A scene is either a place, which one walks through in steps of a metre, or an object, which one looks at from
//! a distance that goes with its size.

use glam::{Vec3, Vec3Swizzles};

use super::landmarks::height_without_landmarks;
use crate::scene::model::facet::{Facet, area_quantile};
use crate::scene::{GeometrySample, Scale, Scene};

/// Anything with a radius in this range is taken for a building, or a part of one, in metres.
const BUILDING_RADII: std::ops::RangeInclusive<f32> = 3.0..=12.0;
/// The width of the smallest floor that a person can walk about on.
const SMALLEST_PLACE: f32 = 3.0;
/// What stands on bare ground must have this radius, or it is a trinket on a display table.
const SMALLEST_SUBJECT_OF_A_PLACE: f32 = 0.5;
/// An object gets about this many cells to its radius, so that an orbit is not one long handover.
const CELLS_PER_RADIUS: f32 = 5.0;

/// In a place, haze starts to tell at some radii, kept within the distances at which real air does, in metres.
const HAZE_RADII_IN_A_PLACE: f32 = 16.0;
const HAZE_METERS: [f32; 2] = [100.0, 600.0];
/// An object is seen from a few radii, and should look clear from there.
const HAZE_RADII_OF_AN_OBJECT: f32 = 40.0;
/// Haze must not wash out a sky that the scene brings with it.
const HAZE_RADII_OF_A_SKY: f32 = 3.0;

/// The cosine of the steepest slope that is a floor: 37°.
const FLOOR_COSINE: f32 = 0.8;
/// A floor lies in this lower share of the height, since the top of a crate is none.
const FLOOR_HEIGHT_SHARE: f32 = 0.7;
/// Anything lower than this share of its width is flat land, and all floor.
const FLAT_LAND_HEIGHT: f32 = 0.1;
/// Floors cover at least this share of a place's footprint.
const FLOOR_SHARE_OF_FOOTPRINT: f32 = 0.35;
/// With this many pieces, outliers can make any floor a small part of the footprint, so its share of all area counts.
const SCATTERED_PIECES: usize = 16;
const FLOOR_SHARE_OF_AREA: f32 = 0.25;

/// With less wall than this share of its footprint, a place is open land.
const LEAST_WALL_SHARE: f32 = 0.1;
/// Open land with a greater radius and tall things on it is in millimetres.
const WIDEST_LAND: f32 = 5000.0;
/// The walls' height is the one below which this share of their area lies, which leaves out spires.
const WALL_QUANTILE: f32 = 0.75;
/// Walls up to this high are in metres, and up to the next in centimetres. No wall in centimetres is lower.
const TALLEST_IN_METERS: f32 = 150.0;
const TALLEST_IN_CENTIMETERS: f32 = 1800.0;
/// Higher ones take the largest power of ten that still leaves them as tall as a person.
const PERSON_METERS: f32 = 1.8;

impl Scene {
    /// The grid step that suits the scene: a metre in a place that one can walk through, and a round number near a
    /// fifth of the radius for an object. Once the scene has been drawn, it [stays](crate::scene::Calibration).
    pub fn cell(&self) -> f32 {
        self.scale().cell
    }

    /// How many of the scene's units are taken for a metre: a power of ten in a place, and the cell of an object that
    /// is too large to be in metres.
    pub fn units_per_meter(&self) -> f32 {
        self.scale().meter
    }

    pub(crate) fn scale(&self) -> Scale {
        if let Some(held) = self.calibrated.scale() {
            return held;
        }
        *self.derived.scale.get_or_init(|| {
            let sample = self.geometry_sample();
            let radius = sample.subject.radius();
            let least_haze = HAZE_RADII_OF_A_SKY * sample.backdrop.radius();
            if sample.is_place() {
                let meter = sample.units_per_meter();
                let [nearest, farthest] = HAZE_METERS.map(|meters| meters * meter);
                return Scale {
                    cell: meter,
                    meter,
                    haze_distance: (HAZE_RADII_IN_A_PLACE * radius)
                        .clamp(nearest, farthest.max(2.0 * radius))
                        .max(least_haze),
                };
            }
            let cell = if BUILDING_RADII.contains(&radius) { 1.0 } else { round_number(radius / CELLS_PER_RADIUS) };
            Scale { cell, meter: cell.max(1.0), haze_distance: least_haze.max(HAZE_RADII_OF_AN_OBJECT * radius) }
        })
    }
}

impl GeometrySample {
    /// Whether the scene has a floor, and room for a person on it.
    pub(crate) fn is_place(&self) -> bool {
        let (size, radius) = (self.subject.size(), self.subject.radius());
        if self.bare_ground.is_some() {
            return radius >= SMALLEST_SUBJECT_OF_A_PLACE && self.whole.size().xz().min_element() >= SMALLEST_PLACE;
        }
        let footprint = size.xz();
        let is_low = size.y < footprint.min_element() / 2.0;
        let highest_floor =
            self.subject.min.y + (FLOOR_HEIGHT_SHARE * size.y).max(FLAT_LAND_HEIGHT * footprint.min_element());
        let floor = self.area_where(|facet| {
            // The underside of a crate is no floor just because it is double-sided.
            let upness = if is_low { facet.facing(Vec3::Y) } else { facet.normal.y };
            upness > FLOOR_COSINE && facet.center().y <= highest_floor
        });
        let is_scattered = self.pieces >= SCATTERED_PIECES
            && (self.low_building_height().or(self.spireless_height()).unwrap_or(size.y)
                < FLAT_LAND_HEIGHT * footprint.max_element()
                || floor > FLOOR_SHARE_OF_AREA * self.area_where(|_| true));
        footprint.max_element() >= SMALLEST_PLACE
            && (is_scattered || floor > FLOOR_SHARE_OF_FOOTPRINT * footprint.element_product())
    }

    /// Judges by the walls, which are a few metres high in most places. Open land is in metres unless it is vast.
    fn units_per_meter(&self) -> f32 {
        let low_building_height = self.low_building_height();
        if low_building_height.is_none() && self.wall_share() < LEAST_WALL_SHARE {
            let height = self.wall_height().unwrap_or(self.subject.size().y);
            return if self.subject.radius() < WIDEST_LAND || height < TALLEST_IN_METERS { 1.0 } else { 1000.0 };
        }
        match low_building_height.or_else(|| self.wall_height()).unwrap_or(self.subject.size().y) {
            ..TALLEST_IN_METERS => 1.0,
            ..TALLEST_IN_CENTIMETERS => 100.0,
            height => 10_f32.powi((height / PERSON_METERS).log10() as i32),
        }
    }

    /// The height of the walls above the subject's lowest point. `None` if there are no walls.
    fn wall_height(&self) -> Option<f32> {
        let walls = self.facets.iter().filter(|facet| facet.is_wall());
        area_quantile(walls, WALL_QUANTILE, |facet| facet.bounds().max.y).map(|top| top - self.subject.min.y)
    }

    /// The height of the walls, if something thin, such as a spire, rises far above them.
    fn spireless_height(&self) -> Option<f32> {
        self.wall_height().filter(|&height| height < FLAT_LAND_HEIGHT * self.subject.size().y)
    }

    /// The height of most buildings, if a few tall ones would suggest a unit other than metres.
    fn low_building_height(&self) -> Option<f32> {
        *self.low_building_height.get_or_init(|| {
            let height = self.wall_height().filter(|&height| height >= TALLEST_IN_METERS)?;
            height_without_landmarks(&Vec::from_iter(self.facets.iter().filter(|facet| facet.is_wall())), height)
        })
    }

    /// The area of the walls over that of the subject's footprint.
    pub(crate) fn wall_share(&self) -> f32 {
        self.area_where(Facet::is_wall) / self.subject.size().xz().element_product()
    }

    pub(crate) fn area_where(&self, test: impl Fn(&Facet) -> bool) -> f32 {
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
