//! Motion blur.

use glam::Vec2;

use super::blue_noise::{BlueNoise, NoiseTile};
use super::sizes::BLUR_REACH;
use crate::graph::{RenderGraph, Sampled};
use crate::render::common::tile_max::{self, Measure};
use crate::render::common::{HDR_FORMAT, SceneTextures, ViewContext};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct BlurParams {
        noise: BlueNoise,
        color: Sampled,
        motion: Sampled,
        depth: Sampled,
        tiles: Sampled,
        depth_per_pixel: Vec2,
        /// Velocity and depth have the render size.
        texels_per_pixel: Vec2,
        /// How far a point smears to each side, for each texel that it has moved.
        reach_per_texel: f32,
        pairs: f32,
        tile_texels: i32,
    }
}

pub static BLUR: Program<BlurParams> = Program::fullscreen("post/motion_blur", "post/motion_blur.frag");

pub fn blur(graph: &mut RenderGraph, view: &ViewContext, noise: &NoiseTile, textures: &mut SceneTextures) {
    let ViewContext { settings, shutter, .. } = *view;
    if settings.motion_blur {
        graph.prewarm([
            BLUR.base(),
            tile_max::REDUCE.key(Measure::Motion),
            tile_max::REDUCE.key(Measure::Vector),
        ]);
    }
    let Some(motion) = textures.velocity.as_ref().filter(|_| shutter > 0.0) else { return };
    let size = textures.color.size();
    let texels_per_pixel = view.size.as_vec2() / size.as_vec2();
    let tile_texels = (BLUR_REACH * view.size.y as f32).ceil() as u32;
    let tiles = tile_max::largest(graph, "motion blur tiles", (motion, Measure::Motion), [tile_texels, 1]);
    let target = graph.image("smeared", HDR_FORMAT, size);
    textures.color = graph.fullscreen_pass("motion blur", target, &BLUR, |task| BlurParams {
        noise: noise.bind(task),
        color: task.fetch(&textures.color),
        motion: task.fetch(motion),
        depth: task.fetch(&textures.depth),
        tiles: task.fetch(&tiles),
        depth_per_pixel: view.depth_per_pixel(),
        texels_per_pixel,
        reach_per_texel: 0.5 * shutter / texels_per_pixel.y,
        pairs: (settings.motion_blur_taps / 2) as f32,
        tile_texels: tile_texels as i32,
    });
}
