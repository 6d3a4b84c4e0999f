//! Sums frames up into the stability figures.

use serde::Serialize;
use texel_splat::Size;

use super::heat_map::{Fault, HeatMap};
use super::observation::{Observation, Rgba, Source};
use super::share::Share;

/// A step of an sRGB channel above this is visible. It is about half of a default lightness band.
const VISIBLE_CHANGE: u8 = 4;
/// Within a crossfade the old probe's share only falls. A rise by this much means that the next one has begun.
const NEW_FADE_RISE: f64 = 0.25;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Figures {
    pub shimmer: f64,
    pub inner_shimmer: f64,
    pub eye_share: f64,
    pub holes: f64,
    pub transition_churn: f64,
    pub coverage: f64,
    /// The pairs of frames that `shimmer` is measured on.
    pub steady_pairs: u32,
    /// The finished transitions that `transition_churn` is measured on.
    pub transitions: u32,
}

pub struct Meter {
    texel_pixels: f32,
    previous: Option<Observation>,
    /// The last frame before the transition that is running.
    before_transition: Option<Observation>,
    shimmer: Share,
    inner_shimmer: Share,
    eye: Share,
    holes: Share,
    churn: Share,
    coverage: Share,
    frames: u32,
    steady_pairs: u32,
    transitions: u32,
    heat: HeatMap,
}

impl Meter {
    pub fn new(size: Size, texel_pixels: f32) -> Self {
        Self {
            texel_pixels,
            previous: None,
            before_transition: None,
            shimmer: Share::default(),
            inner_shimmer: Share::default(),
            eye: Share::default(),
            holes: Share::default(),
            churn: Share::default(),
            coverage: Share::default(),
            frames: 0,
            steady_pairs: 0,
            transitions: 0,
            heat: HeatMap::new(size.width as usize * size.height as usize),
        }
    }

    pub fn add(&mut self, frame: Observation) {
        self.measure_alone(&frame);
        if let Some(previous) = self.previous.take() {
            match (previous.in_transition, frame.in_transition) {
                (false, false) => self.measure_shimmer(&previous, &frame),
                (false, true) => self.before_transition = Some(previous),
                (true, false) => self.end_transition(&frame),
                (true, true) if fading_share(&frame) > fading_share(&previous) + NEW_FADE_RISE => {
                    self.end_transition(&previous);
                    self.before_transition = Some(previous);
                }
                (true, true) => {}
            }
        }
        self.previous = Some(frame);
    }

    pub fn figures(&self) -> Figures {
        Figures {
            shimmer: self.shimmer.value().unwrap_or(0.0),
            inner_shimmer: self.inner_shimmer.value().unwrap_or(0.0),
            eye_share: self.eye.value().unwrap_or(0.0),
            holes: self.holes.value().unwrap_or(0.0),
            transition_churn: self.churn.value().unwrap_or(0.0),
            coverage: self.coverage.value().unwrap_or(1.0),
            steady_pairs: self.steady_pairs,
            transitions: self.transitions,
        }
    }

    pub fn last_frame(&self) -> Option<&Observation> {
        self.previous.as_ref()
    }

    pub fn heat_map(&self) -> Vec<Rgba> {
        self.previous.as_ref().map(|last| self.heat.paint(&last.sight.colors, self.frames)).unwrap_or_default()
    }

    fn measure_alone(&mut self, frame: &Observation) {
        let (shown, true_geometry) =
            (frame.sources.len() as u64 - frame.count(Source::Sky), frame.true_geometry_pixels());
        self.frames += 1;
        self.coverage.add(shown, true_geometry);
        self.eye.add(frame.count(Source::Eye), shown);
        for (pixel, _) in frame.sources.iter().enumerate().filter(|&(_, &source)| source == Source::Eye) {
            self.heat.mark(pixel, Fault::FromEye);
        }
        self.holes.add(0, true_geometry);
        for pixel in frame.holes(self.texel_pixels) {
            self.holes.add(1, 0);
            self.heat.mark(pixel, Fault::Hole);
        }
    }

    fn measure_shimmer(&mut self, earlier: &Observation, later: &Observation) {
        self.steady_pairs += 1;
        for point in earlier.follow_into(later) {
            self.shimmer.add((point.color_change > 0).into(), 1);
            if point.is_shown {
                self.inner_shimmer.add((point.color_change > 0).into(), 1);
            }
            if point.color_change > 0 {
                self.heat.mark(point.pixel, Fault::Shimmer);
            }
        }
    }

    fn end_transition(&mut self, after: &Observation) {
        let Some(before) = self.before_transition.take() else { return };
        self.transitions += 1;
        // The sky is part of the picture, and no transition changes it.
        self.churn.add(0, before.sight.colors.len() as u64 - before.true_geometry_pixels());
        for point in before.follow_into(after) {
            self.churn.add((point.color_change > VISIBLE_CHANGE).into(), 1);
        }
    }
}

/// The share of the stable pixels that come from a probe that is fading out.
fn fading_share(frame: &Observation) -> f64 {
    let fading = frame.count(Source::FadingOut);
    Share { part: fading, whole: fading + frame.count(Source::Stable) }.value().unwrap_or(0.0)
}

