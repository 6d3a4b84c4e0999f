//! How much work goes into one submission. Windows resets a GPU that takes 2 s over one. Pure functions.
//!
//! Work is counted in rays, and other work as so many rays.

use ash::vk;
use glam::UVec3;

use crate::gpu::setup::adapter::Adapter;

/// Under half a second at 40 million rays a second, which is slow for a discrete GPU.
const RAYS_PER_SUBMISSION: u64 = 1 << 24;
/// The same at 10 million.
const RAYS_PER_SUBMISSION_INTEGRATED: u64 = 1 << 22;

/// The most work in one submission, in rays.
#[derive(Clone, Copy, Debug)]
pub struct Budget(pub u64);

/// What a dispatch is expected to cost.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub rays_per_group: u64,
    /// The groups that are likely to have work.
    pub likely_groups: u64,
    /// A grid that covers every group that can have any. The shader must leave the others idle.
    pub most_groups: UVec3,
}

/// Some columns of a dispatch's grid.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    pub first_column: u32,
    pub groups: UVec3,
}

impl Cost {
    pub fn rays(self) -> u64 {
        self.rays_per_group * self.likely_groups
    }

    pub fn rays_of(self, slice: Slice) -> u64 {
        self.rays_per_group * slice.groups.as_u64vec3().element_product()
    }
}

impl Budget {
    pub fn of(adapter: &Adapter) -> Self {
        let is_integrated = adapter.kind == vk::PhysicalDeviceType::INTEGRATED_GPU;
        Self(if is_integrated { RAYS_PER_SUBMISSION_INTEGRATED } else { RAYS_PER_SUBMISSION })
    }

    /// Cuts a dispatch into runs of columns that each fit. A single column is not cut.
    pub fn slices(self, cost: Cost) -> impl Iterator<Item = Slice> {
        let whole = cost.most_groups;
        let column = cost.rays_of(Slice { first_column: 0, groups: whole.with_x(1) });
        let width = (self.0 / column.max(1)).clamp(1, u32::MAX.into()) as u32;
        let slice = move |first_column| Slice { first_column, groups: whole.with_x(width.min(whole.x - first_column)) };
        (0..whole.x).step_by(width as usize).map(slice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_cover_each_column_once_within_the_budget() {
        let cost = Cost { rays_per_group: 64, likely_groups: 0, most_groups: UVec3::new(103, 32, 1) };
        for (budget, count) in [(1, 103), (2048, 103), (10 * 2048 + 5, 11), (u64::MAX, 1)] {
            let slices = Vec::from_iter(Budget(budget).slices(cost));
            let columns = slices.iter().flat_map(|slice| slice.first_column..slice.first_column + slice.groups.x);
            assert!(columns.eq(0..103) && slices.len() == count, "{slices:?}");
            assert!(slices.iter().all(|&slice| cost.rays_of(slice) <= budget.max(2048) && slice.groups.y == 32));
        }
    }
}
