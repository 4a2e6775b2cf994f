//! The running mean of a still picture's frames.

use glam::UVec2;

use super::Viewpoint;
use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{History, Image, RenderGraph, Sampled, Stored};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct MeanParams { color: Sampled, previous: [Sampled; 2], targets: [Stored; 2], size: UVec2, share: f32, exposure_ratio: f32 }
}

pub static MEAN: Program<MeanParams> = Program::compute("accumulate", "accumulate.comp", [8, 8, 1]);

/// Half floats would stop moving after a few hundred frames.
const FORMAT: Format = Format::R32G32B32A32_SFLOAT;

pub struct Mean {
    pub radiance: Image,
    /// For a display: brighter samples count less (Karis 2014), or the edge of a light would never be smooth. Alpha has the weights.
    pub weighted: Image,
}

pub fn mean(graph: &mut RenderGraph, view: &Viewpoint, last_view: Option<&Viewpoint>, color: &Image) -> Mean {
    let mut means =
        ["mean", "weighted mean"].map(|name| graph.history(name, ImageDesc::new(FORMAT, view.size)));
    let past = |mean: &History| {
        mean.previous.clone().filter(|image| view.sample > 0 && image.desc.size == view.size)
    };
    let last_exposure =
        last_view.map(|last| last.constants.exposure).filter(|&it| it > 0.0 && past(&means[0]).is_some());
    let mut task = graph.task("accumulate", Queue::Graphics);
    let params = MeanParams {
        color: task.fetch(color),
        previous: means.each_ref().map(|mean| task.fetch(past(mean).as_ref().unwrap_or(color))),
        targets: means.each_mut().map(|mean| task.store(&mut mean.current)),
        size: view.size,
        share: last_exposure.map_or(1.0, |_| (view.sample as f32 + 1.0).recip()),
        exposure_ratio: last_exposure.map_or(0.0, |last| view.constants.exposure / last),
    };
    task.dispatch(&MEAN, params, view.size.extend(1));
    let [radiance, weighted] = means.map(|mean| mean.current);
    Mean { radiance, weighted }
}
