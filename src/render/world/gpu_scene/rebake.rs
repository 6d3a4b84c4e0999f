//! When to redo what depends on the static scene as a whole: bounced light, the probes' places and dither patterns.
//!
//! That costs the same for any edit, so it waits until edits pause, and is then spread over frames. Pure data.

use std::ops::Range;

use crate::mover::REST_SECONDS;

/// Edits that never pause hold it up for no longer than this.
const LONGEST_WAIT_SECONDS: f64 = 8.0;
/// Light is baked beside the light in use over the first of these, and texels are captured again over the second.
const LIGHT_SECONDS: f64 = 2.0;
const TEXEL_SECONDS: f64 = 1.0;

/// What one frame does of a rebake.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rebake {
    /// All of it, in place of what follows.
    pub is_whole: bool,
    /// Its part of each stage, within 0 to 1. An empty range is no part.
    pub light: Range<f32>,
    pub texels: Range<f32>,
}

impl Rebake {
    const WHOLE: Self = Self { is_whole: true, light: 0.0..0.0, texels: 0.0..0.0 };

    pub fn starts_light(&self) -> bool {
        self.light.start == 0.0 && self.light.end > 0.0
    }

    pub fn starts_texels(&self) -> bool {
        self.texels.start == 0.0 && self.texels.end > 0.0
    }
}

/// The number of rebakes that had begun before an instance became static.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Arrival(u64);

#[derive(Default)]
pub struct RebakeTimer {
    count: u64,
    /// Static instances added since the last rebake. If all leave again, as a thing that is made and then thrown does, none is due.
    newcomers: usize,
    is_outdated: bool,
    is_touched: bool,
    wait: Option<Wait>,
    /// The seconds that the rebake under way has run for.
    running: Option<f64>,
    last_clock: Option<f64>,
}

#[derive(Clone, Copy)]
struct Wait {
    first_edit: f64,
    last_edit: f64,
}

impl RebakeTimer {
    pub fn arrive(&mut self) -> Arrival {
        (self.newcomers, self.is_touched) = (self.newcomers + 1, true);
        // A bake that is under way may meet it.
        self.is_outdated |= self.running.is_some();
        Arrival(self.count)
    }

    pub fn leave(&mut self, arrival: Arrival) {
        if arrival == Arrival(self.count) {
            self.newcomers -= 1;
        } else {
            self.outdate();
        }
    }

    pub fn outdate(&mut self) {
        (self.is_outdated, self.is_touched) = (true, true);
    }

    /// Ends a frame's edits. A rebake goes on as the clock does, so a paused one does nothing. With `at_once`, one that
    /// is pending or under way is done whole.
    pub fn advance(&mut self, clock: f64, at_once: bool) -> Rebake {
        let elapsed = self.last_clock.replace(clock).map_or(0.0, |last| (clock - last).abs());
        let is_due = self.is_due(clock);
        if at_once && (self.wait.is_some() || self.running.is_some()) {
            self.begin(None);
            return Rebake::WHOLE;
        }
        if is_due && self.running.is_none() && elapsed > 0.0 {
            self.begin(Some(0.0));
        }
        let Some(before) = self.running else { return Rebake::default() };
        self.running = Some(before + elapsed).filter(|&now| now < LIGHT_SECONDS + TEXEL_SECONDS);
        if before == 0.0 && self.running.is_none() {
            return Rebake::WHOLE;
        }
        let part = |start: f64, seconds: f64| {
            let share = |time: f64| ((time - start) / seconds).clamp(0.0, 1.0) as f32;
            share(before)..share(before + elapsed)
        };
        Rebake { is_whole: false, light: part(0.0, LIGHT_SECONDS), texels: part(LIGHT_SECONDS, TEXEL_SECONDS) }
    }

    fn is_due(&mut self, clock: f64) -> bool {
        let is_touched = std::mem::take(&mut self.is_touched);
        if !self.is_outdated && self.newcomers == 0 {
            self.wait = None;
            return false;
        }
        let wait = self.wait.get_or_insert(Wait { first_edit: clock, last_edit: clock });
        if is_touched {
            wait.last_edit = clock;
        }
        let [since_first, since_last] = [wait.first_edit, wait.last_edit].map(|then| (clock - then).abs());
        since_last >= REST_SECONDS || since_first >= LONGEST_WAIT_SECONDS
    }

    fn begin(&mut self, running: Option<f64>) {
        *self = Self { count: self.count + 1, running, last_clock: self.last_clock, ..Self::default() };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What each frame does, at 8 a second.
    fn rebakes(mut edit: impl FnMut(&mut RebakeTimer, u32)) -> Vec<Rebake> {
        let mut timer = RebakeTimer::default();
        let advance = |frame: u32| {
            edit(&mut timer, frame);
            timer.advance(f64::from(frame) / 8.0, false)
        };
        (0..140).map(advance).collect()
    }

    fn first_frames(rebakes: &[Rebake]) -> Vec<usize> {
        (0..rebakes.len()).filter(|&frame| rebakes[frame].starts_light()).collect()
    }

    #[test]
    fn a_rebake_comes_once_after_a_burst_and_now_and_then_in_an_endless_one() {
        assert_eq!(first_frames(&rebakes(|timer, frame| _ = (frame < 10).then(|| timer.arrive()))), [13]);
        assert_eq!(first_frames(&rebakes(|timer, _| timer.outdate())), [64, 129]);
    }

    #[test]
    fn its_parts_are_even_and_leave_no_gap() {
        let all = rebakes(|timer, frame| _ = (frame == 0).then(|| timer.outdate()));
        let parts = |frames: u8| {
            (0..frames).map(move |at| f32::from(at) / f32::from(frames)..f32::from(at + 1) / f32::from(frames))
        };
        assert!(all[4..20].iter().map(|rebake| rebake.light.clone()).eq(parts(16)));
        assert!(all[20..28].iter().map(|rebake| rebake.texels.clone()).eq(parts(8)));
        assert!(all[28..].iter().all(|rebake| *rebake == Rebake::default()));
    }

    #[test]
    fn a_pause_holds_it_and_settling_ends_it() {
        let mut timer = RebakeTimer::default();
        timer.outdate();
        let parts = [0.0, 0.0, 0.5, 0.5].map(|clock| timer.advance(clock, false).light);
        assert_eq!(parts, [0.0..0.0, 0.0..0.0, 0.0..0.25, 0.25..0.25]);
        assert_eq!([true, true].map(|at_once| timer.advance(0.5, at_once).is_whole), [true, false]);
    }

    #[test]
    fn what_comes_and_goes_between_two_rebakes_causes_none() {
        let mut arrival = None;
        let come_or_go = |timer: &mut RebakeTimer, _| match arrival.take() {
            Some(arrival) => timer.leave(arrival),
            None => arrival = Some(timer.arrive()),
        };
        assert_eq!(first_frames(&rebakes(come_or_go)), [0; 0]);
    }
}
