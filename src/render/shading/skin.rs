//! Scattering under skin, across the picture. Skin is shaded into the images of the deferred path, on either path, and its diffuse
//! light alone is spread. Highlights and the albedo stay sharp.

use glam::{IVec2, Vec2};

use super::deferred::Diffuse;
use super::forward;
use crate::gpu::Queue;
use crate::gpu_scene::LobeRow;
use crate::graph::{Read, RenderGraph, Sampled};
use crate::render::common::standard_material::{self, is_deferred, scatters_on_screen};
use crate::render::common::{
    DrawContext, DrawList, HDR_FORMAT, Lighting, SKINS_FORMAT, SceneTextures, ViewConstants, Viewpoint,
};
use crate::shader::{Program, gpu_struct};

/// The furthest that light spreads, as a fraction of the picture's height.
const REACH: f32 = 0.08;

gpu_struct! {
    pub struct SpreadParams {
        lobes: Read<LobeRow>,
        view: ViewConstants,
        diffuse: Sampled,
        skins: Sampled,
        depth: Sampled,
        axis: IVec2,
        last_pixel: IVec2,
        pixel_m: Vec2,
        depth_per_pixel: Vec2,
        max_px: f32,
        taps: f32,
    }
}

pub static SPREAD: Program<SpreadParams> = Program::fullscreen("skin", "shading/skin.frag");

/// Adds to the diffuse light that has been kept apart so far, if there is any skin that the G-buffer has not taken, and spreads it.
pub fn shade(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    context: &DrawContext,
    lists: &[DrawList],
    light: Lighting,
    SceneTextures { color, depth, .. }: &mut SceneTextures,
    diffuse: &mut Option<Diffuse>,
) {
    let takes =
        |features| scatters_on_screen(features, context.settings) && !is_deferred(features, context.settings);
    if context.scene.lists.seen().any(takes) {
        let Diffuse { light: diffuse, albedo, skins } =
            diffuse.get_or_insert_with(|| Diffuse::new(graph, view));
        let skins = skins.get_or_insert_with(|| graph.image("skins", SKINS_FORMAT, view.size));
        let mut task = graph.task("forward skin", Queue::Graphics);
        [color, diffuse, albedo, skins].into_iter().for_each(|image| task.color(image));
        task.depth_test(depth);
        let params = standard_material::params(&mut task, view, context, light, None);
        for list in lists {
            list.draw(&mut task, &params, context, |features| {
                takes(features).then(|| forward::pipeline(features, light.shading, true))
            });
        }
    }

    let Some((skins, diffuse)) = diffuse.as_mut().and_then(|it| Some((it.skins.take()?, it))) else { return };
    for axis in IVec2::AXES {
        let target = graph.image("diffuse", HDR_FORMAT, view.size);
        diffuse.light = graph.fullscreen_pass("skin scattering", target, &SPREAD, |task| SpreadParams {
            lobes: task.read(&context.tables.lobes),
            view: view.constants,
            diffuse: task.fetch(&diffuse.light),
            skins: task.fetch(&skins),
            depth: task.fetch(depth),
            axis,
            last_pixel: view.size.as_ivec2() - 1,
            pixel_m: view.pixel_m(),
            depth_per_pixel: view.depth_per_pixel(),
            max_px: REACH * view.size.y as f32,
            taps: context.settings.skin_taps as f32,
        });
    }
}
