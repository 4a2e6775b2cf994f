//! Probes of spherical harmonics, for small blended things. One dispatch lights them all, with shadows.

use glam::{UVec3, Vec4};

use super::light::{Lighting, Lights};
use super::viewpoint::{ViewConstants, Viewpoint};
use crate::gpu::Queue;
use crate::graph::{Buffer, Read, RenderGraph, Write};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct HarmonicsParams { light: Lights, spheres: Read<Vec4>, harmonics: Write<Vec4>, view: ViewConstants, count: u32 }
}

pub static GATHER: Program<HarmonicsParams> =
    Program::compute("light/harmonics", "common/harmonics.comp", [64, 1, 1]);

/// Each sphere is an offset from the eye and a radius. It gets nine terms of lux, with its global attenuation as their fourth part.
pub fn gather(graph: &mut RenderGraph, view: &Viewpoint, light: Lighting, spheres: &[Vec4]) -> Buffer<Vec4> {
    let mut harmonics = graph.buffer("harmonics", 9 * spheres.len().next_power_of_two());
    let mut task = graph.task("harmonic probes", Queue::Graphics);
    let params = HarmonicsParams {
        light: light.without_screen_space().bind(&mut task),
        spheres: task.upload(spheres),
        harmonics: task.write(&mut harmonics),
        view: view.constants,
        count: spheres.len() as u32,
    };
    task.dispatch(&GATHER, params, UVec3::new(params.count, 1, 1));
    harmonics
}
