//! Compiling the pipelines that a frame lacks, before it is recorded.

use super::passes;
use super::passes::needs::PipelineNeeds;
use crate::gpu::context::DeviceContext;
use crate::{CompileProgress, Result};

pub type Listener = Box<dyn FnMut(CompileProgress) + Send + Sync>;

#[derive(Default)]
pub struct Compiling {
    pub listener: Option<Listener>,
    /// The last needs that were met.
    pub met: Option<PipelineNeeds>,
}

impl Compiling {
    /// Specializes the pipelines for a frame, and compiles those that are missing. `show` is told of the progress too.
    pub fn meet(
        &mut self,
        needs: PipelineNeeds,
        context: &mut DeviceContext,
        mut show: impl FnMut(&mut DeviceContext, CompileProgress) -> Result<()>,
    ) -> Result<()> {
        context.pipelines.switches = needs.switches(&context.device.adapter);
        if self.met == Some(needs) {
            return Ok(());
        }
        let compilation = context.pipelines.compile_missing(passes::pipelines(&needs));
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
        self.met = Some(needs);
        Ok(())
    }
}
