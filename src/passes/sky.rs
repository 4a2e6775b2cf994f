//! The environment behind the scene.

use super::viewpoint::ViewConstants;
use super::{DEPTH_FORMAT, HDR_FORMAT, Viewpoint};
use crate::gpu::{Depth, Queue, RasterState};
use crate::graph::{Image, RenderGraph};
use crate::scene::ResidentEnvironment;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct SkyParams { view: ViewConstants, panorama: u32, unit_nits: f32 }
}

pub static SKY: Program<SkyParams> = Program::raster("sky", "fullscreen.vert", Some("sky.frag"), |_| {
    RasterState { depth: Depth::Test, depth_format: DEPTH_FORMAT, ..RasterState::fullscreen(HDR_FORMAT) }
});

/// It comes after the opaque surfaces, so that the depth test spares the pixels that they cover.
pub fn draw(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    environment: &ResidentEnvironment,
    depth: &Image,
    color: &mut Image,
) {
    let mut task = graph.task("sky", Queue::Graphics);
    task.color(color);
    task.depth_test(depth);
    task.fullscreen(
        &SKY,
        0,
        SkyParams { view: view.constants, panorama: environment.handle, unit_nits: environment.unit_nits },
    );
}
