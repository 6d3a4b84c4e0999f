//! Groups the dynamic instances into movers, and notes what each mover has done since the last frame.

use std::collections::HashMap;

use super::records::Sources;
use crate::mover::Travel;
use crate::probe::riders::mover::{Mover, Predecessor};
use crate::render::shaders::constants::NO_MOVER;
use crate::{Bounds, NodeId};

/// The boxes of a mover's instance.
pub struct MemberBounds {
    pub in_world: Bounds,
    pub at_root: Bounds,
}

struct Entry {
    mover: Mover,
    root: NodeId,
    /// Its instances.
    members: Vec<u32>,
    is_touched: bool,
}

/// A mover's number is what `Instance.mover` holds.
#[derive(Default)]
pub struct Movers {
    /// The first is number 1.
    entries: Vec<Option<Entry>>,
    vacant: Vec<u32>,
    numbers: HashMap<NodeId, u32>,
}

impl Movers {
    /// Every number is below this.
    pub fn end(&self) -> u32 {
        self.entries.len() as u32 + 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &Mover> {
        self.entries.iter().flatten().map(|entry| &entry.mover)
    }

    pub fn root_of(&self, number: u32) -> NodeId {
        self.entries[number as usize - 1].as_ref().expect("the number is of this frame").root
    }

    pub fn members_of(&self, number: u32) -> &[u32] {
        self.entries[number as usize - 1].as_ref().map_or(&[], |entry| &entry.members)
    }

    pub fn begin_frame(&mut self) {
        for Entry { mover, .. } in self.entries.iter_mut().flatten() {
            (mover.last_transform, mover.is_reshaped, mover.predecessor) = (mover.transform, false, None);
        }
    }

    /// The number of the mover with this root, which is made if it is new. `earlier` is the number that the instance
    /// which asks had in the last frame, if it was there at all.
    pub fn number_of(&mut self, root: NodeId, earlier: Option<u32>, Sources { scene, pose, .. }: &Sources<'_>) -> u32 {
        if let Some(&number) = self.numbers.get(&root) {
            return number;
        }
        let predecessor = earlier
            .map(|earlier| self.entry(earlier).map_or(Predecessor::World, |it| Predecessor::Mover(it.mover.key)));
        let number = self.vacant.pop().unwrap_or_else(|| {
            self.entries.push(None);
            self.entries.len() as u32
        });
        let mover = Mover {
            number,
            key: scene.nodes[root].order,
            transform: pose.world(root),
            last_transform: if earlier.is_some() { pose.earlier_world(root) } else { pose.world(root) },
            bounds: Bounds::EMPTY,
            bounds_at_root: Bounds::EMPTY,
            frame: Default::default(),
            travel: Travel::InPlace,
            is_reshaped: true,
            predecessor,
        };
        self.entries[number as usize - 1] = Some(Entry { mover, root, members: Vec::new(), is_touched: true });
        self.numbers.insert(root, number);
        number
    }

    /// Notes a new record of an instance. Either number may be `NO_MOVER`.
    pub fn follow_instance(&mut self, instance: u32, earlier: u32, number: u32, is_reshaped: bool) {
        if let Some(left) = self.entry(earlier).filter(|_| earlier != number) {
            left.members.retain(|&member| member != instance);
            (left.is_touched, left.mover.is_reshaped) = (true, true);
        }
        if let Some(entry) = self.entry(number) {
            entry.members.extend((earlier != number).then_some(instance));
            entry.is_touched = true;
            entry.mover.is_reshaped |= is_reshaped || earlier != number;
        }
    }

    /// Drops the movers that have no instance left, and brings the others up to date.
    pub fn end_frame(&mut self, &Sources { scene, pose, .. }: &Sources<'_>, bounds_of: impl Fn(u32) -> MemberBounds) {
        for slot in &mut self.entries {
            if let Some(Entry { mover, root, .. }) = slot.take_if(|entry| entry.members.is_empty()) {
                self.numbers.remove(&root);
                self.vacant.push(mover.number);
            }
            let Some(Entry { mover, root, members, is_touched }) = slot else { continue };
            (mover.transform, mover.travel) = (pose.world(*root), pose.travel_of(scene, *root));
            mover.frame = scene.nodes[*root].mover_frame.unwrap_or_default();
            if std::mem::take(is_touched) {
                (mover.bounds, mover.bounds_at_root) = (Bounds::EMPTY, Bounds::EMPTY);
                for MemberBounds { in_world, at_root } in members.iter().copied().map(&bounds_of) {
                    mover.bounds = mover.bounds.union(in_world);
                    mover.bounds_at_root = mover.bounds_at_root.union(at_root);
                }
            }
        }
    }

    fn entry(&mut self, number: u32) -> Option<&mut Entry> {
        if number == NO_MOVER { None } else { self.entries[number as usize - 1].as_mut() }
    }
}
