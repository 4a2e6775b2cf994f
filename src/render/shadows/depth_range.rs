//! Measures how near and how far the things in a view are, so that cascades go where they are needed at any scale (after Lauritzen and
//! others 2011).

use glam::UVec2;

use crate::gpu::Queue;
use crate::graph::{Image, Readback, RenderGraph, Sampled, Write};
use crate::render::common::{DepthRange, ViewConstants, Viewpoint};
use crate::shader::{Program, gpu_struct};

/// These fractions of the surfaces are nearer than the range, and farther. A post that passes the eye should move no cascade.
const OUTLIERS: [f32; 2] = [0.1, 0.02];

gpu_struct! {
    pub struct SampleParams { distances: Write<f32>, view: ViewConstants, depth: Sampled }
    const SAMPLES_ACROSS: u32 = 32;
}

pub static SAMPLE: Program<SampleParams> =
    Program::compute("shadow/depth_range", "shadows/depth_range.comp", [8, 8, 1]);

/// The distances of a grid of pixels, or -1 where there is no surface.
pub fn sample(graph: &mut RenderGraph, view: &Viewpoint, depth: &Image) -> Readback<f32> {
    let (mut distances, readback) =
        graph.readback("depth range", SampleParams::SAMPLES_ACROSS.pow(2) as usize);
    let mut task = graph.task("depth range", Queue::Graphics);
    let params = SampleParams {
        distances: task.write(&mut distances),
        view: view.constants,
        depth: task.fetch(depth),
    };
    task.dispatch(&SAMPLE, params, UVec2::splat(SampleParams::SAMPLES_ACROSS).extend(1));
    readback
}

/// The range after some samples. A view of nothing leaves it as it was.
pub fn follow(before: Option<DepthRange>, mut distances: Vec<f32>) -> Option<DepthRange> {
    distances.retain(|&it| it > 0.0 && it.is_finite());
    distances.sort_by(f32::total_cmp);
    let at = |fraction: f32| distances.get((distances.len() as f32 * fraction) as usize).copied();
    let Some((near_m, far_m)) = at(OUTLIERS[0]).zip(at(1.0 - OUTLIERS[1])) else { return before };
    let old = before.unwrap_or(DepthRange { near_m, far_m });
    let steady = |end: f32, new: f32| if (new - end).abs() < old.slack_m(end) { end } else { new };
    Some(DepthRange { near_m: steady(old.near_m, near_m), far_m: steady(old.far_m, far_m) })
}
