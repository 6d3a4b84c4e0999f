//! What changed in the lighting since the last frame, which decides the tiles that are shaded again.

use glam::{Vec3, Vec4};

use super::daylight::Daylight;
use crate::Bounds;
use crate::render::layout::{flags, shader_structs};
use crate::render::shaders::constants::{CHANNEL_STATIC, DirtyFlags, LIGHT_CHANNELS, MAX_CHANGES, SUN_STEPS};

/// How far the sun turns before its rays are traced again. At 10 m from its caster a shadow moves 2 cm.
const SUN_RETRACE_DEGREES: f32 = 0.1;
/// A running hour colours the scene anew in steps of this, over which the sun turns no further than that.
const HOUR_STEP: f64 = 0.006;

shader_structs! {
    RegionRecord { low: Vec3, count: u32, high: Vec3, padding: u32, spheres: [Vec4; MAX_CHANGES as usize] }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sphere {
    pub center: Vec3,
    pub radius: f32,
}

impl Sphere {
    pub fn around(bounds: Bounds) -> Self {
        Self { center: bounds.center(), radius: bounds.radius() }
    }

    pub fn bounds(self) -> Bounds {
        Bounds { min: self.center - self.radius, max: self.center + self.radius }
    }

    pub fn meets(self, other: Self) -> bool {
        self.center.distance(other.center) <= self.radius + other.radius
    }

    fn joined(self, other: Self) -> Self {
        let apart = self.center.distance(other.center);
        let radius = ((apart + self.radius + other.radius) / 2.0).max(self.radius).max(other.radius);
        Self { center: self.center.move_towards(other.center, radius - self.radius), radius }
    }
}

/// At most `MAX_CHANGES` spheres that hold all that were added.
#[derive(Clone, Debug, Default)]
pub struct Spheres(Vec<Sphere>);

impl Spheres {
    pub fn add(&mut self, sphere: Sphere) {
        let growth = |kept: &Sphere| kept.joined(sphere).radius - kept.radius.max(sphere.radius);
        let is_full = self.0.len() == MAX_CHANGES as usize;
        match self.0.iter_mut().min_by(|a, b| growth(a).total_cmp(&growth(b))) {
            Some(best) if is_full || growth(best) < 0.1 * sphere.radius => *best = best.joined(sphere),
            _ => self.0.push(sphere),
        }
    }

    pub fn as_slice(&self) -> &[Sphere] {
        &self.0
    }

    pub fn packed(&self) -> [Vec4; MAX_CHANGES as usize] {
        packed(&self.0)
    }
}

/// As shaders read them.
pub fn packed(spheres: &[Sphere]) -> [Vec4; MAX_CHANGES as usize] {
    std::array::from_fn(|index| spheres.get(index).map_or(Vec4::ZERO, |sphere| sphere.center.extend(sphere.radius)))
}

impl FromIterator<Sphere> for Spheres {
    fn from_iter<I: IntoIterator<Item = Sphere>>(added: I) -> Self {
        let mut spheres = Self::default();
        added.into_iter().for_each(|sphere| spheres.add(sphere));
        spheres
    }
}

/// What lies both in one of some spheres and in a box.
#[derive(Clone, Debug)]
pub struct Region {
    pub spheres: Spheres,
    pub bounds: Bounds,
}

impl Default for Region {
    fn default() -> Self {
        Self { spheres: Spheres::default(), bounds: Bounds::EMPTY }
    }
}

impl Region {
    pub fn add(&mut self, sphere: Sphere) {
        self.spheres.add(sphere);
        self.bounds = self.bounds.union(sphere.bounds());
    }

    pub fn add_all(&mut self, other: &Self) {
        other.spheres.0.iter().for_each(|&sphere| self.spheres.add(sphere));
        self.bounds = self.bounds.union(other.bounds);
    }

    pub fn is_empty(&self) -> bool {
        self.spheres.0.is_empty()
    }

    /// Whether a box reaches more than `depth` into it.
    pub fn meets(&self, bounds: Bounds, depth: f32) -> bool {
        self.bounds.meets(bounds) && self.spheres.0.iter().any(|it| bounds.distance_to(it.center) + depth <= it.radius)
    }

    pub fn record(&self) -> RegionRecord {
        let Bounds { min: low, max: high } = self.bounds;
        RegionRecord { low, count: self.spheres.0.len() as u32, high, padding: 0, spheres: self.spheres.packed() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Every texel's colour may differ. Its sun rays still hold.
    pub is_everywhere: bool,
    /// The reflection in every smooth texel may differ.
    pub is_in_every_reflection: bool,
    /// Settings changed, so nothing that was shaded holds.
    pub is_restyled: bool,
    /// Where a light shines, or shone, differently.
    pub lights: Region,
    /// Where a shadow caster is, or was.
    pub casters: Spheres,
    /// The reach of each static lamp that has one of those casters in it. Only what lies behind the caster changes.
    pub crossed_lamps: Vec<Sphere>,
    /// Whether there were too many, so that some are among `lights` instead.
    pub has_more_crossed_lamps: bool,
    pub is_static_scene_edited: bool,
    /// The clouds' shadows have moved on; and the ripples of water.
    pub have_clouds_drifted: bool,
    pub have_ripples_moved: bool,
    /// For each channel of the irradiance volume, whether one of its lamps has itself changed.
    pub channels: [bool; LIGHT_CHANNELS as usize],
}

impl Changes {
    pub fn cross_lamp(&mut self, reach: Sphere) {
        if self.crossed_lamps.len() < MAX_CHANGES as usize {
            self.crossed_lamps.push(reach);
        } else {
            self.has_more_crossed_lamps = true;
            self.lights.add(reach);
        }
    }

    pub fn has_static_lamp_changed(&self) -> bool {
        self.channels[CHANNEL_STATIC as usize]
    }

    pub fn dirty_everywhere(&self, has_reflections: bool) -> DirtyFlags {
        let may_hit_differ = self.has_static_lamp_changed() || self.is_static_scene_edited;
        flags([
            (DirtyFlags::all(), self.is_restyled),
            (DirtyFlags::DAYLIGHT, self.is_everywhere),
            (DirtyFlags::CLOUD_SHADOW, self.have_clouds_drifted),
            (DirtyFlags::RIPPLES, self.have_ripples_moved),
            (DirtyFlags::DYNAMIC_REFLECTION, has_reflections && self.is_anywhere()),
            (DirtyFlags::REFLECTED_LIGHT, self.is_in_every_reflection),
            (DirtyFlags::REFLECTED_SURFACE, has_reflections && may_hit_differ),
        ])
    }

    pub fn dirty_in_changed_lights(&self) -> DirtyFlags {
        let may_shadows_differ = self.has_static_lamp_changed() || self.has_more_crossed_lamps;
        flags([(DirtyFlags::LAMPLIGHT, true), (DirtyFlags::LAMP_SHADOWS, may_shadows_differ)])
    }

    pub fn is_anywhere(&self) -> bool {
        self.is_everywhere
            || self.is_in_every_reflection
            || self.have_clouds_drifted
            || self.have_ripples_moved
            || !self.lights.is_empty()
            || !self.casters.0.is_empty()
    }
}

/// Follows the lighting from frame to frame.
#[derive(Default)]
pub struct LightingHistory {
    daylight: Option<Daylight>,
    to_sun: Option<Vec3>,
    hours: Option<Hours>,
    /// Counts the frames in which any surface may have changed colour.
    pub epoch: u64,
    /// Counts the frames in which the sky changed.
    pub sky_epoch: u64,
    /// How far the key light has turned, in steps.
    pub sun_travel: u32,
    pub is_sun_at_rest: bool,
}

#[derive(Clone, Copy)]
struct Hours {
    exact: f64,
    shown: f64,
}

impl LightingHistory {
    /// Keeps the epochs, so that an old cached value cannot match a new one.
    pub fn start_over(&mut self) {
        *self = Self { epoch: self.epoch, sky_epoch: self.sky_epoch, ..Self::default() };
    }

    /// The hour whose colours a frame shows. It is exact at first, and as soon as the hour stands still.
    pub fn shown_hours(&mut self, exact: f64) -> f64 {
        let held = self.hours.filter(|last| last.exact != exact && (exact - last.shown).abs() < HOUR_STEP);
        self.hours.insert(Hours { exact, shown: held.map_or(exact, |last| last.shown) }).shown
    }

    /// With `has_reflections`, the sky alone can change a surface's colour. `to_sun` is that of the exact hour.
    pub fn advance(&mut self, daylight: Daylight, to_sun: Vec3, changes: &mut Changes, has_reflections: bool) {
        let last = self.daylight.replace(daylight).unwrap_or(daylight);
        let on_surfaces =
            |light: Daylight| (light.key_direction, light.key_color, light.ambient_above, light.ambient_below);
        changes.is_everywhere |= changes.is_restyled || on_surfaces(last) != on_surfaces(daylight);

        let turn = self.to_sun.replace(to_sun).unwrap_or(to_sun).distance(to_sun).to_degrees();
        let steps = (turn / SUN_RETRACE_DEGREES * SUN_STEPS as f32).ceil() as u32;
        self.sun_travel = self.sun_travel.wrapping_add(steps);
        self.is_sun_at_rest = steps == 0;
        self.sky_epoch += u64::from(changes.is_restyled || last != daylight);
        changes.is_in_every_reflection = has_reflections && (changes.is_everywhere || last != daylight);
        self.epoch += u64::from(changes.is_anywhere());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shown_hour_steps_while_it_runs_and_is_exact_at_rest() {
        let mut history = LightingHistory::default();
        let shown = [9.0, 9.002, 9.004, 9.007, 9.008, 9.008, 9.1].map(|exact| history.shown_hours(exact));
        assert_eq!(shown, [9.0, 9.0, 9.0, 9.007, 9.007, 9.008, 9.1]);
    }

    #[test]
    fn merged_spheres_hold_all_that_were_added() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut sphere = |_| Sphere {
            center: 50.0 * Vec3::new(random.f32(), random.f32(), random.f32()),
            radius: 9.0 * random.f32(),
        };
        let added: Vec<_> = (0..200).map(&mut sphere).collect();
        let spheres: Spheres = added.iter().copied().collect();
        assert_eq!(spheres.0.len(), MAX_CHANGES as usize);
        for sphere in added {
            assert!(
                spheres.0.iter().any(|kept| kept.center.distance(sphere.center) + sphere.radius <= kept.radius + 1e-3)
            );
        }
    }
}
