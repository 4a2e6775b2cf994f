//! Geometry that moves: skinning, morph targets, cloth, tessellation and velocity.

pub mod cloth;
pub mod deformation;
mod reactive;
mod skinning;
mod tessellation;
pub mod velocity;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        skinning::DEFORM.base(),
        cloth::SOLVE.base(),
        cloth::DRAPE.base(),
        tessellation::TESSELLATE.base(),
        velocity::CAMERA.base(),
        velocity::DYNAMIC.base(),
    ]
}
