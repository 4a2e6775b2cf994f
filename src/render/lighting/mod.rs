//! Direct light and the environment: light binning, the light grid, image-based light and global attenuation.

pub mod attenuation;
pub mod environment;
pub mod grid_fade;
pub mod light_binning;
pub mod light_grid;
pub mod sky_refresh;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        attenuation::ATTENUATION.base(),
        environment::BRDF_TABLE.base(),
        environment::CUBE.base(),
        environment::SCATTERING.base(),
        light_binning::BOUNDS.base(),
        light_binning::BINS.base(),
        light_grid::CHECK.base(),
        light_grid::SUM.base(),
    ]
}
