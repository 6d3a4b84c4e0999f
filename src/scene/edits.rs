//! Which nodes were changed in place, so that a pose catches up without visiting the others.

use std::collections::{BTreeMap, HashMap};

use super::NodeId;

/// Each edited node's latest edit. It grows with the nodes that are edited, not with the edits.
#[derive(Debug, Default)]
pub(super) struct Edits {
    count: u64,
    by_stamp: BTreeMap<u64, NodeId>,
    stamps: HashMap<NodeId, u64>,
}

impl Edits {
    pub fn record(&mut self, node: NodeId) {
        if let Some(earlier) = self.stamps.insert(node, self.count) {
            self.by_stamp.remove(&earlier);
        }
        self.by_stamp.insert(self.count, node);
        self.count += 1;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// The nodes that were edited after [`Self::count`] returned `count`.
    pub fn since(&self, count: u64) -> impl Iterator<Item = NodeId> {
        self.by_stamp.range(count..).map(|(_, &node)| node)
    }
}
