//! Motion blur.

use glam::Vec2;

use super::BLUR_REACH;
use crate::Settings;
use crate::graph::{Image, RenderGraph, Sampled};
use crate::passes::blue_noise::{BlueNoise, Noise};
use crate::passes::tiles::{self, Measure};
use crate::passes::{HDR_FORMAT, Viewpoint};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct BlurParams {
        noise: BlueNoise,
        color: Sampled,
        motion: Sampled,
        depth: Sampled,
        tiles: Sampled,
        depth_per_pixel: Vec2,
        /// How far a point smears to each side, for each pixel that it has moved.
        reach_per_pixel: f32,
        pairs: f32,
        tile_pixels: i32,
    }
}

pub static BLUR: Program<BlurParams> = Program::fullscreen("post/motion_blur", "post/motion_blur.frag");

/// The shutter is open for the share `shutter` of the time since the last picture.
pub fn blur(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    (settings, shutter): (&Settings, f32),
    noise: &Noise,
    [color, motion, depth]: [&Image; 3],
) -> Image {
    let tile_pixels = (BLUR_REACH * view.size.y as f32).ceil() as u32;
    let tiles = tiles::largest(graph, "motion blur tiles", (motion, Measure::Vector), [tile_pixels, 1]);
    let target = graph.image("smeared", HDR_FORMAT, view.size);
    graph.paint("motion blur", target, &BLUR, |task| BlurParams {
        noise: noise.bind(task),
        color: task.fetch(color),
        motion: task.fetch(motion),
        depth: task.fetch(depth),
        tiles: task.fetch(&tiles),
        depth_per_pixel: view.depth_per_pixel(),
        reach_per_pixel: 0.5 * shutter,
        pairs: (settings.motion_blur_taps / 2) as f32,
        tile_pixels: tile_pixels as i32,
    })
}
