//! Global attenuation, as a pass of its own. Summed in a surface's shader, it would hold registers through the whole light loop.

use crate::gpu::Format;
use crate::graph::{Image, RenderGraph, Sampled};
use crate::render::common::{Lighting, Lights, ViewConstants, Viewpoint};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct AttenuationParams { light: Lights, view: ViewConstants, depth: Sampled }
}

pub static ATTENUATION: Program<AttenuationParams> =
    Program::fullscreen("light/attenuation", "lighting/attenuation.frag");

/// The root of each pixel's share of ambient light, which keeps the steps of 8 bits small in the dark.
pub fn attenuate(graph: &mut RenderGraph, view: &Viewpoint, light: Lighting, depth: &Image) -> Image {
    let target = graph.image("attenuation", Format::R8_UNORM, view.size);
    graph.fullscreen_pass("attenuation", target, &ATTENUATION, |task| AttenuationParams {
        light: light.bind_local_lights(task),
        view: view.constants,
        depth: task.fetch(depth),
    })
}
