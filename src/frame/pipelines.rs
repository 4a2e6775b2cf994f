//! The pipelines that are built before a frame needs them.

use crate::passes::lighting::Shading;
use crate::passes::post::{motion_blur, temporal};
use crate::passes::silhouette::{outline, pick};
use crate::passes::terrain::grass;
use crate::passes::*;
use crate::scene::{Features, Scene};
use crate::settings::{LightGrid, Settings, Shadows};
use crate::shader::PipelineKey;

/// The pipelines that a frame needs to draw surfaces with these features.
pub fn surface_pipelines(features: Features, shading: Shading) -> Vec<PipelineKey> {
    let settings = shading.settings;
    let mut keys = Vec::from_iter(settings.needs_motion().then(|| motion::pipeline(features)));
    keys.push(silhouette::pipeline(features));
    if features.contains(Features::ALPHA_BLEND) {
        keys.extend(transparent::pipelines(features, shading));
        return keys;
    }
    // With a prepass and without, so that adding a light never waits for a pipeline.
    let defers = deferred::takes(features, settings);
    let shade = if defers { deferred::pipeline } else { forward::pipeline };
    keys.extend([true, settings.always_prepasses()].map(|prepassed| shade(features, shading, prepassed)));
    keys.extend(defers.then(|| deferred::light_pipeline(features, shading)));
    if skin::scatters(features, settings) {
        keys.extend([skin::SPREAD.base(), deferred::SHADE.base()]);
    }
    keys.push(depth::PREPASS.pipeline(features));
    keys.extend(
        (settings.shadows != Shadows::Off && features.is_opaque()).then(|| depth::SHADOW.pipeline(features)),
    );
    keys.extend(reflections::pipeline(features, shading));
    keys.extend(probes::capture::pipeline(features).filter(|_| shading.has_probes));
    keys
}

/// The pipelines that a frame starts to need once it follows another, when something moves, or when UI appears.
pub fn spare_pipelines(scene: &Scene, settings: &Settings) -> Vec<PipelineKey> {
    let mut keys = vec![canvas::PAINT.base(), sketch::LINES.base(), outline::pipeline(), pick::GATHER.base()];
    keys.extend([tables::SCATTER.base(), exposure::METER.key(exposure::MeterKey { backdrop: true })]);
    keys.extend(
        (settings.light_grid == LightGrid::Auto)
            .then(|| [light_grid::SUM.base(), light_grid::CHECK.base()])
            .into_iter()
            .flatten(),
    );
    keys.extend(culling::round_pipelines(settings, false));
    if settings.needs_motion() {
        keys.extend([motion::CAMERA.base(), culling::select_movers(), temporal::RESOLVE.base()]);
        keys.extend(scene.ground.exists().then(|| grass::MOTION.base()));
    }
    if settings.lamps_cast() {
        keys.push(depth::COPY.base());
    }
    if settings.motion_blur {
        keys.extend([motion_blur::BLUR.base(), tiles::REDUCE.key(tiles::Measure::Vector)]);
    }
    if settings.ui_stencil {
        keys.push(canvas::STENCIL.base());
        keys.extend([tiles::Measure::Clearness, tiles::Measure::Vector].map(|it| tiles::REDUCE.key(it)));
    }
    keys
}
