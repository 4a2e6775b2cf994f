//! The running mean of a still picture's frames.

use glam::UVec2;

use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{History, Image, RenderGraph, Sampled, Stored};
use crate::render::common::{HDR_FORMAT, PastRadiance, Sampling, ViewContext, Viewpoint};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct MeanParams { color: Sampled, previous: [Sampled; 2], next: [Stored; 2], radiance: Stored, shown: Stored, size: UVec2, fraction: f32, exposure_ratio: f32 }
}

pub static MEAN: Program<MeanParams> = Program::compute("post/accumulate", "post/accumulate.comp", [8, 8, 1]);

/// Half floats would stop moving after a few hundred frames.
const FORMAT: Format = Format::R32G32B32A32_SFLOAT;

struct Mean {
    radiance: Image,
    /// For a display: samples above white count less (Karis 2014), or the edge of a light would never be smooth. Alpha has the weights.
    weighted: Image,
}

#[derive(Default)]
struct MeanHistory {
    radiance: History<Image>,
    weighted: History<Image>,
}

/// The mean so far, and the images for the next.
pub struct Accumulator {
    /// With its exposure. `None` for the first frame of a picture.
    past: Option<(Mean, f32)>,
    next: Mean,
}

impl Accumulator {
    /// `None` unless the picture stands still.
    pub fn new(graph: &mut RenderGraph, view: &ViewContext) -> Option<Self> {
        let history = (view.sampling == Sampling::Still).then(|| view.state::<MeanHistory>())?;
        let desc = ImageDesc::new(FORMAT, view.size);
        let (past_radiance, radiance) = graph.history(&history.radiance, "mean", desc);
        let (past_weighted, weighted) = graph.history(&history.weighted, "weighted mean", desc);
        let exposure = view
            .previous
            .map(|last| last.constants.exposure)
            .filter(|&exposure| exposure > 0.0 && view.sample > 0);
        let past = past_radiance.zip(past_weighted).map(|(radiance, weighted)| Mean { radiance, weighted });
        let next = Mean { radiance, weighted };
        Some(Self { past: past.filter(|past| past.radiance.desc.size == view.size).zip(exposure), next })
    }

    pub fn past(&self) -> Option<PastRadiance<'_>> {
        self.past.as_ref().map(|(mean, exposure)| PastRadiance { image: &mean.radiance, exposure: *exposure })
    }

    /// Returns the mean in half floats, which any device can filter: as it is, and as a display is to show it.
    pub fn add(mut self, graph: &mut RenderGraph, view: &Viewpoint, color: &Image) -> [Image; 2] {
        let [mut radiance, mut shown] =
            ["mean radiance", "shown mean"].map(|name| graph.image(name, HDR_FORMAT, view.size));
        let (mut task, past) = (graph.task("accumulate", Queue::Graphics), self.past.as_ref());
        let params = MeanParams {
            color: task.fetch(color),
            previous: past
                .map_or([color; 2], |(past, _)| [&past.radiance, &past.weighted])
                .map(|image| task.fetch(image)),
            radiance: task.store(&mut radiance),
            shown: task.store(&mut shown),
            next: [&mut self.next.radiance, &mut self.next.weighted].map(|image| task.store(image)),
            size: view.size,
            fraction: past.map_or(1.0, |_| (view.sample as f32 + 1.0).recip()),
            exposure_ratio: past.map_or(0.0, |(_, exposure)| view.constants.exposure / exposure),
        };
        task.dispatch(&MEAN, params, view.size.extend(1));
        [radiance, shown]
    }
}
