//! A LUT, and looking a colour up in it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{UVec3, Vec3};

use crate::Result;
use crate::error::require;
use crate::files::Origin;
use crate::shader::gpu_struct;

/// The limits of Adobe's specification.
pub(super) const MAX_CURVE_ROWS: u32 = 65_536;
pub(super) const MAX_SIZE: u32 = 256;

gpu_struct! {
    /// The shape of a table, and the inputs of its first and last rows. A size of 0 is no table.
    pub plain struct LutStage { size: u32, low: Vec3, high: Vec3 }
}

impl LutStage {
    fn unit(size: u32) -> Self {
        Self { size, low: Vec3::ZERO, high: Vec3::ONE }
    }

    /// The row before a colour along each axis, and how far the colour is toward the next.
    fn locate(&self, color: Vec3) -> (UVec3, Vec3) {
        let last = (self.size - 1) as f32;
        let place = ((color - self.low) / (self.high - self.low)).max(Vec3::ZERO).min(Vec3::ONE) * last;
        let first = place.floor().min(Vec3::splat(last - 1.0));
        (first.as_uvec3(), place - first)
    }
}

/// A colour transform as a `.cube` file has it: a curve for each channel, a cube, or curves and then a cube.
///
/// Clones share the tables.
#[derive(Clone)]
pub struct Lut {
    pub(crate) curves: LutStage,
    pub(crate) cube: LutStage,
    /// Those of the curves, and then the cube's, in which red changes fastest.
    pub(crate) rows: Arc<[Vec3]>,
    /// No other tables have this number.
    pub(crate) identity: u64,
    /// What a saved file says of itself. The first line is its title.
    pub(crate) about: String,
    pub(crate) origin: Option<Origin<Self>>,
}

impl Lut {
    /// A cube of `extent` points along each axis, from 2 to 256, over inputs from 0 to 1.
    pub fn from_fn(extent: u32, mut transform: impl FnMut(Vec3) -> Vec3) -> Result<Self> {
        require!((2..=MAX_SIZE).contains(&extent), "a LUT's edge is {extent}, not within 2 to {MAX_SIZE}");
        let input =
            |row: u32| UVec3::new(row % extent, row / extent % extent, row / (extent * extent)).as_vec3();
        let rows = Vec::from_iter((0..extent.pow(3)).map(|row| transform(input(row) / (extent - 1) as f32)));
        require!(rows.iter().all(|row| row.is_finite()), "a LUT has a value that is not finite");
        Ok(Self::new(LutStage::default(), LutStage::unit(extent), rows))
    }

    /// A grade, PQ in and PQ out, from a transform of exposed, linear colours.
    pub fn grade(transform: impl Fn(Vec3) -> Vec3) -> Result<Self> {
        Self::from_fn(33, |signal| transform(signal.map(exposed_from_pq)).map(pq_from_exposed))
    }

    /// Looks a colour up as the GPU does, with tetrahedral interpolation. One outside the domain is clamped.
    pub fn apply(&self, mut color: Vec3) -> Vec3 {
        let (curves, cube) = self.rows.split_at(self.curves.size as usize);
        if !curves.is_empty() {
            let (first, fraction) = self.curves.locate(color);
            let channel =
                |it: usize| curves[first[it] as usize].lerp(curves[first[it] as usize + 1], fraction[it])[it];
            color = std::array::from_fn(channel).into();
        }
        if !cube.is_empty() {
            let ((first, fraction), extent) = (self.cube.locate(color), self.cube.size);
            let (strides, mut axes) = (UVec3::new(1, extent, extent * extent), [0, 1, 2]);
            axes.sort_by(|&one, &other| fraction[other].total_cmp(&fraction[one]));
            let mut row = first.dot(strides) as usize;
            color = cube[row];
            for axis in axes {
                let next = row + strides[axis] as usize;
                (color, row) = (color + (cube[next] - cube[row]) * fraction[axis], next);
            }
        }
        color
    }

    pub(super) fn new(curves: LutStage, cube: LutStage, rows: Vec<Vec3>) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(1);
        let identity = MADE.fetch_add(1, Ordering::Relaxed);
        Self { curves, cube, rows: rows.into(), identity, about: String::new(), origin: None }
    }
}

/// The exponents and coefficients of SMPTE ST 2084.
const M: [f32; 2] = [2610.0 / 16384.0, 2523.0 / 32.0];
const C: [f32; 3] = [107.0 / 128.0, 2413.0 / 128.0, 2392.0 / 128.0];

/// An exposed value of 1 is 100 nits, and PQ ends at 10,000.
pub(super) fn pq_from_exposed(value: f32) -> f32 {
    let power = (value / 100.0).clamp(0.0, 1.0).powf(M[0]);
    ((C[0] + C[1] * power) / (1.0 + C[2] * power)).powf(M[1])
}

pub(super) fn exposed_from_pq(signal: f32) -> f32 {
    let root = signal.powf(M[1].recip());
    ((root - C[0]).max(0.0) / (C[1] - C[2] * root)).powf(M[0].recip()) * 100.0
}
