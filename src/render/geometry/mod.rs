//! Geometry that moves: skinning, morph targets and velocity.

mod reactive;
pub mod skinning;
pub mod velocity;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![skinning::DEFORM.base(), velocity::CAMERA.base(), velocity::DYNAMIC.base()]
}
