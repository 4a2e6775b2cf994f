//! Forward shading of opaque surfaces, once for each pixel that the prepass left them.

use crate::gpu::Queue;
use crate::gpu_scene::Features;
use crate::graph::RenderGraph;
use crate::render::common::standard_material::{self, ForwardKey, ForwardParams};
use crate::render::common::{
    DrawContext, DrawList, Lighting, SceneTextures, Shading, ShadingKey, TerrainPass, Viewpoint,
};
use crate::settings::ShadingPath;
use crate::shader::{PipelineKey, Program};

pub static STANDARD: Program<ForwardParams, ForwardKey> = Program::raster(
    "forward/standard",
    "shading/forward/standard.vert",
    Some("shading/forward/standard.frag"),
    standard_material::state,
)
.named(&standard_material::NAMED);

pub fn pipeline(features: Features, shading: Shading, prepassed: bool) -> PipelineKey {
    let mut key = standard_material::key(features, shading, prepassed);
    // Skin that scatters on the screen has as many targets as a device must allow.
    key.shading.specular_gbuffer = shading.settings.reflects() && !key.split;
    STANDARD.key(key)
}

/// Those that neither the G-buffer nor the pass for skin takes.
pub fn shade(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    context: &DrawContext,
    lists: &[DrawList],
    light: Lighting,
    textures: &mut SceneTextures,
) {
    let settings = context.settings;
    let takes = |it: Features| {
        it.is_opaque()
            && !standard_material::is_deferred(it, settings)
            && !standard_material::scatters_on_screen(it, settings)
    };
    // On the forward path, it is also what clears the picture.
    if settings.path == ShadingPath::Deferred && !context.scene.lists.seen().any(takes) {
        return;
    }
    let mut task = graph.task("forward", Queue::Graphics);
    textures.shade_to(&mut task);
    context.use_depth(&mut task, &mut textures.depth);
    for list in lists {
        let params = standard_material::params(&mut task, view, context, light, None);
        list.draw(&mut task, &params, context, |features| {
            takes(features).then(|| pipeline(features, light.shading, context.has_prepass()))
        });
    }
}

pub fn shade_terrain(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    context: &DrawContext,
    light: Lighting,
    textures: &mut SceneTextures,
) {
    let Some(terrain) =
        context.terrain.filter(|it| !standard_material::is_deferred(it.features(), context.settings))
    else {
        return;
    };
    let mut task = graph.task("forward terrain", Queue::Graphics);
    textures.shade_to(&mut task);
    task.depth_test(&textures.depth);
    let lights = light.bind(&mut task);
    let key =
        ShadingKey { specular_gbuffer: textures.specular.is_some(), ..light.shading.key(terrain.features()) };
    terrain.shade(&mut task, TerrainPass::Forward, view, lights, key);
}
