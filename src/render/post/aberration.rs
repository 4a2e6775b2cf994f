//! Lateral chromatic aberration.

use glam::Vec2;

use super::sizes::pixel_uv;
use crate::graph::{Image, RenderGraph, Sampled};
use crate::render::common::HDR_FORMAT;
use crate::settings::Settings;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct AberrationParams { color: Sampled, pixel_uv: Vec2, spacing: f32 }
}

pub static PART: Program<AberrationParams> = Program::fullscreen("post/aberration", "post/aberration.frag");

/// How many bands the centre of red is from that of blue, in the shader's table.
const BANDS_APART: f32 = 2.75;

pub fn part(graph: &mut RenderGraph, settings: &Settings, color: &Image) -> Image {
    let size = color.size().as_vec2();
    let corner_px = (size / 2.0).length() * std::f32::consts::FRAC_1_SQRT_2;
    let spacing = settings.aberration_strength * 1e-3 * size.y / (BANDS_APART * corner_px);
    let target = graph.image("fringed", HDR_FORMAT, color.size());
    graph.fullscreen_pass("aberration", target, &PART, |task| AberrationParams {
        color: task.sample(color),
        pixel_uv: pixel_uv(color.size()),
        spacing,
    })
}
