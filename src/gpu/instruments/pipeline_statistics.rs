//! The device's own counts of primitives and invocations, for each pass of one frame.

use std::sync::Arc;

use ash::vk::{self, QueryPipelineStatisticFlags as Statistic};

use super::query_results::QueryResults;
use super::timer::query_stride;
use crate::Result;
use crate::gpu::objects::barriers::Work;
use crate::gpu::objects::commands::Commands;
use crate::gpu::objects::object::Owned;
use crate::gpu::setup::device::Device;

const MAX_QUERIES: u32 = 1024;

/// In the order of their bits, which is that of a query's results.
const NAMES: [(Statistic, &str); 6] = [
    (Statistic::INPUT_ASSEMBLY_PRIMITIVES, "input_primitives"),
    (Statistic::VERTEX_SHADER_INVOCATIONS, "vertex_invocations"),
    (Statistic::CLIPPING_INVOCATIONS, "clipping_invocations"),
    (Statistic::CLIPPING_PRIMITIVES, "clipping_primitives"),
    (Statistic::FRAGMENT_SHADER_INVOCATIONS, "fragment_invocations"),
    (Statistic::COMPUTE_SHADER_INVOCATIONS, "compute_invocations"),
];

/// A pool for each kind of work, because a compute queue cannot count graphics, nor a mesh draw vertices.
pub struct PipelineStatistics([Pool; 3]);

struct Pool {
    work: Work,
    names: Vec<&'static str>,
    object: Owned<vk::QueryPool>,
    /// The pass of each query.
    passes: Vec<usize>,
}

/// One number of one query.
pub struct Count {
    pub pass: usize,
    pub name: &'static str,
    pub value: u64,
}

impl PipelineStatistics {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let pool = |work, counted: &[(Statistic, &'static str)]| {
            let info = vk::QueryPoolCreateInfo::default()
                .query_type(vk::QueryType::PIPELINE_STATISTICS)
                .query_count(MAX_QUERIES * query_stride(device))
                .pipeline_statistics(counted.iter().fold(Statistic::empty(), |all, &(one, _)| all | one));
            let object = Owned::new(device, &format!("{work:?} statistics"), &info)?;
            // SAFETY: the pool is new.
            unsafe { device.raw.reset_query_pool(object.handle, 0, info.query_count) };
            Result::<_>::Ok(Pool {
                work,
                names: counted.iter().map(|&(_, name)| name).collect(),
                object,
                passes: Vec::new(),
            })
        };
        Ok(Self([
            pool(Work::Graphics, &NAMES[..5])?,
            pool(Work::MeshGraphics, &NAMES[4..5])?,
            pool(Work::Compute, &NAMES[5..])?,
        ]))
    }

    /// The frame that last used the pools must have finished.
    pub fn reset(&mut self) {
        for pool in self.0.iter_mut().filter(|pool| !pool.passes.is_empty()) {
            let used = std::mem::take(&mut pool.passes).len() as u32 * query_stride(&pool.object.device);
            // SAFETY: the slots exist, and no pending work writes them.
            unsafe { pool.object.device.raw.reset_query_pool(pool.object.handle, 0, used) };
        }
    }

    /// Counts what `record` records, which is dispatches or whole render passes.
    pub fn around<T>(&mut self, commands: &Commands, work: Work, pass: usize, record: impl FnOnce() -> T) -> T {
        let Some(pool) = self.0.iter_mut().find(|pool| pool.work == work && pool.passes.len() < MAX_QUERIES as usize)
        else {
            return record();
        };
        let (raw, slot) = (&commands.device.raw, pool.passes.len() as u32 * query_stride(&commands.device));
        pool.passes.push(pass);
        // SAFETY: the slot exists and was reset, and no other query is active.
        unsafe { raw.cmd_begin_query(commands.raw, pool.object.handle, slot, vk::QueryControlFlags::empty()) };
        let recorded = record();
        // SAFETY: the query is active, and began outside a render pass too.
        unsafe { raw.cmd_end_query(commands.raw, pool.object.handle, slot) };
        recorded
    }

    /// Of a finished frame.
    pub fn counts(&self) -> Vec<Count> {
        let mut counts = Vec::new();
        for Pool { names, object, passes, .. } in &self.0 {
            let results = QueryResults::of(object, passes.len() as u32 * query_stride(&object.device), names.len());
            for (query, &pass) in (0..).zip(passes) {
                let named = names.iter().zip(results.get(query * query_stride(&object.device)).unwrap_or_default());
                counts.extend(named.map(|(&name, &value)| Count { pass, name, value }));
            }
        }
        counts
    }
}
