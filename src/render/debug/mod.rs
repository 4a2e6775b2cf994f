//! Validation views.

pub mod inspect;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![inspect::PAINT.base(), inspect::LAYERS.base()]
}
