//! From a painted highlight to a distribution of slopes that has GGX's energy.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::library::Ramp;

/// Rings of slopes, in sums over a lobe.
const RINGS: usize = 64;

/// Slopes are in units of alpha.
#[derive(Debug, PartialEq)]
pub struct PaintedLobe {
    /// Its sum over the plane of slopes is π.
    pub densities: [f32; Ramp::STEPS],
    pub steps_per_slope: f32,
    /// For evenly spaced roughnesses, what keeps it from reflecting more than GGX, from any angle.
    pub gains: [f32; Self::GAINS],
}

impl PaintedLobe {
    pub const GAINS: usize = 16;

    pub fn new(shape: &Ramp) -> Self {
        let mut painted = shape.0.map(|color| color.element_sum() / 3.0);
        // A black row would have no energy to keep.
        if painted.iter().sum::<f32>() < 1e-6 {
            painted[0] = 1.0;
        }
        let width = (Ramp::STEPS - 1) as f32 / RINGS as f32;
        let rings = (0..RINGS).map(|ring| (ring as f32 + 0.5) * width).map(|place| {
            let (inner, outer) = (painted[place as usize], painted[place as usize + 1]);
            (place, (inner + (outer - inner) * place.fract()) * 2.0 * place * width)
        });
        let total: f32 = rings.clone().map(|ring| ring.1).sum();
        // The mean slope is 1, which is GGX's median.
        let steps_per_slope = rings.clone().map(|(place, weight)| place * weight / total).sum::<f32>();
        let own = Vec::from_iter(rings.map(|(place, weight)| (place / steps_per_slope, weight / total)));
        let ggx = Vec::from_iter((0..RINGS).map(|ring| {
            let fraction = (ring as f32 + 0.5) / RINGS as f32;
            ((fraction / (1.0 - fraction)).sqrt(), 1.0 / RINGS as f32)
        }));
        let gain = |step: usize| {
            let alpha = (step as f32 / (Self::GAINS - 1) as f32).powi(2);
            [1.0, 0.7, 0.4, 0.15]
                .map(|n_dot_v| albedo(&ggx, alpha, n_dot_v) / albedo(&own, alpha, n_dot_v))
                .into_iter()
                .fold(4.0, f32::min)
        };
        Self {
            densities: painted.map(|density| density * steps_per_slope.powi(2) / total),
            steps_per_slope,
            gains: std::array::from_fn(gain),
        }
    }
}

/// What rings of slopes, each with its fraction, reflect under GGX's masking.
fn albedo(rings: &[(f32, f32)], alpha: f32, n_dot_v: f32) -> f32 {
    const SPOKES: usize = 12;
    let to_eye = Vec3::new((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v);
    let lambda = |cosine: f32| ((1.0 + alpha * alpha * (cosine.powi(-2) - 1.0)).sqrt() - 1.0) / 2.0;
    let reflected = |slope: Vec2| {
        let halfway = slope.extend(1.0).normalize();
        let (v_dot_h, n_dot_l) = (to_eye.dot(halfway), (-to_eye).reflect(halfway).z);
        if n_dot_l > 0.0 {
            v_dot_h / (halfway.z * n_dot_v * (1.0 + lambda(n_dot_v) + lambda(n_dot_l)))
        } else {
            0.0
        }
    };
    // The other half of the circle is this one's mirror image.
    let spokes: [_; SPOKES] =
        std::array::from_fn(|spoke| Vec2::from_angle((spoke as f32 * TAU + PI) / (2 * SPOKES) as f32));
    let ring = |&(slope, fraction): &(f32, f32)| {
        spokes.iter().map(|way| reflected(way * slope * alpha)).sum::<f32>() * fraction
    };
    rings.iter().map(ring).sum::<f32>() / SPOKES as f32
}
