//! Global illumination: light probes, reflection probes, screen-space reflections and ambient occlusion.

pub mod probes;
pub mod reflections;
pub mod ssao;

use probes::{capture, relight};

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        capture::CAPTURE.base(),
        relight::RELIGHT.base(),
        relight::GATHER.base(),
        relight::FILTER.base(),
        reflections::SPECULAR_GBUFFER.base(),
        reflections::TRACE.base(),
        reflections::BLUR.base(),
        reflections::RESOLVE.base(),
        ssao::SEARCH.base(),
    ]
}
