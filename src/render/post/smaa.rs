//! Subpixel morphological anti-aliasing (Jimenez 2012).
//!
//! Its areas are worked out in closed form, and its searches gather bits, so it needs no tables.

use glam::Vec2;

use super::sizes::pixel_uv;
use crate::gpu::{Format, RasterState};
use crate::graph::{Image, RenderGraph, Sampled};
use crate::shader::{Program, gpu_struct};

const EDGE_FORMAT: Format = Format::R8_UINT;

gpu_struct! {
    #[derive(Default)]
    pub struct SmaaParams { signal: Sampled, edges: Sampled, weights: Sampled, pixel_uv: Vec2, jitter: Vec2, threshold: f32, strength: f32 }
    const LEFT_EDGE: u32 = 1;
    const TOP_EDGE: u32 = 2;
}

pub static EDGES: Program<SmaaParams> =
    Program::raster("post/smaa/edges", "common/fullscreen.vert", Some("post/smaa/edges.frag"), |_| {
        RasterState::fullscreen(EDGE_FORMAT)
    });
pub static WEIGHTS: Program<SmaaParams> = Program::fullscreen("post/smaa/weights", "post/smaa/weights.frag");
pub static BLEND: Program<SmaaParams> = Program::fullscreen("post/smaa/blend", "post/smaa/blend.frag");

/// How one picture is smoothed.
pub struct Smoothing {
    pub threshold: f32,
    /// From a pixel's centre to its sample.
    pub jitter: Vec2,
    pub strength: f32,
}

pub fn smooth(graph: &mut RenderGraph, how: Smoothing, signal: &Image, target: Image) -> Image {
    let (Smoothing { threshold, jitter, strength }, size) = (how, signal.size());
    let common = SmaaParams { pixel_uv: pixel_uv(size), jitter, threshold, strength, ..Default::default() };
    let edges = graph.image("smaa edges", EDGE_FORMAT, size);
    let edges = graph.fullscreen_pass("smaa edges", edges, &EDGES, |task| SmaaParams {
        signal: task.fetch(signal),
        ..common
    });
    let weights = graph.image("smaa weights", Format::R8G8B8A8_UNORM, size);
    let weights = graph.fullscreen_pass("smaa weights", weights, &WEIGHTS, |task| SmaaParams {
        edges: task.fetch(&edges),
        ..common
    });
    graph.fullscreen_pass("smaa blend", target, &BLEND, |task| SmaaParams {
        signal: task.fetch(signal),
        weights: task.fetch(&weights),
        ..common
    })
}
