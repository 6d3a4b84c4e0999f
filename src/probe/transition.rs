//! The change from one cell's probe to the next.

use glam::{IVec3, Vec3};

use super::placement::{Probe, cell_of};

/// The levels of the 4×4 Bayer crossfade.
pub const FADE_LEVELS: u32 = 16;
/// A move of more cells than this in one frame is a cut. The whole picture changes, so there is nothing to fade.
const TELEPORT_CELLS: f32 = 1.5;
/// So are two moves in a row of more than this. A fade would trail so far behind that its texels would smear.
const RACING_CELLS: f32 = 0.7;
/// And two of more than this while the view swings by more than so many degrees, as on a quick turntable.
const CIRCLING_CELLS: f32 = 0.2;
const CIRCLING_DEGREES: f32 = 4.0;
/// A fade shows in at least three frames.
pub const LARGEST_STEP: f32 = 0.25;
const SPEED_SMOOTHING_SECONDS: f32 = 0.1;
/// A camera in the open that has gone a whole cell faster than this, in cells a second, strides: it keeps a probe until
/// that is so many cells behind it, which is just beyond the cell's own corner, and then takes one so many cells ahead.
const STRIDING_SPEED: f32 = 2.0;
const STRIDE_BEHIND: f32 = 0.9;
const STRIDE_AHEAD: f32 = 1.75;
/// Rounding to the grid may put that probe this much further away.
const STRIDE_SLACK: f32 = 0.75;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub cell: f32,
    /// The time over which a new probe is captured before it starts to show.
    pub warm_up: f32,
    pub longest_fade: f32,
}

/// `progress` runs from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    Settled,
    Warming { next: Probe, progress: f32 },
    Fading { previous: Probe, progress: f32 },
}

#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub current: Probe,
    pub phase: Phase,
    last: Sighting,
    speed: f32,
    was_racing: bool,
    /// How far it has gone since it was last too slow to stride.
    run_up: f32,
}

/// The camera in one frame.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub eye: Vec3,
    pub forward: Vec3,
    pub time: f64,
}

impl Transition {
    pub fn settled(probe: Probe, last: Sighting) -> Self {
        Self { current: probe, phase: Phase::Settled, last, speed: 0.0, was_racing: false, run_up: 0.0 }
    }

    /// How far the current probe has taken over, from 0 to 1.
    pub fn progress(&self) -> f32 {
        if let Phase::Fading { progress, .. } = self.phase { progress } else { 1.0 }
    }

    /// The same for a dither: of each 16 pixels, how many show the current probe.
    pub fn fade_level(&self) -> u32 {
        match self.phase {
            Phase::Fading { progress, .. } => {
                ((progress * FADE_LEVELS as f32).round() as u32).clamp(1, FADE_LEVELS - 1)
            }
            _ => FADE_LEVELS,
        }
    }

    /// Places its probes anew in their cells, and says whether an origin has moved.
    pub fn place_again(&mut self, place: impl Fn(IVec3) -> Probe) -> bool {
        let other = match &mut self.phase {
            Phase::Settled => None,
            Phase::Warming { next: other, .. } | Phase::Fading { previous: other, .. } => Some(other),
        };
        other.into_iter().chain([&mut self.current]).fold(false, |has_moved, probe| {
            let earlier = std::mem::replace(probe, place(probe.cell));
            has_moved || earlier.origin != probe.origin
        })
    }

