//! Blended surfaces and particles: sorted or in any order, and at the full size or a smaller one.

pub mod blend;
pub mod buckets;
pub mod coverage;
pub mod layer;
pub mod meshes;
pub mod peel;
pub mod plan;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![layer::REDUCE.base(), layer::COMPOSITE.base(), meshes::SURFACE.base()]
}
