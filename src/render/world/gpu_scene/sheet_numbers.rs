//! Numbers the surfaces that have alpha, so that those which lie over each other get different dither patterns.

use std::collections::BTreeMap;

use super::draw_order::SceneOrder;

struct Member {
    instance: u32,
    sheet_count: u32,
}

/// The numbers run on in the order of the scene. An edit anywhere but at the end would change the patterns of all
/// that follows it, so that waits for the next rebake.
#[derive(Default)]
pub struct SheetNumbers {
    members: BTreeMap<SceneOrder, Member>,
    next: u32,
    is_out_of_order: bool,
    is_reported: bool,
}

impl SheetNumbers {
    /// Returns the instance's first number.
    pub fn insert(&mut self, order: SceneOrder, instance: u32, sheet_count: u32) -> u32 {
        if sheet_count == 0 {
            return 0;
        }
        self.is_out_of_order |= self.is_followed(order);
        self.members.insert(order, Member { instance, sheet_count });
        self.take(sheet_count)
    }

    pub fn remove(&mut self, order: SceneOrder) {
        if let Some(member) = self.members.remove(&order) {
            if self.is_followed(order) {
                self.is_out_of_order = true;
            } else {
                self.next = self.next.wrapping_sub(member.sheet_count);
            }
        }
    }

    /// True once for each time that it comes to need renumbering.
    pub fn is_newly_disturbed(&mut self) -> bool {
        self.is_out_of_order && !std::mem::replace(&mut self.is_reported, true)
    }

    /// Calls `assign` with each instance and its new first number, if the order has been disturbed.
    pub fn renumber(&mut self, mut assign: impl FnMut(u32, u32)) {
        self.is_reported = false;
        if std::mem::take(&mut self.is_out_of_order) {
            self.next = self.members.values().fold(0, |first, member| {
                assign(member.instance, first);
                first.wrapping_add(member.sheet_count)
            });
        }
    }

    fn is_followed(&self, order: SceneOrder) -> bool {
        self.members.last_key_value().is_some_and(|(&last, _)| last > order)
    }

    fn take(&mut self, count: u32) -> u32 {
        let first = self.next;
        self.next = first.wrapping_add(count);
        first
    }
}
