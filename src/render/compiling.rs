//! Compiling the pipelines that a frame lacks, before it is recorded.

use super::passes;
use super::passes::needs::PipelineNeeds;
use super::passes::parts::FrameParts;
use crate::gpu::context::DeviceContext;
use crate::gpu::pipeline::Recipe;
use crate::{CompileProgress, Result};

pub type Listener = Box<dyn FnMut(CompileProgress) + Send + Sync>;

#[derive(Default)]
pub struct Compiling {
    pub listener: Option<Listener>,
    /// The needs of each view that were last met.
    pub met: Vec<PipelineNeeds>,
}

impl Compiling {
    /// Compiles the pipelines that a frame's views lack. `show` is told of the progress too.
    pub fn meet(
        &mut self,
        views: &[FrameParts<'_>],
        context: &mut DeviceContext,
        mut show: impl FnMut(&mut DeviceContext, CompileProgress) -> Result<()>,
    ) -> Result<()> {
        for (index, FrameParts { needs, world, .. }) in views.iter().enumerate() {
            if self.met.get(index) != Some(needs) {
                let pipelines = if world.is_warm { passes::pipelines_for_any_scene } else { passes::pipelines };
                context.pipelines.switches = needs.switches;
                self.compile(pipelines(needs), context, &mut show)?;
            }
        }
        self.met.clear();
        self.met.extend(views.iter().map(|parts| parts.needs));
        Ok(())
    }

    /// Compiles those that are missing, as the context now specializes them.
    pub fn compile(
        &mut self,
        recipes: Vec<Recipe>,
        context: &mut DeviceContext,
        mut show: impl FnMut(&mut DeviceContext, CompileProgress) -> Result<()>,
    ) -> Result<()> {
        let compilation = context.pipelines.compile_missing(recipes);
        let total = compilation.len();
        if total > 0 {
            let mut report = |context: &mut DeviceContext, done| {
                self.listener.iter_mut().for_each(|listener| listener(CompileProgress { done, total }));
                show(context, CompileProgress { done, total })
            };
            report(context, 0)?;
            for (done, compiled) in (1..).zip(compilation) {
                context.pipelines.add(compiled?);
                report(context, done)?;
            }
            context.pipelines.save_cache();
        }
        Ok(())
    }
}
