//! From GLSL files to pipelines: generated declarations, permutations, caches and hot reload.

mod cache;
#[cfg(has_shaderc)]
mod compiler;
mod custom;
mod former_names;
mod hooks;
mod layout;
mod library;
mod pack;
mod permutation;
mod pipeline_key;
mod pipeline_source;
mod profile;
mod program;
mod runtime;
mod sources;

pub use custom::CustomShader;
pub use hooks::{HookList, Hooks};
pub(crate) use layout::gpu_struct;
pub use layout::{Glsl, GpuType, Writer, pack_pair, pack_rgb, pack_unorms};
pub use library::{Library, LibraryOptions};
pub use pack::Pack;
pub(crate) use permutation::permutation;
pub use permutation::{Fields, Macro, Permutation};
pub use pipeline_key::PipelineKey;
pub use profile::{Profiler, ShaderProfile};
pub use program::{Program, Variant};
#[cfg(test)]
pub use sources::built_in_files;
