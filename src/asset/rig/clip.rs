//! Keyframes, and sampling them.

use std::ops::Range;

use glam::{Affine3A, Quat, Vec3, Vec4};
use serde::{Deserialize, Serialize};

/// Between rotations this close, normalising a straight line strays from the arc by less than a hundredth of a degree.
const NEAR_COSINE: f32 = 0.995;

/// What makes the values of another rig's track right for this one.
#[derive(Clone, Copy)]
pub struct Refit {
    pub slot: u32,
    pub is_rotation: bool,
    pub change: Affine3A,
}

impl Refit {
    pub(super) fn apply(&self, values: &mut [f32]) {
        let own = &mut values[self.slot as usize..];
        match self.is_rotation {
            true => (Quat::from_affine3a(&self.change) * Quat::from_slice(own)).write_to_slice(own),
            false => self.change.transform_point3(Vec3::from_slice(own)).write_to_slice(own),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Interpolation {
    Step,
    Linear,
    /// Each key is a tangent, a value and a tangent.
    Cubic,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Track {
    pub slots: Range<u32>,
    /// In the rig's keys, as is the first value.
    pub times: Range<u32>,
    pub values: u32,
    pub interpolation: Interpolation,
    pub is_rotation: bool,
}

/// Where a time falls among keys.
#[derive(Clone, Copy, Default)]
pub struct Span {
    before: usize,
    after: usize,
    fraction: f32,
    length_s: f32,
}

impl Span {
    pub(super) fn find(times: &[f32], time_s: f32) -> Self {
        let passed = times.partition_point(|&key| key <= time_s);
        let (before, after) = (passed.saturating_sub(1), passed.min(times.len() - 1));
        let length_s = times[after] - times[before];
        Self {
            before,
            after,
            length_s,
            fraction: if length_s > 0.0 { (time_s - times[before]) / length_s } else { 0.0 },
        }
    }
}

impl Track {
    pub fn value_count(&self) -> usize {
        self.times
            .len()
            .saturating_mul(self.slots.len() * if self.interpolation == Interpolation::Cubic { 3 } else { 1 })
    }

    pub(super) fn sample(
        &self,
        keys: &[f32],
        Span { before, after, fraction, length_s }: Span,
        out: &mut [f32],
    ) {
        let width = out.len();
        let key = |index: usize| &keys[index * width..][..width];
        match self.interpolation {
            Interpolation::Linear if self.is_rotation => {
                slerp(Quat::from_slice(key(before)), Quat::from_slice(key(after)), fraction)
                    .write_to_slice(out)
            }
            Interpolation::Linear if width == 3 => {
                Vec3::from_slice(key(before)).lerp(Vec3::from_slice(key(after)), fraction).write_to_slice(out)
            }
            Interpolation::Linear => {
                out.copy_from_slice(key(before));
                lerp(out, key(after), fraction);
            }
            Interpolation::Step => out.copy_from_slice(key(before)),
            Interpolation::Cubic => {
                let (rest, eased) = (1.0 - fraction, fraction * fraction * (3.0 - 2.0 * fraction));
                let hermite = Vec4::new(
                    1.0 - eased,
                    fraction * rest * rest * length_s,
                    -fraction * fraction * rest * length_s,
                    eased,
                );
                let points = [3 * before + 1, 3 * before + 2, 3 * after, 3 * after + 1].map(key);
                for (slot, value) in out.iter_mut().enumerate() {
                    *value = hermite.dot(points.map(|point| point[slot]).into());
                }
            }
        }
        if self.is_rotation && self.interpolation != Interpolation::Linear {
            Vec4::from_slice(out).normalize_or(Vec4::W).write_to_slice(out);
        }
    }
}

pub(super) fn lerp(values: &mut [f32], other: &[f32], fraction: f32) {
    values.iter_mut().zip(other).for_each(|(value, other)| *value += (other - *value) * fraction);
}

/// The shorter way round. The result is of unit length even if quantised keys are not.
pub(super) fn slerp(from: Quat, to: Quat, fraction: f32) -> Quat {
    let (from, to) = (Vec4::from(from), Vec4::from(to));
    let cosine = from.dot(to);
    let weights = match cosine.abs() {
        NEAR_COSINE.. => [1.0 - fraction, fraction],
        cosine => [1.0 - fraction, fraction].map(|fraction| (fraction * cosine.acos()).sin()),
    };
    Quat::from_vec4((from * weights[0] + to * weights[1].copysign(cosine)).normalize_or(Vec4::W))
}
