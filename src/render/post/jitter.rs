//! Jitter: the point of each pixel that a frame samples.

use glam::{DVec2, Vec2};

use crate::render::common::Viewpoint;

/// The length of the upscaler's sequence at a render scale of 1.
const PHASES: f32 = 16.0;
/// Counts of frames wrap around well within a float's precision.
const FRAME_PERIOD: u32 = 1 << 12;

/// For a still. The first is the centre, and those up to any number are spread evenly (Roberts 2018).
pub fn still(view: Viewpoint, sample: u32) -> Viewpoint {
    let point = (DVec2::new(0.754_877_666_246_693, 0.569_840_290_998_053) * f64::from(sample) + 0.5).fract();
    Viewpoint { sample, ..view.shifted((point - 0.5).as_vec2()) }
}

/// For SMAA T2x: two points of a diagonal, in turn.
pub fn t2x(view: Viewpoint, last: &Viewpoint) -> Viewpoint {
    let first = Vec2::new(0.25, -0.25);
    view.shifted(if last.jitter == first { -first } else { first })
}

/// For the temporal upscaler: Halton's sequence, so long that each pixel of the output gets as many samples at any scale.
pub fn upscaled(view: Viewpoint, frame: u32) -> Viewpoint {
    let phases = (PHASES / view.constants.detail_px.powi(2)).round() as u32;
    let [x, y] = [2, 3].map(|base| radical_inverse(frame % phases + 1, base));
    Viewpoint { sample: frame, ..view.shifted(Vec2::new(x, y) - 0.5) }
}

/// It never comes back to the low numbers that mean a young history.
pub fn next_frame(frame: u32) -> u32 {
    if frame + 1 < 2 * FRAME_PERIOD { frame + 1 } else { FRAME_PERIOD }
}

fn radical_inverse(index: u32, base: u32) -> f32 {
    if index == 0 { 0.0 } else { ((index % base) as f32 + radical_inverse(index / base, base)) / base as f32 }
}

#[cfg(test)]
mod tests {
    use glam::{UVec2, Vec3};

    use super::*;
    use crate::asset::Camera;

    #[test]
    fn each_pixel_of_the_output_gets_as_many_different_samples_at_any_scale() {
        for ratio in 1..=4_u32 {
            let mut view = Viewpoint::new(Camera::look_at(Vec3::Z, Vec3::ZERO), UVec2::ONE, 1.0, 1.0);
            view.constants.detail_px = (ratio as f32).recip();
            let mut points = Vec::from_iter((0..1024).map(|frame| upscaled(view, frame).jitter + 0.5));
            points.sort_by(|one, other| one.x.total_cmp(&other.x));
            points.dedup();
            let mut counts = vec![0; (ratio * ratio) as usize];
            for pixel in points.iter().map(|point| (point * ratio as f32).as_uvec2()) {
                counts[(pixel.y * ratio + pixel.x) as usize] += 1;
            }
            assert!(counts.iter().all(|count| (14..=18).contains(count)), "{counts:?}");
        }
    }
}
