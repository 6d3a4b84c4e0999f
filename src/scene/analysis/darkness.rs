//! Judges how far a scene's dark colours must be lifted, for it to use the whole range of values.

use crate::scene::Scene;

/// The median lightness at which the lift starts, and that at which it is full: sRGB 104 and 80, on OKLab's scale.
const DIM: f32 = 0.52;
const DARK: f32 = 0.43;
/// A black thing must still read as black.
const MOST_LIFT: f32 = 2.0;

impl Scene {
    /// The slope at black of a curve like that of `style.lightness`. It is 1 unless the scene is dark.
    pub(crate) fn judge_lift(&self) -> f32 {
        let lit = self.swatches().into_iter().filter(|swatch| !self.materials[swatch.material].unlit);
        // By the brightest channel, since a pure blue is dark and yet vivid.
        let mut values = Vec::from_iter(lit.map(|swatch| (swatch.albedo + swatch.emission).max_element().cbrt()));
        values.sort_by(f32::total_cmp);
        let median = values.get(values.len() / 2).filter(|&&median| median < DIM);
        median.map_or(1.0, |median| 1.0 + (MOST_LIFT - 1.0) * ((DIM - median) / (DIM - DARK)).min(1.0))
    }
}
