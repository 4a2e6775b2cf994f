//! The environment behind the scene.

use super::viewpoint::ViewConstants;
use super::{DEPTH_FORMAT, HDR_FORMAT, Viewpoint};
use crate::gpu::{Blend, Depth, Queue, RasterState};
use crate::graph::{Image, RenderGraph};
use crate::scene::ResidentEnvironment;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct SkyParams { view: ViewConstants, panorama: u32, unit_nits: f32 }
}

pub static SKY: Program<SkyParams> = Program::raster("sky", "fullscreen.vert", Some("sky.frag"), |under| {
    let blend = if under == 0 { Blend::Off } else { Blend::Under };
    RasterState {
        blend,
        depth: Depth::Test,
        depth_format: DEPTH_FORMAT,
        ..RasterState::fullscreen(HDR_FORMAT)
    }
})
.features(&["UNDER"]);

/// It comes after the opaque surfaces, so that the depth test spares the pixels that they cover. It can go `under`
/// blended ones that are there already.
pub fn draw(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    environment: &ResidentEnvironment,
    under: bool,
    depth: &Image,
    color: &mut Image,
) {
    let mut task = graph.task("sky", Queue::Graphics);
    task.color(color);
    task.depth_test(depth);
    task.fullscreen(
        &SKY,
        under.into(),
        SkyParams { view: view.constants, panorama: environment.handle, unit_nits: environment.unit_nits },
    );
}