#[cfg(test)]
pub mod tests {
    use texel_splat::Camera;
    use texel_splat::glam::vec3;

    use super::super::observation::Sight;
    use super::*;

    pub const SIDE: usize = 40;
    const SIZE: Size = Size::new(SIDE as u32, SIDE as u32);
    /// With a 90° view, a wall this far away is one unit to a pixel.
    const WALL_DEPTH: f32 = SIDE as f32 / 2.0;

    /// A wall with a colour of its own on every unit square, seen from `right` and `up` of the origin.
    pub fn wall(right: usize, up: usize) -> Observation {
        let eye = vec3(right as f32, up as f32, 0.0);
        let mut camera = Camera::new(eye, eye.with_z(-1.0));
        camera.fov_degrees = 90.0;
        let color = |pixel: usize| [(pixel % SIDE + right) as u8, (pixel / SIDE + 100 - up) as u8, 0, 255];
        Observation {
            sight: Sight {
                camera,
                size: SIZE,
                colors: (0..SIDE * SIDE).map(color).collect(),
                true_depths: vec![WALL_DEPTH; SIDE * SIDE],
            },
            in_transition: false,
            texels: (0..SIDE * SIDE).map(color).collect(),
            sources: vec![Source::Stable; SIDE * SIDE],
            shown_depths: vec![WALL_DEPTH; SIDE * SIDE],
        }
    }

    fn fading(old_probe_rows: usize) -> Observation {
        let mut frame = Observation { in_transition: true, ..wall(0, 0) };
        frame.sources[..old_probe_rows * SIDE].fill(Source::FadingOut);
        frame
    }

    fn measure(frames: impl IntoIterator<Item = Observation>) -> Figures {
        let mut meter = Meter::new(SIZE, 1.0);
        frames.into_iter().for_each(|frame| meter.add(frame));
        meter.figures()
    }

    #[test]
    fn colors_that_move_with_the_wall_do_not_shimmer_and_those_that_stay_on_screen_do() {
        let painted_as = |right, up| {
            let mut frame = wall(5, 3);
            frame.sight.colors = wall(right, up).sight.colors;
            frame
        };
        assert_eq!(measure([wall(0, 0), wall(5, 3)]).shimmer, 0.0);
        assert_eq!(measure([wall(0, 0), painted_as(4, 2)]).shimmer, 0.0);
        assert_eq!(measure([wall(0, 0), painted_as(0, 0)]).shimmer, 1.0);
    }

    #[test]
    fn points_that_become_hidden_are_left_out() {
        let mut covered = wall(0, 0);
        covered.sight.colors[..10 * SIDE].fill([9; 4]);
        assert_eq!(measure([wall(0, 0), covered.clone()]).shimmer, 0.25);
        covered.sight.true_depths[..10 * SIDE].fill(WALL_DEPTH / 2.0);
        assert_eq!(measure([wall(0, 0), covered]).shimmer, 0.0);
    }

    #[test]
    fn inner_shimmer_leaves_out_points_whose_pixel_shows_another_surface() {
        let mut trimmed = wall(0, 0);
        trimmed.sight.colors[..10 * SIDE].fill([9; 4]);
        trimmed.shown_depths[..8 * SIDE].fill(f32::INFINITY);
        let figures = measure([wall(0, 0), trimmed]);
        assert_eq!((figures.shimmer, figures.inner_shimmer), (10.0 / 40.0, 2.0 / 32.0));
    }

    #[test]
    fn holes_count_away_from_silhouettes_only() {
        let mut frame = wall(0, 0);
        frame.sight.true_depths[..20 * SIDE].fill(f32::INFINITY);
        frame.sources[..21 * SIDE].fill(Source::Sky);
        frame.shown_depths[..21 * SIDE].fill(f32::INFINITY);
        frame.shown_depths[30 * SIDE..][..8].fill(2.0 * WALL_DEPTH);
        frame.sources[39 * SIDE..].fill(Source::Eye);
        let figures = measure([frame]);
        assert_eq!((figures.holes, figures.coverage, figures.eye_share), (8.0 / 800.0, 19.0 / 20.0, 1.0 / 19.0));
    }

    #[test]
    fn churn_compares_the_ends_of_a_transition() {
        let mut after = wall(0, 0);
        after.sight.colors[..20 * SIDE].iter_mut().for_each(|color| color[2] = 200);
        after.sight.colors[20 * SIDE..].iter_mut().for_each(|color| color[2] = VISIBLE_CHANGE);
        let figures = measure([wall(0, 0), fading(30), fading(10), after]);
        assert_eq!((figures.transitions, figures.steady_pairs), (1, 0));
        // The changed row next to the unchanged half finds a like colour one pixel away.
        assert_eq!(figures.transition_churn, 19.0 / 40.0);
    }

    #[test]
    fn transitions_with_no_pause_between_them_are_told_apart() {
        assert_eq!(measure([wall(0, 0), fading(30), fading(2), fading(38), fading(9), wall(0, 0)]).transitions, 2);
    }
}