    pub fn advance(&mut self, now: Sighting, timing: Timing, place: impl Fn(IVec3) -> Probe) {
        let (elapsed, moved) = ((now.time - self.last.time) as f32, now.eye.distance(self.last.eye));
        let own_cell = cell_of(now.eye, timing.cell);
        // With the clock stopped a fade would never end.
        let is_timeless = elapsed < 0.0 || (elapsed == 0.0 && moved > 0.0) || timing.longest_fade <= 0.0;
        let is_swinging = now.forward.dot(self.last.forward) < CIRCLING_DEGREES.to_radians().cos();
        let is_racing = moved > timing.cell * if is_swinging { CIRCLING_CELLS } else { RACING_CELLS };
        let was_racing = std::mem::replace(&mut self.was_racing, is_racing);
        if is_timeless || (is_racing && was_racing) || moved > TELEPORT_CELLS * timing.cell {
            let probe = if own_cell == self.current.cell { self.current } else { place(own_cell) };
            *self = Self { was_racing: is_racing, ..Self::settled(probe, now) };
            return;
        }
        if elapsed == 0.0 {
            return;
        }
        let heading = (now.eye - std::mem::replace(&mut self.last, now).eye).with_y(0.0).normalize_or_zero();
        self.speed += (moved / elapsed - self.speed) * (1.0 - (-elapsed / SPEED_SMOOTHING_SECONDS).exp());
        self.run_up = if moved / elapsed > STRIDING_SPEED * timing.cell { self.run_up + moved } else { 0.0 };
        let stride = if self.run_up > timing.cell { self.stride(heading, timing.cell, &place) } else { None };
        let wanted = stride.unwrap_or(own_cell);
        // The fade should end before the next one is due.
        let span = timing.cell * if stride.is_some() { STRIDE_AHEAD } else { 1.0 };
        let duration = timing.longest_fade.min(span / self.speed - timing.warm_up);
        let fade_step = (elapsed / duration.max(0.0)).min(LARGEST_STEP);
        // A fast camera has for its warm-up only the time in a cell that the quickest fade leaves.
        let is_fast = self.speed * timing.warm_up > timing.cell / 2.0;
        let spare = (timing.cell / self.speed - elapsed / LARGEST_STEP).clamp(0.0, timing.warm_up);
        let warm_step = elapsed / if is_fast { spare } else { timing.warm_up };

        self.phase = match self.phase {
            Phase::Settled | Phase::Warming { .. } if wanted == self.current.cell => Phase::Settled,
            Phase::Warming { next, progress } if next.cell == wanted => {
                self.warm(next, progress + warm_step, fade_step)
            }
            Phase::Settled | Phase::Warming { .. } => self.warm(place(wanted), warm_step, fade_step),
            // A camera that turns back runs the same fade backward. Any other cell waits for this fade to end.
            Phase::Fading { previous, progress } if wanted == previous.cell => {
                self.fade(previous, progress - fade_step)
            }
            Phase::Fading { previous, progress } => self.fade(previous, progress + fade_step),
        };
    }

    /// The cell whose probe serves a striding camera. Where something is near, its texels would bend, and none does.
    fn stride(&self, heading: Vec3, cell: f32, place: impl Fn(IVec3) -> Probe) -> Option<IVec3> {
        let eye = self.last.eye;
        let serves = |probe: &Probe| {
            let passed = (eye - probe.origin) / cell;
            probe.is_in_the_open(cell)
                && probe.cell.y == cell_of(eye, cell).y
                && passed.dot(heading) <= STRIDE_BEHIND
                && passed.length() <= STRIDE_AHEAD + STRIDE_SLACK
        };
        let warming = if let Phase::Warming { next, .. } = self.phase { Some(next) } else { None };
        let ahead =
            || self.current.is_in_the_open(cell).then(|| place(cell_of(eye + STRIDE_AHEAD * cell * heading, cell)));
        let known = [Some(self.current), warming].into_iter().flatten().find(serves);
        known.or_else(|| ahead().filter(serves)).map(|probe| probe.cell)
    }

    fn warm(&mut self, next: Probe, progress: f32, fade_step: f32) -> Phase {
        if progress <= 1.0 {
            return Phase::Warming { next, progress };
        }
        Phase::Fading { previous: std::mem::replace(&mut self.current, next), progress: fade_step }
    }

    fn fade(&mut self, previous: Probe, progress: f32) -> Phase {
        if progress <= 0.0 {
            self.current = previous;
        }
        if progress > 0.0 && progress < 1.0 { Phase::Fading { previous, progress } } else { Phase::Settled }
    }
}

#[cfg(test)]
mod tests {
    use super::super::placement::snapped;
    use super::*;

    const TIMING: Timing = Timing { cell: 1.0, warm_up: 0.07, longest_fade: 0.5 };

