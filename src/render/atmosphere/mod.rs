//! The sky, fog and volumetric light.

pub mod fog;
mod froxels;
mod shafts;
pub mod sky;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        shafts::MARCH.base(),
        froxels::SHAFTS.base(),
        froxels::MEDIA.base(),
        fog::FOG.base(),
        sky::SKY.base(),
    ]
}
