//! The passes of a frame. `record` tells the whole of it.

mod animate;
mod capture;
mod cull;
mod fill;
mod post;
mod scene_draws;
mod shade;
mod splat;
mod transfer;

use glam::UVec3;

pub use self::capture::{captured_texels, compile_ahead};
use super::fixtures::Fixtures;
use super::in_flight::InFlight;
use super::probe_store::ProbeStore;
use super::screen::Screen;
use super::shaders::constants::{DISPATCH_WIDTH, GROUP_SIZE, TILE_SIZE};
use super::shared;
use super::world::{Movement, Tracer, World};
use crate::gpu::arithmetic::in_rows;
use crate::gpu::barriers::Resource;
use crate::gpu::frames::Frame;
use crate::gpu::pipeline::Shader;
use crate::gpu::uploads::Uploads;
use crate::probe::cube::Pyramid;
use crate::probe::plan::Plan;
use crate::settings::{Mode, Preset, Queues};
use crate::{Paths, Result, Settings, Size};

// What passes hand to each other. All that is uploaded is ready before the first of them, so is not listed.
/// Vertices and BVH nodes.
const GEOMETRY: Resource = Resource(0);
const STRUCTURES: Resource = Resource(1);
const DRAWS: Resource = Resource(2);
/// The shapes and surfaces of captured texels.
const TEXELS: Resource = Resource(3);
/// Tiles, their marks and their lists.
const TILES: Resource = Resource(4);
const COLORS: Resource = Resource(5);
const SHADE_COUNTS: Resource = Resource(6);
const PIXELS: Resource = Resource(7);
/// The lists of holes, and the hidden texels.
const HOLES: Resource = Resource(8);
const GLOW: Resource = Resource(9);

/// All that passes are recorded from.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub paths: &'a Paths,
    pub fixtures: &'a Fixtures,
    pub world: &'a World,
    pub probes: &'a ProbeStore,
    pub screen: &'a Screen,
    pub plan: &'a Plan,
    pub view: Pyramid,
    pub movement: Movement,
}

pub fn record(
    frame: &mut Frame<'_>,
    context: &Context<'_>,
    data: &shared::Frame,
    uploads: &Uploads,
    host: &InFlight,
) -> Result<()> {
    transfer::upload(frame, context, uploads, host)?;
    frame.group("animate", |frame| animate::follow_pose(frame, context))?;
    frame.group("capture", |frame| capture::stale_faces(frame, context))?;
    frame.group("cull", |frame| cull::tiles(frame, context, data.face_count))?;

    // Splatting writes which texel a pixel shows, not its colour, so it can run beside shading.
    let shade = |frame: &mut Frame<'_>| frame.group("shade", |frame| shade::tiles(frame, context));
    if context.paths.queues == Queues::Split { frame.fork(shade) } else { shade(frame) }?;
    frame.group("splat", |frame| splat::quads(frame, context))?;
    frame.group("fill", |frame| fill::holes(frame, context))?;
    frame.join()?;

    frame.group("shade the rest", |frame| shade::hidden_and_direct(frame, context))?;
    frame.group("post", |frame| post::compose(frame, context, data))?;
    transfer::read_tally(frame, context, host)
}

impl Context<'_> {
    /// Whether disocclusions get hidden texels, and not those of the eye probe.
    fn has_hidden_texels(&self) -> bool {
        self.settings.mode == Mode::Splat && self.settings.preset == Preset::Default
    }

    fn has_direct_pixels(&self) -> bool {
        self.settings.mode == Mode::Direct || self.settings.debug.compare
    }

    /// The variant of a shader that traces rays the chosen way.
    fn tracing<'a>(&self, bvh: &'a Shader, ray_query: &'a Shader) -> &'a Shader {
        if self.world.tracer() == Tracer::RayQuery { ray_query } else { bvh }
    }
}

/// Groups for one thread per item.
fn groups_for(items: u32) -> UVec3 {
    in_rows(items.div_ceil(GROUP_SIZE), DISPATCH_WIDTH)
}

/// Groups for one thread per point of a grid.
fn groups_over(size: Size, layers: u32) -> UVec3 {
    UVec3::new(size.width.div_ceil(TILE_SIZE), size.height.div_ceil(TILE_SIZE), layers)
}
