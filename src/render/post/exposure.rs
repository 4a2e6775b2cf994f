//! Automatic exposure. The GPU makes histograms, and the CPU reads them when the frame has ended.
//!
//! That is two frames late, which adaptation hides. In return exposure is a plain constant, which
//! shaders can apply before they store light, and no task waits for the meter.
//!
//! It runs on the graphics queue. Sharing the HDR image with another would cost that image its compression on AMD.

use glam::{FloatExt, UVec3};

use crate::gpu::Queue;
use crate::graph::{Buffer, Fence, Image, Read, Readback, RenderGraph, Sampled, Write};
use crate::render::common::SceneTextures;
use crate::shader::{Program, gpu_struct, permutation};

/// A part of a histogram, and what its mean is exposed to.
struct HistogramBand {
    shares: [f32; 2],
    exposed: f32,
}

/// Deep shadows and the lights themselves are left out.
const MID_TONES: HistogramBand = HistogramBand { shares: [0.45, 0.97], exposed: 0.22 };
/// A thing that is mostly in deep shade must not have its lit side burnt out.
const HIGHLIGHTS: HistogramBand = HistogramBand { shares: [0.91, 0.97], exposed: 0.9 };
/// For the sake of dark surfaces, the picture as a whole may be this much too bright.
const HEADROOM_STOPS: f32 = 1.0;
/// Surfaces have their full say once they are this fraction of the picture.
const MIN_SUBJECT: f32 = 0.002;

gpu_struct! {
    #[derive(Default)]
    pub struct MeterParams { histograms: Write<u32>, new_backdrop: Write<f32>, backdrop: Read<f32>, color: Sampled, depth: Sampled, has_backdrop: u32 }
    const HISTOGRAM_BINS: u32 = 128;
    const LOWEST_STOP: f32 = -16.0;
    const BINS_PER_STOP: f32 = 4.0;
    const COLUMNS: u32 = 96;
    const ROWS: u32 = 64;
}

permutation! {
    pub struct MeterKey { backdrop: bool }
}

pub static METER: Program<MeterParams, MeterKey> =
    Program::compute("exposure", "post/exposure.comp", [MeterParams::HISTOGRAM_BINS, 1, 1]);

/// The picture before anything is blended over it. Blended surfaces leave no depth, and are known by what they have changed.
pub fn note_backdrop(graph: &mut RenderGraph, color: &Image) -> Buffer<f32> {
    let mut backdrop = graph.buffer("backdrop samples", (MeterParams::COLUMNS * MeterParams::ROWS) as usize);
    let mut task = graph.task("exposure backdrop", Queue::Graphics);
    let params = MeterParams {
        new_backdrop: task.write(&mut backdrop),
        color: task.fetch(color),
        ..Default::default()
    };
    task.dispatch(METER.with(MeterKey { backdrop: true }), params, UVec3::ONE);
    backdrop
}

/// Nothing is in a hurry for the result, so this waits for the picture. It gives the backdrop's histogram, and then that of surfaces.
pub fn meter(
    graph: &mut RenderGraph,
    SceneTextures { color, depth, .. }: &SceneTextures,
    backdrop: Option<&Buffer<f32>>,
    picture_done: Option<&Fence>,
) -> Readback<u32> {
    graph.prewarm([METER.key(MeterKey { backdrop: true })]);
    let (mut histograms, readback) =
        graph.readback("luminance histogram", 2 * MeterParams::HISTOGRAM_BINS as usize);
    let mut task = graph.task("exposure", Queue::Graphics);
    picture_done.iter().for_each(|fence| task.wait(fence));
    let params = MeterParams {
        histograms: task.write(&mut histograms),
        backdrop: backdrop.map(|it| task.read(it)).unwrap_or_default(),
        has_backdrop: backdrop.is_some().into(),
        color: task.fetch(color),
        depth: task.fetch(depth),
        ..Default::default()
    };
    task.dispatch(METER.with(MeterKey { backdrop: false }), params, UVec3::ONE);
    readback
}

/// By how many stops the metered picture is too dark. `None` if it is black.
///
/// Surfaces decide, however little of the picture they fill. The backdrop only keeps them from being brightened until it burns out.
pub fn stops_too_dark(histograms: &[u32]) -> Option<f32> {
    let (backdrop, surfaces) = histograms.split_at(histograms.len() / 2);
    let all = Vec::from_iter(backdrop.iter().zip(surfaces).map(|(one, other)| one + other));
    let whole = MID_TONES.stops_too_dark(&all)?;
    let own = [MID_TONES, HIGHLIGHTS]
        .iter()
        .filter_map(|band| band.stops_too_dark(surfaces))
        .fold(whole + HEADROOM_STOPS, f32::min);
    Some(whole.lerp(own, (total(surfaces) / total(&all) / MIN_SUBJECT).min(1.0)))
}

fn total(histogram: &[u32]) -> f32 {
    histogram.iter().sum::<u32>() as f32
}

impl HistogramBand {
    fn stops_too_dark(&self, histogram: &[u32]) -> Option<f32> {
        let [low, high] = self.shares.map(|fraction| fraction * total(histogram));
        let (mut passed, mut sum) = (0f32, 0.0);
        for (bin, &count) in histogram.iter().enumerate() {
            let before = passed;
            passed += count as f32;
            sum += (passed.min(high) - before.max(low)).max(0.0) * bin as f32;
        }
        (high > 0.0).then(|| {
            self.exposed.log2() - (sum / (high - low) / MeterParams::BINS_PER_STOP + MeterParams::LOWEST_STOP)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What a luminance of 1 is exposed to. Each part is a luminance in stops, and a count.
    fn exposure(backdrop: &[(i32, u32)], surfaces: &[(i32, u32)]) -> Option<f32> {
        let mut histograms = [[0; 128]; 2];
        for (histogram, parts) in histograms.iter_mut().zip([backdrop, surfaces]) {
            parts.iter().for_each(|&(stops, count)| histogram[(64 + 4 * stops) as usize] = count);
        }
        stops_too_dark(histograms.as_flattened()).map(|stops| (stops.exp2() * 1e3).round() / 1e3)
    }

    #[test]
    fn shadows_and_specks_do_not_move_the_reading() {
        assert_eq!(exposure(&[], &[]), None);
        assert_eq!(exposure(&[], &[(-15, 400), (0, 580), (14, 20)]), Some(0.22));
    }

    #[test]
    fn surfaces_decide_unless_there_are_none_or_the_backdrop_would_burn_out() {
        assert_eq!(exposure(&[(-10, 990)], &[(0, 10)]), Some(0.22));
        assert_eq!(exposure(&[(0, 1000)], &[]), Some(0.22));
        assert_eq!(exposure(&[(0, 900)], &[(-6, 100)]), Some(0.44));
    }

    #[test]
    fn a_lit_rim_stays_under_white() {
        assert_eq!(exposure(&[], &[(-10, 850), (0, 150)]), Some(0.9));
    }
}