    /// For each frame at 60 a second, which cell each of the 16 pixels of the dither shows.
    fn cells_shown(xs: impl IntoIterator<Item = f32>) -> Vec<Vec<i32>> {
        let at = |x: f32, time| Sighting { eye: x * Vec3::X, forward: Vec3::Z, time };
        let mut transition = Transition::settled(snapped(IVec3::ZERO, 1.0), at(0.0, 0.0));
        let frame = |(frame, x): (usize, f32)| {
            transition.advance(at(x, (frame + 1) as f64 / 60.0), TIMING, |cell| snapped(cell, 1.0));
            let probe_at = |pixel| match transition.phase {
                Phase::Fading { previous, .. } if pixel >= transition.fade_level() => previous,
                _ => transition.current,
            };
            (0..FADE_LEVELS).map(|pixel| probe_at(pixel).cell.x).collect()
        };
        xs.into_iter().enumerate().map(frame).collect()
    }

    fn largest_change(frames: &[Vec<i32>]) -> usize {
        frames.windows(2).map(|pair| pair[0].iter().zip(&pair[1]).filter(|(a, b)| a != b).count()).max().unwrap()
    }

    #[test]
    fn the_new_probe_gains_one_level_at_a_time() {
        let frames = cells_shown((0..100).map(|frame| frame as f32 * 0.01));
        let shares: Vec<i32> = frames.iter().map(|cells| cells.iter().sum()).collect();
        assert!(shares.is_sorted() && shares[49] == 0 && shares[99] == 16, "{shares:?}");
        assert_eq!(largest_change(&frames), 1);
    }

    #[test]
    fn a_wobble_on_the_boundary_does_not_pop() {
        for period in [1, 3, 8, 20] {
            let wobble = (0..200).map(|frame| if frame / period % 2 == 0 { 0.49 } else { 0.51 });
            let frames = cells_shown((0..49).map(|frame| frame as f32 * 0.01).chain(wobble).chain([0.49; 60]));
            assert!(largest_change(&frames) <= 1, "{period}");
            assert_eq!(frames.last().unwrap(), &[0; 16]);
        }
    }

    #[test]
    fn a_camera_that_outruns_the_fade_is_followed_without_a_pop() {
        let frames = cells_shown((0..60).map(|frame| frame as f32 * 0.5).chain([30.0; 80]));
        assert!(largest_change(&frames) <= 5);
        assert!(frames[59].iter().all(|&cell| cell >= 22), "{:?}", frames[59]);
        assert_eq!(frames.last().unwrap(), &[30; 16]);
    }

    #[test]
    fn a_camera_in_the_open_strides_and_settles_in_its_own_cell() {
        let cells_taken = |clearance: f32| {
            let place = |cell| Probe { clearance, ..snapped(cell, 1.0) };
            let at = |frame: u32| Sighting {
                eye: 0.05 * frame.min(260) as f32 * Vec3::X,
                forward: Vec3::Z,
                time: f64::from(frame) / 60.0,
            };
            let mut transition = Transition::settled(place(IVec3::ZERO), at(0));
            let mut cells = Vec::new();
            for frame in 1..340 {
                transition.advance(at(frame), TIMING, place);
                cells.push(transition.current.cell.x);
            }
            cells.dedup();
            assert_eq!(transition.phase, Phase::Settled);
            cells
        };
        assert_eq!(cells_taken(3.0), [0, 1, 4, 7, 10, 13]);
        assert_eq!(cells_taken(1.6), Vec::from_iter(0..=13));
    }

    #[test]
    fn a_turntable_of_sixty_frames_cuts_at_any_usual_distance() {
        for distance in [2.5, 6.0, 9.0, 40.0] {
            let at = |frame: u32| {
                let forward = glam::Quat::from_rotation_y(6_f32.to_radians() * frame as f32) * Vec3::Z;
                Sighting { eye: -distance * forward, forward, time: f64::from(frame) / 60.0 }
            };
            let mut transition = Transition::settled(snapped(cell_of(at(0).eye, 1.0), 1.0), at(0));
            for frame in 1..60 {
                transition.advance(at(frame), TIMING, |cell| snapped(cell, 1.0));
                assert!(
                    frame == 1
                        || (transition.progress(), transition.current.cell) == (1.0, cell_of(at(frame).eye, 1.0))
                );
            }
        }
    }

    #[test]
    fn a_teleport_and_a_racing_camera_cut_and_a_single_step_does_not() {
        assert_eq!(cells_shown([0.0, 40.0])[1], [40; 16]);
        assert_eq!(cells_shown([0.0, 1.2, 2.4, 3.6])[2..], [[2; 16], [4; 16]]);
        assert!(largest_change(&cells_shown([0.0].into_iter().chain([1.0; 60]))) <= 5);
    }
}
