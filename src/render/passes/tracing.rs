//! Passes that trace rays. Their shaders come in a variant for each way of tracing, and their work is budgeted.

use std::mem::offset_of;

use glam::UVec3;

use crate::Result;
use crate::gpu::arithmetic::in_columns;
use crate::gpu::budget::Cost;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Dispatch, Groups};
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::Resources;
use crate::gpu::shader::Shader;
use crate::render::forecast::Expected;
use crate::render::gpu_scene::Tracer;
use crate::render::probe_table::{HiddenWork, ProbeTable, TileWork};
use crate::render::shaders::constants::{DISPATCH_HEIGHT, GROUP_SIZE, TILE_SIZE};
use crate::render::view::{FrameView, PixelWork};

#[derive(Clone, Copy)]
pub struct TracingPass {
    pub name: &'static str,
    pub bvh: &'static Shader,
    pub ray_query: &'static Shader,
    /// About how many rays a thread traces, beside those to lamps.
    pub rays: u32,
    /// How many points a thread lights by the lamps.
    pub lit_points: u32,
}

/// What the tracing passes of a frame have in common.
#[derive(Clone, Copy)]
pub struct Tracing {
    pub tracer: Tracer,
    pub expected: Expected,
}

/// The threads of a pass.
#[derive(Clone, Copy)]
pub struct Threads<'a> {
    groups: Groups<'a>,
    /// `None` if all of `most_groups` may have work.
    likely_groups: Option<u32>,
    most_groups: UVec3,
}

impl TracingPass {
    pub fn recipe(self, tracer: Tracer) -> Recipe {
        Recipe::Compute(self.shader(tracer))
    }

    fn shader(self, tracer: Tracer) -> &'static Shader {
        if tracer == Tracer::RayQuery { self.ray_query } else { self.bvh }
    }
}

impl Threads<'_> {
    pub fn grid(groups: UVec3) -> Self {
        Self { groups: Groups::Direct(groups), likely_groups: None, most_groups: groups }
    }

    pub fn for_items(items: u32) -> Self {
        Self::grid(in_columns(items.div_ceil(GROUP_SIZE), DISPATCH_HEIGHT))
    }

    pub fn for_pixels(view: &FrameView) -> Self {
        Self::grid(UVec3::new(view.size.width.div_ceil(TILE_SIZE), view.size.height.div_ceil(TILE_SIZE), 1))
    }
}

impl Tracing {
    pub fn record(
        self,
        frame: &mut FrameRecorder<'_>,
        pass: TracingPass,
        threads: Threads<'_>,
        constants: &[u8],
        parts: &[&dyn Resources],
    ) -> Result<()> {
        let Threads { groups, likely_groups, most_groups } = threads;
        let rays = u64::from(pass.rays) + u64::from(pass.lit_points) * u64::from(self.expected.lamp_rays);
        let cost = Cost {
            rays_per_group: u64::from(GROUP_SIZE) * rays,
            likely_groups: likely_groups.unwrap_or(most_groups.element_product()).into(),
            most_groups,
        };
        frame.costly_pass(pass.name, parts, pass.shader(self.tracer), Dispatch { groups, constants }, cost)
    }

    pub fn stale_tiles(self, probes: &ProbeTable) -> Threads<'_> {
        Threads {
            groups: Groups::listed(&probes.tile_work, offset_of!(TileWork, shade)),
            likely_groups: self.expected.lists.map(|lists| lists.tiles),
            most_groups: in_columns(probes.layout.pool_tiles, DISPATCH_HEIGHT),
        }
    }

    pub fn stale_hidden_texels(self, probes: &ProbeTable) -> Threads<'_> {
        Threads {
            groups: Groups::listed(&probes.hidden_work, offset_of!(HiddenWork, stale)),
            likely_groups: self.expected.lists.map(|lists| lists.hidden_texels.div_ceil(GROUP_SIZE)),
            ..Threads::for_items(probes.layout.hidden_capacity)
        }
    }

    pub fn holes(self, view: &FrameView) -> Threads<'_> {
        Threads {
            groups: Groups::listed(&view.pixel_work, offset_of!(PixelWork, holes)),
            likely_groups: self.expected.lists.map(|lists| lists.holes.div_ceil(GROUP_SIZE)),
            ..Threads::for_items(view.size.width * view.size.height)
        }
    }

    /// The holes that found no room among the hidden texels.
    pub fn unshaded_pixels(self, view: &FrameView) -> Threads<'_> {
        Threads {
            groups: Groups::listed(&view.pixel_work, offset_of!(PixelWork, unshaded)),
            likely_groups: self.holes(view).likely_groups,
            ..Threads::for_pixels(view)
        }
    }
}
