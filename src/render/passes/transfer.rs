//! The copies that open and close a frame.

use super::{Context, HOLES, SHADE_COUNTS, TILES, splat};
use crate::Result;
use crate::gpu::barriers::{Pass, Work};
use crate::gpu::frames::Frame;
use crate::gpu::uploads::Uploads;
use crate::render::in_flight::InFlight;
use crate::render::shared::{PixelWork, TileWork};

const UPLOAD: Pass = Pass { name: "upload", work: Work::Transfer, reads: &[], writes: &[] };
const READ_TALLY: Pass =
    Pass { name: "read counters", work: Work::Transfer, reads: &[TILES, HOLES, SHADE_COUNTS], writes: &[] };

/// Copies what the host has changed, and empties the frame's lists.
pub fn upload(frame: &mut Frame<'_>, context: &Context<'_>, uploads: &Uploads, host: &InFlight) -> Result<()> {
    let Context { probes, screen, fixtures, .. } = context;
    frame.pass(&UPLOAD, |pass| {
        uploads.record(pass.commands, &host.staging);
        pass.commands.zero(&probes.tile_work, size_of::<TileWork>() as u64);
        pass.commands.zero(&probes.tile_marks, u64::MAX);
        pass.commands.zero(&screen.pixel_work, size_of::<PixelWork>() as u64);
        pass.commands.zero(&fixtures.shade_counts, u64::MAX);
        if splat::is_in_place(context) {
            pass.commands.zero(&screen.pixels, u64::MAX);
        }
        Ok(())
    })?;
    frame.wait_for_everything();
    Ok(())
}

pub fn read_tally(frame: &mut Frame<'_>, context: &Context<'_>, host: &InFlight) -> Result<()> {
    frame.pass(&READ_TALLY, |pass| {
        host.copy_tally(pass.commands, context);
        Ok(())
    })
}
