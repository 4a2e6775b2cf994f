//! The running mean of a still picture's frames.

use glam::{UVec2, Vec2};

use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{History, Image, RenderGraph, Sampled, Stored};
use crate::render::common::{HDR_FORMAT, PastRadiance, Sampling, ViewContext};
use crate::shader::{Program, gpu_struct, permutation};

gpu_struct! {
    pub struct MeanParams {
        color: Sampled,
        upscaled: Sampled,
        previous: [Sampled; 3],
        next: [Stored; 3],
        radiance: Stored,
        shown: Stored,
        size: UVec2,
        texels_per_pixel: Vec2,
        jitter: Vec2,
        /// The samples that each pixel has, unless they are sparse.
        count: f32,
        exposure_ratio: f32,
        /// How much of what is shown is still the temporal upscaler's.
        upscaled_fraction: f32,
    }
}

permutation! {
    pub struct MeanKey {
        /// The scene has fewer pixels than the mean, so each of those counts its own samples.
        sparse: bool,
    }
}

pub static MEAN: Program<MeanParams, MeanKey> =
    Program::compute("post/accumulate", "post/accumulate.comp", [8, 8, 1]);

/// Half floats would stop moving after a few hundred frames.
const FORMAT: Format = Format::R32G32B32A32_SFLOAT;
/// The mean takes over from the temporal upscaler over this many samples of each pixel.
const HANDOVER_SAMPLES: f32 = 16.0;

/// In half floats, which any device can filter.
pub struct Mean {
    pub radiance: Image,
    /// For a display: samples above white count less (Karis 2014), or the edge of a light would never be smooth.
    pub shown: Image,
}

/// The plain mean, the weighted one with its weights in alpha, and the counts of sparse samples.
#[derive(Default)]
struct MeanHistory([History<Image>; 3]);

/// The mean so far, and the images for the next.
pub struct Accumulator {
    /// With its exposure. `None` for the first frame of a picture.
    past: Option<(Vec<Image>, f32)>,
    next: Vec<Image>,
}

impl Accumulator {
    /// `None` unless the picture stands still.
    pub fn new(graph: &mut RenderGraph, view: &ViewContext) -> Option<Self> {
        let (size, key) = (view.resolved_size(), MeanKey { sparse: view.resolved_size() != view.size });
        graph.prewarm(view.settings.jitters().then(|| MEAN.key(key)));
        let history = (view.sampling == Sampling::Still).then(|| view.state::<MeanHistory>())?;
        let images = [("mean", FORMAT), ("weighted mean", FORMAT), ("sample counts", Format::R32_SFLOAT)];
        let (past, next): (Vec<_>, Vec<_>) = (history.0.iter().zip(images))
            .take(2 + usize::from(key.sparse))
            .map(|(history, (name, format))| graph.history(history, name, ImageDesc::new(format, size)))
            .unzip();
        let past =
            Option::from_iter(past.into_iter().map(|image| image.filter(|image| image.size() == size)));
        let exposure = view
            .previous
            .map(|last| last.constants.exposure)
            .filter(|&exposure| exposure > 0.0 && view.sample > 0);
        Some(Self { past: past.zip(exposure), next })
    }

    pub fn past(&self) -> Option<PastRadiance<'_>> {
        self.past.as_ref().map(|(images, exposure)| PastRadiance { image: &images[0], exposure: *exposure })
    }

    /// `upscaled` stands in while it has more samples than the mean.
    pub fn add(
        mut self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        color: &Image,
        upscaled: Option<&Image>,
    ) -> Mean {
        let (size, key) = (view.resolved_size(), MeanKey { sparse: view.resolved_size() != view.size });
        let texels_per_pixel = view.size.as_vec2() / size.as_vec2();
        let count = self.past.as_ref().map_or(0.0, |_| view.sample as f32);
        let is_ahead = key.sparse || view.history_frames > Some(view.sample) || view.resolves_dither();
        let handover = count * texels_per_pixel.element_product() / HANDOVER_SAMPLES;

        let mut shown = graph.image("shown mean", HDR_FORMAT, size);
        // A task can store to four images, so a sparse mean blooms as it is shown.
        let mut radiance = (!key.sparse).then(|| graph.image("mean radiance", HDR_FORMAT, size));
        let (mut task, past) = (graph.task("accumulate", Queue::Graphics), self.past.as_ref());
        let params = MeanParams {
            color: task.fetch(color),
            upscaled: task.fetch(upscaled.unwrap_or(color)),
            previous: [0, 1, 2]
                .map(|index| task.fetch(past.and_then(|past| past.0.get(index)).unwrap_or(color))),
            next: [0, 1, 2]
                .map(|index| self.next.get_mut(index).map(|image| task.store(image)).unwrap_or_default()),
            radiance: radiance.as_mut().map(|image| task.store(image)).unwrap_or_default(),
            shown: task.store(&mut shown),
            size,
            texels_per_pixel,
            jitter: view.jitter,
            count,
            exposure_ratio: past.map_or(0.0, |(_, exposure)| view.constants.exposure / exposure),
            upscaled_fraction: if is_ahead { (1.0 - handover).max(0.0) } else { 0.0 },
        };
        task.dispatch(MEAN.with(key), params, size.extend(1));
        Mean { radiance: radiance.unwrap_or_else(|| shown.clone()), shown }
    }
}
