//! The log of a scene's edits, from which a renderer catches up without visiting the rest.

use std::collections::{HashSet, VecDeque};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::scene::{MaterialId, NodeId};

/// Edits that one renderer has drawn are kept for other readers, up to so many.
const KEPT: usize = 4096;
/// With this many unread, no renderer is following.
const MOST: usize = 1 << 20;

/// Names what has changed. How it is now is in the scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Edit {
    /// It was added, removed, hidden or shown, or has other meshes.
    Node(NodeId),
    Transform(NodeId),
    /// It hangs on another parent.
    Parent(NodeId),
    /// Its light, its morph weights or the vertices of a mesh of its differ.
    InPlace(NodeId),
    /// It was added, removed or replaced.
    Material(MaterialId),
    /// The copy with this root plays other clips.
    Clips(NodeId),
}

#[derive(Debug, Default)]
pub(crate) struct Edits {
    log: VecDeque<Edit>,
    /// How many have left the front of the log.
    forgotten: u64,
    unread: HashSet<Edit>,
    // A renderer has the scene only by a shared reference.
    is_followed: AtomicBool,
    was_read: AtomicBool,
    was_drawn: AtomicBool,
}

impl Edits {
    pub fn record(&mut self, edit: Edit) {
        if std::mem::take(self.was_read.get_mut()) {
            self.unread.clear();
        }
        if std::mem::take(self.was_drawn.get_mut()) {
            self.forget_all_but(KEPT);
        }
        if *self.is_followed.get_mut() && self.unread.insert(edit) {
            self.log.push_back(edit);
        }
        if self.log.len() > MOST {
            self.forget_all_but(0);
            *self.is_followed.get_mut() = false;
        }
    }

    /// Says that the caller has caught up, and returns the mark from which it can go on.
    pub fn catch_up(&self) -> u64 {
        self.is_followed.store(true, Relaxed);
        self.was_read.store(true, Relaxed);
        self.forgotten + self.log.len() as u64
    }

    /// Lets the log forget. Only a renderer says so, since falling behind costs it a whole upload.
    pub fn mark_drawn(&self) {
        self.was_drawn.store(true, Relaxed);
    }

    /// `None` if the log no longer goes back to the mark.
    pub fn since(&self, mark: u64) -> Option<impl Iterator<Item = Edit>> {
        Some(self.log.range(mark.checked_sub(self.forgotten)? as usize..).copied())
    }

    fn forget_all_but(&mut self, kept: usize) {
        self.forgotten += self.log.drain(..self.log.len().saturating_sub(kept)).len() as u64;
        self.log.shrink_to(2 * KEPT);
        self.unread.clear();
        self.unread.shrink_to(KEPT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_gets_each_edit_once_and_learns_when_it_has_fallen_behind() {
        let (mut edits, edit) = (Edits::default(), Edit::Node(NodeId::default()));
        edits.record(edit);
        let slow = edits.catch_up();
        for _ in 0..3 * KEPT {
            let mark = edits.catch_up();
            edits.mark_drawn();
            edits.record(edit);
            edits.record(edit);
            assert!(edits.since(mark).unwrap().eq([edit]));
        }
        assert!(edits.since(slow).is_none() && edits.log.len() == KEPT + 1);
    }
}
