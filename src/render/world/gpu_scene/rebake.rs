//! When to redo what depends on the static scene as a whole: bounced light, the probes' places and dither patterns.
//!
//! That costs the same for any edit, so it waits until edits pause. Pure data.

use crate::mover::REST_SECONDS;

/// Edits that never pause hold it up for no longer than this.
const LONGEST_WAIT_SECONDS: f64 = 8.0;

/// The number of rebakes before an instance became static.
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
}

#[derive(Clone, Copy)]
struct Wait {
    first_edit: f64,
    last_edit: f64,
}

impl RebakeTimer {
    pub fn arrive(&mut self) -> Arrival {
        (self.newcomers, self.is_touched) = (self.newcomers + 1, true);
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

    /// Ends a frame's edits, and says whether to rebake in it. With `at_once`, a pending rebake does not wait.
    pub fn is_due(&mut self, clock: f64, at_once: bool) -> bool {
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
        let is_due = at_once || since_last >= REST_SECONDS || since_first >= LONGEST_WAIT_SECONDS;
        if is_due {
            *self = Self { count: self.count + 1, ..Self::default() };
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The frames, at 8 a second, that rebake.
    fn rebaked_frames(mut edit: impl FnMut(&mut RebakeTimer, u32)) -> Vec<u32> {
        let mut rebake = RebakeTimer::default();
        let is_due = |&frame: &u32| {
            edit(&mut rebake, frame);
            rebake.is_due(f64::from(frame) / 8.0, false)
        };
        (0..140).filter(is_due).collect()
    }

    #[test]
    fn a_rebake_comes_once_after_a_burst_and_now_and_then_in_an_endless_one() {
        assert_eq!(rebaked_frames(|rebake, frame| _ = (frame < 10).then(|| rebake.arrive())), [13]);
        assert_eq!(rebaked_frames(|rebake, _| rebake.outdate()), [64, 129]);
    }

    #[test]
    fn what_comes_and_goes_between_two_rebakes_causes_none() {
        let mut arrival = None;
        let come_or_go = |rebake: &mut RebakeTimer, _| match arrival.take() {
            Some(arrival) => rebake.leave(arrival),
            None => arrival = Some(rebake.arrive()),
        };
        assert_eq!(rebaked_frames(come_or_go), [0; 0]);
    }
}
