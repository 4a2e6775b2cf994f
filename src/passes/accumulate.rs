//! The running mean of a still picture's frames.

use glam::UVec2;

use super::Viewpoint;
use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{History, Image, RenderGraph, Sampled, Stored};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct MeanParams { color: Sampled, previous: Sampled, target: Stored, size: UVec2, share: f32, exposure_ratio: f32 }
}

pub static MEAN: Program<MeanParams> = Program::compute("accumulate", "accumulate.comp", [8, 8, 1]);

/// Half floats would stop moving after a few hundred frames.
const FORMAT: Format = Format::R32G32B32A32_SFLOAT;

pub fn mean(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    last_view: Option<&Viewpoint>,
    color: &Image,
) -> Image {
    let History { previous, mut current } = graph.history("mean", ImageDesc::new(FORMAT, view.size));
    let past = previous.zip(last_view).filter(|(image, last)| {
        view.sample > 0 && image.desc.size == view.size && last.constants.exposure > 0.0
    });
    let mut task = graph.task("accumulate", Queue::Graphics);
    let (previous, share, exposure_ratio) = past.map_or((color.clone(), 1.0, 0.0), |(image, last)| {
        (image, (view.sample as f32 + 1.0).recip(), view.constants.exposure / last.constants.exposure)
    });
    let (color, previous) = (task.fetch(color), task.fetch(&previous));
    let params = MeanParams {
        color,
        previous,
        target: task.store(&mut current),
        size: view.size,
        share,
        exposure_ratio,
    };
    task.dispatch(&MEAN, params, view.size.extend(1));
    current
}
