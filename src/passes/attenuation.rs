//! Global attenuation, as a pass of its own. Summed in a surface's shader, it would hold registers through the whole light loop.

use super::Viewpoint;
use super::lighting::{Lighting, Lights};
use super::viewpoint::ViewConstants;
use crate::gpu::Format;
use crate::graph::{Image, RenderGraph, Sampled};
use crate::scene::air::Attenuation;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    /// What shading reads.
    #[derive(Default)]
    pub struct Attenuated { roots: Sampled, per_lux: f32, least: f32 }
}
gpu_struct! {
    pub struct AttenuationParams { light: Lights, view: ViewConstants, depth: Sampled }
}

pub static ATTENUATION: Program<AttenuationParams> =
    Program::fullscreen("light/attenuation", "light/attenuation.frag");

impl Attenuated {
    pub(super) fn of(attenuation: Option<Attenuation>) -> Self {
        let (per_lux, least) = attenuation.map_or((0.0, 1.0), |it| (it.full_lux.recip(), it.least));
        Self { per_lux, least, roots: Sampled::default() }
    }
}

/// The root of each pixel's share of ambient light, which keeps the steps of 8 bits small in the dark.
pub fn attenuate(graph: &mut RenderGraph, view: &Viewpoint, light: Lighting, depth: &Image) -> Image {
    let target = graph.image("attenuation", Format::R8_UNORM, view.size);
    graph.paint("attenuation", target, &ATTENUATION, |task| AttenuationParams {
        light: light.bind_lamps(task),
        view: view.constants,
        depth: task.fetch(depth),
    })
}
