//! Fog, god rays and volumetric lights.

use glam::UVec2;

use crate::gpu::Queue;
use crate::graph::{Image, Read, RenderGraph, Sampled, Stored};
use crate::render::common::{
    HDR_FORMAT, Lighting, Lights, SceneTextures, ViewConstants, Viewpoint, bilateral,
};
use crate::shader::{Program, gpu_struct, permutation};

/// Every ray tests them all, so only this many of the nearest glow.
const MAX_HAZY_LIGHTS: usize = 64;
/// How far god rays look for shadows, unless those end sooner.
const SHAFT_REACH_M: f32 = 200.0;

gpu_struct! {
    pub struct ShaftParams {
        light: Lights,
        local_lights: Read<u32>,
        view: ViewConstants,
        depth: Sampled,
        target: Stored,
        size: UVec2,
        light_count: u32,
        steps: f32,
        reach_m: f32,
        turn: u32,
    }
}
gpu_struct! {
    pub struct FogParams { light: Lights, view: ViewConstants, color: Sampled, depth: Sampled, shafts: Sampled }
}

permutation! {
    pub struct FogKey { fog: bool, shafts: bool }
}

pub static SHAFTS: Program<ShaftParams> =
    Program::compute("atmosphere/shafts", "atmosphere/shafts.comp", [8, 8, 1]);
pub static FOG: Program<FogParams, FogKey> = Program::fullscreen("atmosphere/fog", "atmosphere/fog.frag");

/// The light that the air before each pixel scatters. `None` if it scatters none.
pub fn shafts(graph: &mut RenderGraph, view: &Viewpoint, light: Lighting, depth: &Image) -> Option<Image> {
    let (scene, settings, sight) =
        (light.scene, Some(light.shading.settings).filter(|it| it.shafts)?, view.sight());
    let hazy = (0..)
        .zip(scene.lights.rows.iter())
        .filter(|(_, row)| row.haze > 0.0 && scene.shows(crate::gpu_scene::Kinds::SHAFTS));
    let hazy = hazy.map(|(index, row)| (index, row.bounds()));
    let mut local_lights = Vec::from_iter(hazy.filter(|(_, reach)| sight.sees(*reach)));
    local_lights.sort_by_key(|(_, reach)| reach.distance(sight.eye).to_bits());
    let local_lights = Vec::from_iter(local_lights.iter().take(MAX_HAZY_LIGHTS).map(|(index, _)| *index));
    let has_rays = light.shading.has_fog
        && scene.lights.sun().is_some()
        && scene.atmosphere.fog.is_some_and(|fog| fog.0.sun_scatter > 0.0);
    if local_lights.is_empty() && !has_rays {
        return None;
    }

    let thinned = bilateral::decimate_depth(graph, "shaft depths", depth, 2, 1);
    let mut found = graph.image("shafts", HDR_FORMAT, thinned.size());
    let mut task = graph.task("shafts", Queue::Graphics);
    let params = ShaftParams {
        light: light.without_screen_space().bind(&mut task),
        local_lights: task.upload(&local_lights),
        view: view.constants,
        depth: task.fetch(&thinned),
        target: task.store(&mut found),
        size: thinned.size(),
        light_count: local_lights.len() as u32,
        steps: settings.shaft_steps as f32,
        reach_m: if settings.shadow_distance_m > 0.0 { settings.shadow_distance_m } else { SHAFT_REACH_M },
        turn: view.sample,
    };
    task.dispatch(&SHAFTS, params, thinned.size().extend(1));
    let smooth = bilateral::blur(graph, ("shaft filter", Queue::Graphics), view, &found, &thinned);
    Some(bilateral::enlarge(graph, "shaft filter", view, smooth, [&thinned, depth]))
}

/// For opaque surfaces. The sky and whatever is drawn later fog themselves.
pub fn fog(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    light: Lighting,
    shafts: Option<&Image>,
    textures: &mut SceneTextures,
) {
    let key = FogKey { fog: light.shading.has_fog, shafts: shafts.is_some() };
    if !key.fog && !key.shafts {
        return;
    }
    let target = graph.image("fogged", HDR_FORMAT, view.size);
    textures.color = graph.fullscreen_pass("fog", target, FOG.with(key), |task| FogParams {
        light: light.without_screen_space().bind(task),
        view: view.constants,
        color: task.fetch(&textures.color),
        depth: task.fetch(&textures.depth),
        shafts: shafts.map(|shafts| task.fetch(shafts)).unwrap_or_default(),
    });
}
