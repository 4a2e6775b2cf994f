//! The pipelines that a surface waits for before it is drawn, and the list of all programs.

use super::common::{self, LayerStyle, Shading, depth, standard_material};
use super::geometry::{self, velocity};
use super::gi::probes::capture;
use super::overlay::{self, id_buffer};
use super::particles::{self, draw};
use super::shading::{self, deferred, forward, skin};
use super::transparency::{self, blend};
use super::{atmosphere, debug, gi, lighting, post, shadows, terrain, visibility};
use crate::gpu_scene::{Features, LiveEmitter};
use crate::shader::PipelineKey;

/// The pipelines that a frame needs to draw surfaces with these features.
pub fn surface_pipelines(features: Features, shading: Shading) -> Vec<PipelineKey> {
    let mut keys = view_pipelines(features, shading, false);
    keys.extend(
        capture::pipeline(features)
            .filter(|_| shading.has_probes && !features.contains(Features::ALPHA_BLEND)),
    );
    keys
}

/// Those that one view needs for them.
pub fn view_pipelines(features: Features, shading: Shading, is_clipped: bool) -> Vec<PipelineKey> {
    let settings = shading.settings;
    let (mut meshes, mut others) =
        (vec![id_buffer::pipeline(features)], Vec::from_iter(shadows::caster_pipelines(features, settings)));
    meshes.extend(settings.needs_motion().then(|| velocity::pipeline(features)));
    if features.contains(Features::ALPHA_BLEND) {
        meshes.extend(blend::pipelines(features, shading));
    } else {
        // With a prepass and without, so that adding a light never waits for a pipeline.
        let defers = standard_material::is_deferred(features, settings);
        let shade = if defers { deferred::pipeline } else { forward::pipeline };
        meshes
            .extend([true, settings.always_prepasses()].map(|prepassed| shade(features, shading, prepassed)));
        meshes.push(depth::PREPASS.pipeline(features));
        others.extend(deferred::light_pipelines(features, shading).filter(|_| defers));
        if standard_material::scatters_on_screen(features, settings) {
            others.extend([skin::SPREAD.base(), deferred::SHADE.base()]);
        }
    }
    meshes.into_iter().map(|key| if is_clipped { key.clipped() } else { key }).chain(others).collect()
}

/// All that particles may come to need, with the layers that they are drawn to.
pub fn particle_pipelines(live_emitters: &[LiveEmitter], shading: Shading) -> Vec<PipelineKey> {
    let layers = draw::styles(live_emitters, shading.settings).into_iter().flat_map(LayerStyle::pipelines);
    layers.chain(draw::pipelines(live_emitters, shading)).collect()
}

/// Whether a picture of the 2D layer alone may need it. A pack's are built first, so that a loading screen need not wait for the rest.
pub fn serves_loading_screen(key: &PipelineKey) -> bool {
    let name = key.name();
    name == "post/compose" || ["canvas/", "environment/", "tables/"].iter().any(|it| name.starts_with(it))
}

/// One pipeline of every program, for the register audit and for shader packs. A test finds any shader that is missing here.
pub fn programs() -> Vec<PipelineKey> {
    [
        atmosphere::programs(),
        common::programs(),
        debug::programs(),
        super::extension::programs(),
        geometry::programs(),
        gi::programs(),
        lighting::programs(),
        overlay::programs(),
        particles::programs(),
        post::programs(),
        shading::programs(),
        shadows::programs(),
        terrain::programs(),
        transparency::programs(),
        visibility::programs(),
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_shader_belongs_to_a_program_that_is_audited() {
        let audited = programs().into_iter().flat_map(|key| key.stages()).map(|(_, file)| file);
        let files = crate::shader::built_in_files().into_iter().filter(|file| !file.ends_with(".glsl"));
        assert_eq!(BTreeSet::from_iter(audited), BTreeSet::from_iter(files));
    }
}
