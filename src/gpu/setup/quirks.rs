//! Each driver's faults and slow paths, by name. A driver that is not in the table gets plain code.

use ash::vk::DriverId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    /// A query that follows a multiview pass writes one slot per view. Each query gets spare slots.
    QueriesSpillOver,
    /// A timestamp is taken only at the next barrier or timestamp. A pass with no barrier starts with a spare one.
    LateTimestamps,
    /// A timestamp is taken in every tile of the last framebuffer. An empty pass of one pixel follows each render pass.
    TimestampPerTile,
    /// A plain indirect draw obeys the last count buffer. Every indirect draw gets a count.
    StickyDrawCount,
    /// An indirect dispatch takes the base of the last direct one. The slice whose base is 0 is recorded last.
    StickyDispatchBase,
    /// Floats are converted to integers one lane at a time. `shaders/common/convert.glsl` uses an addition instead.
    SlowFloatToInt,
    /// A shader's machine code is made when it first runs, which blocks the queue. A second device runs reloaded
    /// shaders first, and so fills the driver's cache.
    CompilesAtFirstUse,
    /// Building an acceleration structure crashes with subgroups of under 8. Ray queries are then left unused.
    BuildsNeedSubgroupsOf8,
    /// A draw reads every descriptor in an array's layout, however few its set has. Sets of textures are written in full.
    ReadsWholeArrays,
}

/// Seen with lavapipe from Mesa 25.0 to 26.1, and with the SwiftShader of Chromium 156.
pub fn quirks_of(driver: DriverId) -> &'static [Quirk] {
    use Quirk::*;
    match driver {
        DriverId::MESA_LLVMPIPE => &[
            QueriesSpillOver,
            LateTimestamps,
            TimestampPerTile,
            StickyDrawCount,
            StickyDispatchBase,
            SlowFloatToInt,
            CompilesAtFirstUse,
            BuildsNeedSubgroupsOf8,
        ],
        DriverId::GOOGLE_SWIFTSHADER => &[ReadsWholeArrays],
        _ => &[],
    }
}
