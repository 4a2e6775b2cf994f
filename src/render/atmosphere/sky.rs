//! The environment, the dynamic sky or the painted one, behind the scene.

use crate::gpu::{Depth, Queue, RasterState};
use crate::graph::{Image, RenderGraph, Sampled};
use crate::render::common::{
    AROUND, AmbientSource, DEPTH_FORMAT, HDR_FORMAT, Lighting, Lights, SceneTextures, ViewConstants,
    Viewpoint,
};
use crate::shader::{Program, gpu_struct, permutation};
use crate::world::atmosphere::SkyRow;

gpu_struct! {
    pub struct SkyParams { light: Lights, view: ViewConstants, sky: SkyRow, clear: Sampled, shafts: Sampled, panorama: u32, unit_nits: f32, turn: f32, padding: u32 }
}

permutation! {
    pub struct SkyKey { dynamic: bool, fog: bool, shafts: bool, black: bool }
}

pub static SKY: Program<SkyParams, SkyKey> =
    Program::raster("sky", "common/fullscreen.vert", Some("atmosphere/sky.frag"), |_| RasterState {
        depth: Depth::Test,
        depth_format: DEPTH_FORMAT,
        ..RasterState::fullscreen(HDR_FORMAT)
    });

/// It comes after the opaque surfaces, so that the depth test spares the pixels that they cover.
pub fn draw(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    light: Lighting,
    shafts: Option<&Image>,
    SceneTextures { color, depth, .. }: &mut SceneTextures,
) {
    let painted = light.painted_sky().map(|it| (AmbientSource::Panorama(it.sky), it));
    let (source, unit_nits) =
        painted.as_ref().map(|(source, it)| (source, it.nits)).or(light.ambient.source()).unzip();
    if source.is_none() && shafts.is_none() && !light.shading.has_fog {
        return;
    }
    let mut task = graph.task("sky", Queue::Graphics);
    task.color(color);
    task.depth_test(depth);
    let (panorama, sky, clear) = match source {
        None => (0, None, Sampled::default()),
        Some(AmbientSource::Panorama(handle)) => (*handle, None, Sampled::default()),
        Some(AmbientSource::Dynamic(sky, clear)) => (0, Some(*sky), task.sample_with(clear, AROUND)),
    };
    let params = SkyParams {
        light: if light.shading.has_fog {
            light.without_screen_space().bind(&mut task)
        } else {
            Lights::default()
        },
        view: view.constants,
        sky: sky.unwrap_or_default(),
        clear,
        shafts: shafts.map(|shafts| task.fetch(shafts)).unwrap_or_default(),
        panorama,
        unit_nits: unit_nits.unwrap_or(0.0),
        turn: painted.as_ref().map_or(0.0, |(_, it)| it.turn),
        padding: 0,
    };
    let key = SkyKey {
        dynamic: sky.is_some(),
        fog: light.shading.has_fog,
        shafts: shafts.is_some(),
        black: source.is_none(),
    };
    task.fullscreen(SKY.with(key), params);
}
