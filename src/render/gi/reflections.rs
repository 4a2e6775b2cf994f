//! Screen-space reflections.
//!
//! Forward shading leaves no normals behind, so glossy surfaces are drawn once more, for their glossiest lobe alone. Where a
//! ray finds something, that takes the place of the environment's light. Elsewhere the pixel stays as it was shaded.

use glam::{IVec2, UVec2, Vec2};

use crate::gpu::{Blend, Queue, RasterState};
use crate::gpu_scene::Features;
use crate::graph::{Image, RenderGraph, Sampled, Stored, Task};
use crate::render::common::standard_material::{self, ForwardKey, ForwardParams};
use crate::render::common::{
    DrawContext, DrawList, HDR_FORMAT, Lighting, SPECULAR_GBUFFER_FORMAT, SceneColor, SceneColorMips,
    SceneTextures, Shading, ShadowKey, TerrainPass, ViewConstants, ViewContext, Viewpoint,
};
use crate::shader::{Permutation, PipelineKey, Program, gpu_struct};

gpu_struct! {
    pub struct Screen {
        specular: Sampled,
        depth: Sampled,
        depth_per_pixel: Vec2,
        /// The pixels from one ray to the next.
        stride: i32,
        roughest: f32,
    }
}
gpu_struct! {
    pub struct TraceParams { view: ViewConstants, screen: Screen, scene_color: SceneColorMips, target: Stored, size: UVec2, steps: f32, turn: u32 }
}
gpu_struct! {
    pub struct BlurParams { screen: Screen, hits: Sampled, target: Stored, axis: IVec2 }
}
gpu_struct! {
    pub struct ResolveParams { screen: Screen, hits: Sampled }
}

pub static SPECULAR_GBUFFER: Program<ForwardParams, ForwardKey> = Program::raster(
    "reflections/standard",
    "shading/forward/standard.vert",
    Some("gi/reflections/standard.frag"),
    |key| RasterState {
        color: Some(SPECULAR_GBUFFER_FORMAT),
        more_colors: &[],
        blend: Blend::Off,
        ..standard_material::state(key)
    },
)
.named(&standard_material::NAMED);
pub static TRACE: Program<TraceParams> =
    Program::compute("reflections/trace", "gi/reflections/trace.comp", [8, 8, 1]);
pub static BLUR: Program<BlurParams> =
    Program::compute("reflections/smooth", "gi/reflections/blur.comp", [8, 8, 1]);
pub static RESOLVE: Program<ResolveParams> = Program::raster(
    "reflections/resolve",
    "common/fullscreen.vert",
    Some("gi/reflections/resolve.frag"),
    |_| RasterState { blend: Blend::Add, ..RasterState::fullscreen(HDR_FORMAT) },
);

/// `None` for a surface that reflects no picture.
pub fn pipeline(features: Features, shading: Shading) -> Option<PipelineKey> {
    let mut key = standard_material::key(features - Features::EMISSIVE_MAP, shading, true);
    key.shading.light.shadows = ShadowKey::NONE;
    features.contains(Features::GLOSSY).then(|| SPECULAR_GBUFFER.key(ForwardKey { split: false, ..key }))
}

pub fn reflect(
    graph: &mut RenderGraph,
    view: &ViewContext,
    context: &DrawContext,
    lists: &[DrawList],
    light: Lighting,
    textures: &mut SceneTextures,
) {
    if let Some(specular) = draw_specular_gbuffer(graph, view, context, lists, light, &textures.depth) {
        trace(graph, view, &specular, textures);
    }
}

/// `None` if nothing is glossy.
fn draw_specular_gbuffer(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    context: &DrawContext,
    lists: &[DrawList],
    light: Lighting,
    depth: &Image,
) -> Option<Image> {
    let DrawContext { scene, settings, .. } = *context;
    let has_puddles =
        settings.wetness && scene.atmosphere.weather.is_some_and(|weather| weather.0.puddles > 0.0);
    let has_meshes = scene.lists.seen().any(|features| features.contains(Features::GLOSSY));
    let terrain = context
        .terrain
        .filter(|terrain| settings.ssr && (terrain.features().contains(Features::GLOSSY) || has_puddles));
    let mut specular = (has_meshes || terrain.is_some())
        .then(|| graph.image("specular g-buffer", SPECULAR_GBUFFER_FORMAT, view.size))?;
    if has_meshes {
        let mut task = graph.task("specular g-buffer", Queue::Graphics);
        task.color(&mut specular);
        task.depth_test(depth);
        let params = standard_material::params(&mut task, view, context, light, None);
        for list in lists {
            list.draw(&mut task, &params, context, |features| pipeline(features, light.shading));
        }
    }
    if let Some(terrain) = terrain {
        let mut task = graph.task("terrain specular g-buffer", Queue::Graphics);
        task.color(&mut specular);
        task.depth_test(depth);
        let lights = light.bind(&mut task);
        terrain.shade(
            &mut task,
            TerrainPass::SpecularGBuffer,
            view,
            lights,
            light.shading.key(terrain.features()),
        );
    }
    Some(specular)
}

fn trace(graph: &mut RenderGraph, view: &ViewContext, specular: &Image, textures: &mut SceneTextures) {
    let (settings, depth, color) = (view.settings, &textures.depth, &mut textures.color);
    let stride = 1 + u32::from(settings.ssr_half_size);
    let screen = |task: &mut Task| Screen {
        specular: task.fetch(specular),
        depth: task.fetch(depth),
        depth_per_pixel: view.depth_per_pixel(),
        stride: stride as i32,
        roughest: settings.ssr_roughness,
    };
    let (scene_color, size) =
        (SceneColor::new(graph, view, (color, None), depth), view.size.map(|extent| extent.div_ceil(stride)));
    let mut hits = graph.image("reflections", HDR_FORMAT, size);
    let mut task = graph.task("reflection rays", Queue::Graphics);
    let params = TraceParams {
        view: view.constants,
        screen: screen(&mut task),
        scene_color: scene_color.bind(&mut task),
        target: task.store(&mut hits),
        size,
        steps: view.samples_per_frame(settings.ssr_steps) as f32,
        turn: view.sample,
    };
    task.dispatch(&TRACE, params, size.extend(1));

    for axis in IVec2::AXES {
        let mut target = graph.image("reflections", HDR_FORMAT, size);
        let mut task = graph.task("reflection filter", Queue::Graphics);
        let params = BlurParams {
            screen: screen(&mut task),
            hits: task.fetch(&hits),
            target: task.store(&mut target),
            axis,
        };
        task.dispatch(&BLUR, params, size.extend(1));
        hits = target;
    }

    let mut task = graph.task("reflections", Queue::Graphics);
    task.color(color);
    let params = ResolveParams { screen: screen(&mut task), hits: task.fetch(&hits) };
    task.fullscreen(&RESOLVE, params);
}
