//! Where on a terrain a layer, grass or clutter is.

use std::ops::RangeInclusive;

use glam::{Vec2, Vec4};

use crate::Result;
use crate::asset::{Mask, Relief};
use crate::error::require;
use crate::shader::gpu_struct;

/// Stands in for an open end of a range.
const FAR: f32 = 1e9;

/// How much of something each point of a terrain has, from 0 to 1. It is the product of all the conditions.
#[derive(Clone)]
#[must_use]
pub struct Rule {
    height_m: Band,
    slope_degrees: Band,
    noise: Option<Noise>,
    pub(crate) mask: Option<Mask>,
    opacity: f32,
}

/// Each end is a ramp, which is half way up at the limit.
#[derive(Clone, Copy, PartialEq)]
struct Band {
    low: f32,
    high: f32,
    fade: f32,
}

#[derive(Clone, Copy, PartialEq)]
struct Noise {
    size_m: f32,
    coverage: f32,
    softness: f32,
    seed: u32,
}

gpu_struct! {
    pub plain struct RuleRow {
        /// The lower and upper limits, each half a fade further out, and the inverse of the fade.
        height: [f32; 3],
        opacity: f32,
        /// The same, in degrees.
        slope: [f32; 3],
        /// A texture handle, or `NO_MASK`.
        mask: u32,
        /// Its frequency, which is 0 for none, its threshold, and the width of its edge; then the mask's channel.
        noise: Vec4,
        seed: u32,
        padding: [u32; 3],
    }
    const NO_MASK: u32 = u32::MAX;
}

impl Band {
    const ALL: Self = Self { low: -FAR, high: FAR, fade: 0.0 };

    fn new(range: RangeInclusive<f32>, fade: f32) -> Self {
        Self { low: range.start().clamp(-FAR, FAR), high: range.end().clamp(-FAR, FAR), fade }
    }

    fn row(self) -> [f32; 3] {
        let fade = self.fade.max(1e-3);
        [self.low - fade / 2.0, self.high + fade / 2.0, fade.recip()]
    }

    fn meets(self, low: f32, high: f32) -> bool {
        let [start, end, _] = self.row();
        start <= high && low <= end
    }

    fn check(self, what: &str) -> Result<()> {
        require!(self.low <= self.high, "the range of {what} runs from {} down to {}", self.low, self.high);
        require!((0.0..FAR).contains(&self.fade), "the fade of {what} is {}, not 0 or more", self.fade);
        Ok(())
    }
}

impl Rule {
    /// No condition.
    pub fn everywhere() -> Self {
        Self { height_m: Band::ALL, slope_degrees: Band::ALL, noise: None, mask: None, opacity: 1.0 }
    }

    /// Only between these heights in the world, fading over `fade_m` at each end. An end may be infinite.
    pub fn height_m(self, range: RangeInclusive<f32>, fade_m: f32) -> Self {
        Self { height_m: Band::new(range, fade_m), ..self }
    }

    /// Only between these slopes, from 0 for level to 90, fading over `fade_degrees` at any end in between.
    pub fn slope_degrees(self, range: RangeInclusive<f32>, fade_degrees: f32) -> Self {
        let Band { low, high, fade } = Band::new(range, fade_degrees);
        let (low, high) = (if low == 0.0 { -FAR } else { low }, if high == 90.0 { FAR } else { high });
        Self { slope_degrees: Band { low, high, fade }, ..self }
    }

    /// Only in patches about `size_m` across, on about the fraction `coverage` of the ground. `softness` runs
    /// from 0 for a hard edge to 1. Rules with the same size and seed have the same patches.
    pub fn noise(self, size_m: f32, coverage: f32, softness: f32, seed: u32) -> Self {
        Self { noise: Some(Noise { size_m, coverage, softness, seed }), ..self }
    }

    /// Only where the mask is.
    pub fn mask(self, mask: Mask) -> Self {
        Self { mask: Some(mask), ..self }
    }

    /// At most this much, anywhere.
    pub fn opacity(self, opacity: f32) -> Self {
        Self { opacity, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.height_m.check("heights")?;
        self.slope_degrees.check("slopes")?;
        require!((0.0..=1.0).contains(&self.opacity), "the opacity is {}, not within 0 to 1", self.opacity);
        if let Some(Noise { size_m, coverage, softness, .. }) = self.noise {
            require!((0.01..FAR).contains(&size_m), "the noise's size is {size_m} m, not 0.01 or more");
            let shares = [coverage, softness].iter().all(|fraction| (0.0..=1.0).contains(fraction));
            require!(shares, "the noise's coverage and softness are not both within 0 to 1");
        }
        Ok(())
    }

    pub(crate) fn row(&self, mask: Option<u32>) -> RuleRow {
        let Noise { size_m, coverage, softness, seed } =
            self.noise.unwrap_or(Noise { size_m: f32::INFINITY, coverage: 1.0, softness: 0.0, seed: 0 });
        // The noise is close to logistic, with a mean of 0 and this scale.
        let threshold = (0.075 * ((1.0 - coverage) / coverage).ln()).clamp(-2.0, 2.0);
        let channel = self.mask.as_ref().map_or(0, |mask| mask.channel);
        RuleRow {
            height: self.height_m.row(),
            slope: self.slope_degrees.row(),
            opacity: self.opacity,
            mask: mask.unwrap_or(RuleRow::NO_MASK),
            noise: Vec4::new(size_m.recip(), threshold, 0.005 + softness * 0.5, channel as f32),
            seed,
            padding: [0; 3],
        }
    }

    /// Whether it may be above zero on some ground. `corners` are in the mask's space.
    pub(crate) fn may_hold(&self, relief: Relief, corners: [Vec2; 2]) -> bool {
        // Filtering flattens ridges, so there may be any slope below the steepest. The degree covers rounding.
        self.opacity > 0.0
            && self.height_m.meets(relief.low_m, relief.high_m)
            && self.slope_degrees.meets(0.0, relief.steepest.atan().to_degrees() + 1.0)
            && self.mask.as_ref().is_none_or(|mask| mask.touches(corners[0], corners[1]))
    }
}
