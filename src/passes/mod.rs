//! One technique a file, as a function that adds tasks. `shaders/` mirrors this layout.

pub mod atmosphere;
pub mod attenuation;
pub mod backdrop;
pub mod blue_noise;
pub mod canvas;
pub mod culling;
pub mod custom;
pub mod deferred;
pub mod deform;
pub mod depth;
pub mod environment;
pub mod exposure;
pub mod forward;
pub mod glass;
pub mod harmonics;
pub mod influence;
pub mod inspect;
pub mod light_bins;
pub mod light_grid;
pub mod lighting;
pub mod micro;
pub mod mip_need;
pub mod motion;
pub mod occlusion;
pub mod particles;
pub mod post;
pub mod probes;
pub mod readback;
pub mod reflections;
pub mod shadow;
pub mod silhouette;
pub mod sketch;
pub mod skin;
pub mod sky;
pub mod ssao;
mod surfaces;
pub mod sway;
pub mod tables;
pub mod terrain;
pub mod tiles;
pub mod transparent;
mod viewpoint;
mod visible;

pub use viewpoint::Viewpoint;

use crate::gpu::Format;
use crate::shader::PipelineKey;

/// Exposure is applied before light is stored, so half floats cover any scene.
pub const HDR_FORMAT: Format = Format::R16G16B16A16_SFLOAT;
const DEPTH_FORMAT: Format = Format::D32_SFLOAT;

/// One pipeline of every program, for the register audit. A test finds any shader that is missing here.
pub fn programs() -> Vec<PipelineKey> {
    macro_rules! keys {
        ($($program:expr),+) => { vec![$($program.base()),+] };
    }
    keys![
        atmosphere::FOG,
        atmosphere::SHAFTS,
        attenuation::ATTENUATION,
        backdrop::HALVE,
        canvas::PAINT,
        canvas::STENCIL,
        culling::SELECT,
        culling::COUNT,
        culling::GATHER,
        culling::DRAWS,
        deferred::STORE,
        deferred::LIGHT,
        deferred::SHADE,
        deform::DEFORM,
        depth::COPY,
        depth::PREPASS.opaque,
        depth::PREPASS.masked,
        depth::SHADOW.opaque,
        depth::SHADOW.masked,
        environment::BRDF_TABLE,
        environment::CUBE,
        environment::SCATTERING,
        exposure::METER,
        forward::STANDARD,
        harmonics::GATHER,
        influence::MARKS,
        influence::KEEP,
        inspect::PAINT,
        inspect::LAYERS,
        light_grid::SUM,
        light_grid::CHECK,
        light_bins::BOUNDS,
        light_bins::BINS,
        micro::RASTER,
        micro::MERGE,
        micro::shade::LIST,
        micro::shade::SHADE,
        mip_need::MEASURE,
        motion::CAMERA,
        motion::MOVERS,
        occlusion::REDUCE,
        custom::PAINT,
        silhouette::TAG,
        silhouette::outline::OUTLINE,
        silhouette::pick::GATHER,
        sketch::LINES,
        particles::UPDATE,
        particles::TRIM,
        particles::CARDS,
        particles::MOTION,
        post::aberration::PART,
        post::accumulate::MEAN,
        post::bloom::LEVEL,
        post::bloom::GHOSTS,
        post::color_lut::BAKE,
        post::compose::ENLARGE,
        post::compose::COMPOSE,
        post::dof::HALVE,
        post::dof::GATHER,
        post::dof::MERGE,
        post::motion_blur::BLUR,
        post::smaa::EDGES,
        post::smaa::WEIGHTS,
        post::smaa::BLEND,
        post::temporal::RESOLVE,
        post::tonemap::TONEMAP,
        probes::capture::CAPTURE,
        probes::relight::RELIGHT,
        probes::relight::GATHER,
        probes::relight::FILTER,
        reflections::MIRRORS,
        reflections::TRACE,
        reflections::SMOOTH,
        reflections::RESOLVE,
        skin::SPREAD,
        sky::SKY,
        ssao::THIN,
        ssao::SEARCH,
        ssao::SMOOTH,
        tables::SCATTER,
        tiles::REDUCE,
        transparent::SURFACE,
        transparent::REDUCE,
        transparent::COMPOSITE,
        terrain::pages::GENERATE,
        terrain::pages::CACHE_VIEW,
        terrain::surface::DEPTH,
        terrain::surface::SHADOW,
        terrain::surface::SHADE,
        terrain::surface::STORE,
        terrain::surface::MIRRORS,
        terrain::surface::CAPTURE,
        terrain::top_down::HEIGHTS,
        terrain::top_down::FORCES,
        terrain::clutter::PLACE,
        terrain::cards::PLACE,
        terrain::grass::MOTION,
        terrain::grass::VISIBILITY,
        terrain::grass::DEPTH,
        terrain::grass::DEFERRED,
        terrain::grass::FORWARD
    ]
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
