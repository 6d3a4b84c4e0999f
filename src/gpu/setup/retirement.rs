//! Holds what has been dropped until no recording can still use it. Pure data.

use std::collections::VecDeque;

/// Numbers the recordings, from 1. They finish in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Serial(u64);

pub struct Retirement<T> {
    newest: Serial,
    finished: Serial,
    waiting: VecDeque<(Serial, T)>,
}

impl<T> Default for Retirement<T> {
    fn default() -> Self {
        Self { newest: Serial::default(), finished: Serial::default(), waiting: VecDeque::new() }
    }
}

impl<T> Retirement<T> {
    pub fn begin_recording(&mut self) -> Serial {
        self.newest.0 += 1;
        self.newest
    }

    pub fn newest(&self) -> Serial {
        self.newest
    }

    pub fn finished(&self) -> Serial {
        self.finished
    }

    /// Keeps the item, or hands it back if every recording has finished.
    pub fn retire(&mut self, item: T) -> Option<T> {
        if self.finished == self.newest {
            return Some(item);
        }
        self.waiting.push_back((self.newest, item));
        None
    }

    /// Returns the items that are free now that `serial` has finished, in the order retired.
    pub fn finish(&mut self, serial: Serial) -> Vec<T> {
        self.finished = self.finished.max(serial);
        let count = self.waiting.partition_point(|&(last_user, _)| last_user <= self.finished);
        self.waiting.drain(..count).map(|(_, item)| item).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_item_outlives_every_recording_that_began_before_it_was_dropped() {
        let mut retirement = Retirement::default();
        assert_eq!(retirement.retire('a'), Some('a'));
        let first = retirement.begin_recording();
        assert_eq!(retirement.retire('b'), None);
        let second = retirement.begin_recording();
        assert_eq!([retirement.retire('c'), retirement.retire('d')], [None; 2]);
        assert_eq!(retirement.finish(first), ['b']);
        assert_eq!(retirement.finish(first), []);
        assert_eq!(retirement.finish(second), ['c', 'd']);
        assert_eq!(retirement.retire('e'), Some('e'));
    }
}
