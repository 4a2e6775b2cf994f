//! Automatic exposure. The compute queue makes a histogram, and the CPU reads it when the frame has ended.
//!
//! That is two frames late, which adaptation hides. In return exposure is a plain constant, which
//! shaders can apply before they store light, and no task waits for the meter.

use glam::UVec3;

use crate::gpu::Queue;
use crate::graph::{Fence, Image, RenderGraph, Sampled, Write};
use crate::shader::{Program, gpu_struct};

/// The readback buffer.
pub const HISTOGRAM: &str = "luminance histogram";

/// The part of the histogram that is averaged. Deep shadows and the lights themselves are left out.
const METERED: [f32; 2] = [0.45, 0.97];
/// What that average is exposed to.
const MIDDLE_GREY: f32 = 0.22;

gpu_struct! {
    pub struct MeterParams { histogram: Write<u32>, color: Sampled }
    const HISTOGRAM_BINS: u32 = 128;
    const LOWEST_STOP: f32 = -16.0;
    const BINS_PER_STOP: f32 = 4.0;
}

pub static METER: Program<MeterParams> =
    Program::compute("exposure", "exposure.comp", [MeterParams::HISTOGRAM_BINS, 1, 1]);

/// Nothing is in a hurry for the result, so this waits for the picture instead of competing with it.
pub fn meter(graph: &mut RenderGraph, queue: Queue, color: &Image, picture_done: Option<&Fence>) {
    let mut histogram = graph.readback(HISTOGRAM, MeterParams::HISTOGRAM_BINS as usize);
    let mut task = graph.task("exposure", queue);
    picture_done.iter().for_each(|fence| task.wait(fence));
    let params = MeterParams { histogram: task.write(&mut histogram), color: task.sample(color) };
    task.dispatch(&METER, params, UVec3::ONE);
}

/// By how many stops the metered picture is too dark. `None` if it is black.
pub fn stops_too_dark(histogram: &[u32]) -> Option<f32> {
    let total: f32 = histogram.iter().map(|&count| count as f32).sum();
    let [low, high] = METERED.map(|share| share * total);
    let (mut passed, mut sum) = (0f32, 0.0);
    for (bin, &count) in histogram.iter().enumerate() {
        let before = passed;
        passed += count as f32;
        sum += (passed.min(high) - before.max(low)).max(0.0) * bin as f32;
    }
    (total > 0.0).then(|| {
        MIDDLE_GREY.log2() - (sum / (high - low) / MeterParams::BINS_PER_STOP + MeterParams::LOWEST_STOP)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shadows_and_specks_do_not_move_the_reading() {
        let mut histogram = [0; 128];
        assert_eq!(stops_too_dark(&histogram), None);
        // Bin 64 is a luminance of 1.
        (histogram[3], histogram[64], histogram[120]) = (400, 580, 20);
        assert!((stops_too_dark(&histogram).unwrap() - MIDDLE_GREY.log2()).abs() < 1e-4);
    }
}
