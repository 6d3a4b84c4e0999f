//! Passes that trace rays. Their work is counted against the budget of a submission.

use glam::UVec3;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use crate::Result;
use crate::gpu::arithmetic::in_columns;
use crate::gpu::budget::Cost;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::{Dispatch, Groups};
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::Resources;
use crate::gpu::shader::Shader;
use crate::render::shaders::constants::{DISPATCH_HEIGHT, GROUP_SIZE};

#[derive(Clone, Copy)]
pub struct TracingPass {
    pub name: &'static str,
    pub shader: &'static Shader,
    /// About how many rays a thread traces, beside those to lamps.
    pub rays: u32,
    /// How many points a thread lights by the lamps.
    pub lit_points: u32,
}

/// The threads of a pass.
#[derive(Clone, Copy)]
pub struct Threads<'a> {
    pub groups: Groups<'a>,
    /// `None` if all of `most_groups` may have work.
    pub likely_groups: Option<u32>,
    pub most_groups: UVec3,
}

impl Threads<'_> {
    pub fn grid(groups: UVec3) -> Self {
        Self { groups: Groups::Direct(groups), likely_groups: None, most_groups: groups }
    }

    pub fn for_items(items: u32) -> Self {
        Self::grid(in_columns(items.div_ceil(GROUP_SIZE), DISPATCH_HEIGHT))
    }
}

impl TracingPass {
    pub fn recipe(self, needs: &PipelineNeeds) -> Recipe {
        Recipe::Compute(needs.variant_of(self.shader))
    }

    pub fn record(
        self,
        frame: &mut FrameRecorder<'_>,
        parts: &FrameParts<'_>,
        threads: Threads<'_>,
        constant: u32,
    ) -> Result<()> {
        self.record_on(frame, parts, &[parts], threads, &constant)
    }

    /// Its shader finds its resources in `reached`.
    pub fn record_on(
        self,
        frame: &mut FrameRecorder<'_>,
        parts: &FrameParts<'_>,
        reached: &[&dyn Resources],
        threads: Threads<'_>,
        constants: &impl bytemuck::Pod,
    ) -> Result<()> {
        let Threads { groups, likely_groups, most_groups } = threads;
        let rays = u64::from(self.rays) + u64::from(self.lit_points) * u64::from(parts.work.expected.lamp_rays);
        let cost = Cost {
            rays_per_group: u64::from(GROUP_SIZE) * rays,
            likely_groups: likely_groups.unwrap_or(most_groups.element_product()).into(),
            most_groups,
        };
        frame.costly_pass(
            self.name,
            reached,
            parts.needs.variant_of(self.shader),
            Dispatch::with(groups, constants),
            cost,
        )
    }
}
