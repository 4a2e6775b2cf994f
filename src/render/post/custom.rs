//! The game's own passes.

use glam::{UVec2, Vec2, Vec4};

use crate::graph::{Read, RenderGraph, Sampled};
use crate::render::common::{HDR_FORMAT, SceneTextures, Styling, ViewConstants, ViewContext};
use crate::settings::Inspection;
use crate::shader::{CustomShader, PipelineKey, Program, gpu_struct};
use crate::world::{Pass, PassPoint};

gpu_struct! {
    pub struct CustomParams {
        view: ViewConstants,
        values: Read<Vec4>,
        value_count: u32,
        time_s: f32,
        pixel_uv: Vec2,
        map: u32,
        picture: Sampled,
        previous: Sampled,
        depth: Sampled,
    }
}

pub static PAINT: Program<CustomParams, Option<CustomShader>> =
    Program::fullscreen("custom", "post/custom/pass.frag");

pub fn pipelines(passes: &[Pass]) -> Vec<PipelineKey> {
    passes.iter().map(|pass| PAINT.key(Some(pass.shader))).collect()
}

pub fn run(
    graph: &mut RenderGraph,
    view: &ViewContext,
    point: PassPoint,
    SceneTextures { color, depth, .. }: &mut SceneTextures,
) {
    if view.settings.inspect != Inspection::Off {
        return;
    }
    let (scene, mut previous) = (view.scene, color.clone());
    for pass in scene.passes.shown.iter().filter(|pass| pass.point == point) {
        let size = (view.size / pass.aside.unwrap_or(1)).max(UVec2::ONE);
        let target = graph.image(pass.name, HDR_FORMAT, size);
        previous =
            graph.fullscreen_pass(pass.name, target, PAINT.with(Some(pass.shader)), |task| CustomParams {
                view: view.constants,
                values: task.upload(&pass.values),
                value_count: pass.values.len() as u32,
                time_s: scene.animation.time_s.rem_euclid(Styling::CLOCK_PERIOD_S.into()) as f32,
                pixel_uv: size.as_vec2().recip(),
                map: scene.texture_of(pass.texture),
                picture: task.sample(color),
                previous: task.sample(&previous),
                depth: task.fetch(depth),
            });
        if pass.aside.is_none() {
            *color = previous.clone();
        }
    }
}
