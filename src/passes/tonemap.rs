//! The last pass: tone curve, supersampling, encoding and dither.

use super::accumulate::Mean;
use super::permutation;
use crate::asset::PictureKind;
use crate::gpu::{Format, Queue, RasterState};
use crate::graph::{Fence, Image, RenderGraph, Sampled};
use crate::settings::{Settings, ToneMap};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct TonemapParams { color: Sampled, weighted: Sampled, samples: i32, least_alpha: f32 }
}

pub static TONEMAP: Program<TonemapParams> =
    Program::raster("tonemap", "fullscreen.vert", Some("tonemap.frag"), |_| {
        RasterState::fullscreen(Format::R8G8B8A8_UNORM)
    })
    .features(&["LINEAR", "NEUTRAL", "ACES", "DITHER", "TARGET_ENCODES", "SUPERSAMPLED", "WEIGHTED"]);

/// With `opaque`, what nothing covers is black instead of clear. Returns the fence that it signals.
pub fn resolve(
    graph: &mut RenderGraph,
    settings: &Settings,
    (color, mean): (&Image, Option<&Mean>),
    opaque: bool,
    target: &mut Image,
) -> Fence {
    let format = target.desc.format;
    let display = format != PictureKind::Linear.format();
    let samples = color.desc.size.x / target.desc.size.x;
    let features = permutation([
        !display,
        display && matches!(settings.tonemap, ToneMap::Neutral | ToneMap::Game),
        display && settings.tonemap == ToneMap::Aces,
        display && settings.dither,
        matches!(format, Format::B8G8R8A8_SRGB | Format::R8G8B8A8_SRGB),
        samples > 1,
        display && mean.is_some(),
    ]);
    let done = graph.fence("picture done");
    let mut task = graph.task("tonemap", Queue::Graphics);
    task.cover(target);
    task.signal(&done);
    let weighted = mean.map(|mean| task.fetch(&mean.weighted)).unwrap_or_default();
    let params = TonemapParams {
        color: task.fetch(mean.map_or(color, |mean| &mean.radiance)),
        weighted,
        samples: samples as i32,
        least_alpha: f32::from(opaque),
    };
    task.fullscreen(&TONEMAP, features, params);
    done
}
