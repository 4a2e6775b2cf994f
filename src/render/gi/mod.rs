//! Global illumination: traced diffuse light and reflections, light probes, reflection probes and ambient occlusion.

mod gather;
pub mod indirect;
pub mod inspect;
pub mod probes;
mod radiance_cache;
mod rays;
pub mod reflections;
pub mod ssao;
mod volume;

use probes::{capture, relight};

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        capture::CAPTURE.base(),
        relight::RELIGHT.base(),
        relight::GATHER.base(),
        relight::FILTER.base(),
        radiance_cache::SELECT.base(),
        radiance_cache::TRACE.base(),
        radiance_cache::LAMPS.base(),
        radiance_cache::BLEND.base(),
        radiance_cache::ADOPT.base(),
        gather::REPROJECT.base(),
        gather::TRACE.base(),
        gather::ACCUMULATE.base(),
        gather::FILTER.base(),
        gather::UPSAMPLE.base(),
        volume::TRACE.base(),
        volume::FILTER.base(),
        inspect::INSPECT.base(),
        reflections::TRACE.base(),
        reflections::WORLD.base(),
        reflections::BLUR.base(),
        reflections::RESOLVE.base(),
        ssao::SEARCH.base(),
    ]
}
