//! Alignment and size limits. lavapipe does not enforce them. Pure functions.

use glam::UVec3;

/// Lays `groups` out in columns of `height`, because only 65,535 are promised along an axis.
pub fn in_columns(groups: u32, height: u32) -> UVec3 {
    UVec3::new(groups.div_ceil(height), groups.min(height), 1)
}

/// Places blocks one after another, each at a multiple of the alignment.
#[derive(Debug)]
pub struct Packing {
    alignment: u64,
    pub size: u64,
}

impl Packing {
    pub fn new(alignment: u64) -> Self {
        Self { alignment: alignment.max(1), size: 0 }
    }

    /// Returns the block's offset.
    pub fn place(&mut self, size: u64) -> u64 {
        let offset = self.size.next_multiple_of(self.alignment);
        self.size = offset + size;
        offset
    }
}

/// A queue family's timestamp counter.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub nanoseconds_per_tick: f32,
    pub valid_bits: u32,
}

impl Clock {
    /// The time from one reading to another, across a wrap of the counter. Negative if `to` came first.
    pub fn elapsed_ms(self, from: u64, to: u64) -> f64 {
        let unused_bits = 64 - self.valid_bits.clamp(1, 64);
        let ticks = (to.wrapping_sub(from) << unused_bits).cast_signed() >> unused_bits;
        ticks as f64 * f64::from(self.nanoseconds_per_tick) / 1e6
    }
}

#[cfg(test)]
mod tests {
    use super::super::typical;
    use super::*;

    #[test]
    fn columns_cover_every_group_within_the_promised_counts() {
        let limit = typical::minimum().limits.max_compute_work_group_count;
        for groups in [0, 1, 31, 32, 33, 82_944, 24 * 256 * 256, 32 * 65_535] {
            let columns = in_columns(groups, 32);
            assert!((groups..groups + 32).contains(&columns.element_product()), "{groups}");
            assert!(columns.cmple(limit.into()).all(), "{groups}");
        }
    }

    #[test]
    fn packed_blocks_are_aligned_and_apart() {
        for adapter in typical::all() {
            let alignment = u64::from(adapter.scratch_alignment);
            let mut packing = Packing::new(alignment);
            let mut end = 0;
            for size in [1, 256, 257, 0, 1000] {
                let offset = packing.place(size);
                assert!(offset.is_multiple_of(alignment) && (end..end + alignment).contains(&offset));
                end = offset + size;
            }
            assert_eq!(packing.size, end);
        }
    }

    #[test]
    fn elapsed_time_survives_a_wrap_and_garbage_in_the_invalid_bits() {
        let intel = Clock { nanoseconds_per_tick: 52.0, valid_bits: 36 };
        assert_eq!(intel.elapsed_ms((1 << 36) - 400_000, 0xdead << 40 | 600_000), 52.0);
        assert_eq!(intel.elapsed_ms(1_000_000, 0), -52.0);
        let nvidia = Clock { nanoseconds_per_tick: 1.0, valid_bits: 64 };
        assert_eq!(nvidia.elapsed_ms(u64::MAX - 999_999, 1_000_000), 2.0);
    }
}
