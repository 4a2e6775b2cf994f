//! Dynamic resolution: the scale at which the GPU's time meets a target.

use crate::settings::Settings;

/// Every change lays the frame's images out afresh, so there are few scales.
const STEP: f32 = 0.05;
/// It aims at this fraction of the target, so that noise does not make it swing.
const HEADROOM: f32 = 0.9;
/// It falls after two slow frames, since one may be a hitch, and rises only when there has long been room.
const FRAMES_TO_FALL: u32 = 2;
const FRAMES_TO_RISE: u32 = 12;

#[derive(Default)]
pub struct DynamicResolution {
    /// Below `render_scale`.
    steps: u32,
    slow_frames: u32,
    fast_frames: u32,
}

impl DynamicResolution {
    pub fn scale(&self, settings: &Settings) -> f32 {
        let steps = if settings.render_scale_target_ms > 0.0 { self.steps } else { 0 };
        (settings.render_scale - STEP * steps as f32).max(settings.least_scale())
    }

    /// Takes the time of a frame that was drawn at `scale`.
    pub fn read(&mut self, settings: &Settings, scale: f32, gpu_ms: f32) {
        let target_ms = settings.render_scale_target_ms;
        if target_ms == 0.0 {
            *self = Self::default();
        }
        // Frames that were in flight at the last change say nothing of it.
        if target_ms == 0.0 || scale != self.scale(settings) {
            return;
        }
        // Time is taken to follow the number of pixels. What does not makes a fall too short, and the next one mends that.
        let fitting = scale * (HEADROOM * target_ms / gpu_ms).sqrt();
        self.slow_frames = if gpu_ms > target_ms { self.slow_frames + 1 } else { 0 };
        self.fast_frames = if fitting >= scale + STEP { self.fast_frames + 1 } else { 0 };
        let steps_to = |scale: f32| ((settings.render_scale - scale) / STEP - 1e-3).ceil() as u32;
        if self.slow_frames >= FRAMES_TO_FALL {
            *self = Self { steps: steps_to(fitting.max(settings.render_scale_least)), ..Self::default() };
        } else if self.fast_frames >= FRAMES_TO_RISE {
            *self = Self { steps: steps_to(scale).saturating_sub(1), ..Self::default() };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scales of 200 frames, whose times arrive two frames late.
    fn scales(resolution: &mut DynamicResolution, gpu_ms: impl Fn(usize, f32) -> f32) -> Vec<f32> {
        let (settings, mut scales) =
            (Settings { render_scale_target_ms: 16.0, ..Settings::default() }, Vec::new());
        for frame in 0..200_usize {
            scales.push(resolution.scale(&settings));
            if let Some(&scale) = frame.checked_sub(2).map(|frame| &scales[frame]) {
                resolution.read(&settings, scale, gpu_ms(frame, scale));
            }
        }
        scales
    }

    #[test]
    fn it_falls_quickly_to_a_scale_that_fits_stays_there_and_comes_back() {
        let mut resolution = DynamicResolution::default();
        let noisy =
            |frame: usize, scale: f32| (4.0 + 24.0 * scale * scale) * (0.96 + 0.02 * (frame % 5) as f32);
        let heavy = scales(&mut resolution, noisy);
        // 0.7 takes 15.8 ms, which the noise takes over the target.
        assert!(
            heavy[12..].iter().all(|&scale| scale == heavy[12] && (0.64..0.71).contains(&scale)),
            "{heavy:?}"
        );
        assert_eq!(scales(&mut resolution, |_, _| 500.0)[10], 0.5);
        assert_eq!(scales(&mut resolution, |_, scale| 9.0 * scale * scale)[199], 1.0);
    }

    #[test]
    fn a_hitch_changes_nothing() {
        let scales =
            scales(&mut DynamicResolution::default(), |frame, _| if frame % 20 == 9 { 90.0 } else { 15.0 });
        assert!(scales.iter().all(|&scale| scale == 1.0));
    }
}
