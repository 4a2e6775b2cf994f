//! The sky, fog and volumetric light.

pub mod fog;
pub mod sky;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![fog::SHAFTS.base(), fog::FOG.base(), sky::SKY.base()]
}
