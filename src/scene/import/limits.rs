//! The limits on a file, which `docs/scenes.md` states.

use super::fault::{Outcome, fail};
use crate::{Bounds, Size};

pub(super) const MAX_FILE_BYTES: u64 = 4 << 30;
pub(super) const MAX_NODES: usize = 2_000_000;
/// Primitives at nodes, instances included.
pub(super) const MAX_PLACEMENTS: u64 = 4_000_000;
pub(super) const MAX_DRAWN_TRIANGLES: u64 = 1_000_000_000;
const MAX_IMAGE_SIDE: u32 = 16_384;
/// Larger images are shrunk to this, which every Vulkan device can hold.
pub(super) const KEPT_IMAGE_SIDE: u32 = 4096;
/// Squared distances stay finite in 32 bits.
const MAX_COORDINATE: f32 = 1e15;

/// How much data a file may expand to.
///
/// Compression, shared accessors and instancing all let a few bytes stand for very many. The allowance grows with
/// the bytes that were really read, which keeps time and memory linear in them.
pub(super) struct Budget {
    allowed: u64,
    spent: u64,
    bytes_read: usize,
}

impl Budget {
    const EXPANSION: u64 = 64;

    pub fn for_geometry() -> Self {
        Self { allowed: 768 << 20, spent: 0, bytes_read: 0 }
    }

    pub fn for_images() -> Self {
        Self { allowed: 2 << 30, spent: 0, bytes_read: 0 }
    }

    /// For what has been admitted before.
    pub fn unlimited() -> Self {
        Self { allowed: u64::MAX, spent: 0, bytes_read: 0 }
    }

    pub fn earn(&mut self, bytes_read: usize) {
        self.allowed = self.allowed.saturating_add(bytes_read as u64 * Self::EXPANSION);
        self.bytes_read = self.bytes_read.saturating_add(bytes_read);
    }

    /// The most elements in an accessor that has no data. Real ones match other data, so a larger count is false.
    pub fn most_zeros(&self) -> usize {
        self.bytes_read.saturating_mul(16).saturating_add(1 << 16)
    }

    pub fn remaining(&self) -> u64 {
        self.allowed - self.spent
    }

    /// Call it before allocating.
    pub fn spend(&mut self, count: usize, bytes_each: usize) -> Outcome<()> {
        self.check(count, bytes_each)?;
        self.spent += count as u64 * bytes_each as u64;
        Ok(())
    }

    pub fn check(&self, count: usize, bytes_each: usize) -> Outcome<()> {
        let bytes = (count as u64).saturating_mul(bytes_each as u64);
        if bytes > self.remaining() {
            let (needed, allowed) = (self.spent.saturating_add(bytes).div_ceil(1 << 20), self.allowed >> 20);
            fail!("the data would expand to {needed} MiB, over the limit of {allowed} MiB for a file of this size");
        }
        Ok(())
    }
}

pub(super) fn check_extent(bounds: Bounds) -> Outcome<()> {
    if !bounds.min.abs().max(bounds.max.abs()).cmple(glam::Vec3::splat(MAX_COORDINATE)).all() {
        fail!("it reaches beyond the limit of {MAX_COORDINATE:e} units from the origin");
    }
    Ok(())
}

pub(super) fn admit_image(size: Size, bytes_per_pixel: usize, budget: &mut Budget) -> Outcome<()> {
    if size.width.max(size.height) > MAX_IMAGE_SIDE {
        fail!("it claims {size} pixels, over the limit of {MAX_IMAGE_SIDE} a side");
    }
    budget.spend(size.area() as usize, bytes_per_pixel)
}
