//! One technique a file, as a function that adds tasks. `shaders/` mirrors this layout.

pub mod accumulate;
pub mod backdrop;
pub mod culling;
pub mod deform;
pub mod depth;
pub mod environment;
pub mod exposure;
pub mod forward;
pub mod glass;
pub mod light_bins;
pub mod lighting;
pub mod mip_need;
pub mod occlusion;
pub mod outlines;
pub mod readback;
pub mod shadow;
pub mod sky;
pub mod ssao;
mod surfaces;
pub mod tables;
pub mod terrain;
pub mod tonemap;
pub mod transparent;
mod viewpoint;

pub use viewpoint::Viewpoint;

use crate::gpu::Format;
use crate::shader::PipelineKey;

/// Exposure is applied before light is stored, so half floats cover any scene.
const HDR_FORMAT: Format = Format::R16G16B16A16_SFLOAT;
const DEPTH_FORMAT: Format = Format::D32_SFLOAT;

/// One pipeline of every program, for the register audit. A test finds any shader that is missing here.
pub fn programs() -> Vec<PipelineKey> {
    macro_rules! keys {
        ($($program:expr),+) => { vec![$($program.key(0)),+] };
    }
    keys![
        accumulate::MEAN,
        backdrop::HALVE,
        culling::SELECT,
        culling::COUNT,
        culling::GATHER,
        culling::DRAWS,
        deform::DEFORM,
        depth::PREPASS.opaque,
        depth::PREPASS.masked,
        depth::SHADOW.opaque,
        depth::SHADOW.masked,
        environment::BRDF_TABLE,
        environment::CUBE,
        exposure::METER,
        forward::STANDARD,
        light_bins::BOUNDS,
        light_bins::BINS,
        mip_need::MEASURE,
        occlusion::REDUCE,
        outlines::LINES,
        sky::SKY,
        ssao::THIN,
        ssao::SEARCH,
        ssao::SMOOTH,
        tables::SCATTER,
        tonemap::TONEMAP,
        terrain::pages::GENERATE,
        terrain::pages::CACHE_VIEW,
        terrain::surface::DEPTH,
        terrain::surface::SHADOW,
        terrain::surface::SHADE,
        terrain::top_down::HEIGHTS,
        terrain::top_down::FORCES,
        terrain::clutter::PLACE,
        terrain::grass::PLACE,
        terrain::grass::VISIBILITY,
        terrain::grass::DEPTH,
        terrain::grass::DEFERRED,
        terrain::grass::FORWARD
    ]
}

/// A permutation from its features, lowest bit first.
fn permutation<const N: usize>(features: [bool; N]) -> u32 {
    features.iter().enumerate().map(|(bit, &on)| u32::from(on) << bit).sum()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    #[test]
    fn every_shader_belongs_to_a_program_that_is_audited() {
        let audited = super::programs().into_iter().flat_map(|key| key.stages()).map(|(_, file)| file);
        let files = crate::shader::built_in_files().into_iter().filter(|file| !file.ends_with(".glsl"));
        assert_eq!(BTreeSet::from_iter(audited), BTreeSet::from_iter(files));
    }
}
