//! From GLSL files to pipelines: generated declarations, permutations, caches and hot reload.

mod cache;
mod compile;
mod layout;
mod library;
mod program;
mod sources;

pub(crate) use layout::gpu_struct;
pub use layout::{Glsl, GpuType, Writer};
pub use library::Library;
pub use program::{PipelineKey, Program};
