//! From shaders to pipelines.

pub mod compilation;
pub mod executables;
pub mod pipeline;
pub mod pipeline_cache;
pub mod pipelines;
pub mod shader;
