//! Heights on a regular grid.

use glam::{IVec2, UVec2, Vec2};

pub(super) const MAX_SAMPLES: u32 = 8193;

#[derive(Clone, Copy)]
pub(super) struct Grid<'a> {
    pub(super) heights: &'a [[u8; 4]],
    pub(super) samples: UVec2,
    pub(super) cell_m: Vec2,
}

impl Grid<'_> {
    pub(super) fn clamp(&self, sample: IVec2) -> IVec2 {
        sample.clamp(IVec2::ZERO, self.samples.as_ivec2() - 1)
    }

    pub(super) fn at(&self, sample: IVec2) -> f32 {
        let IVec2 { x, y } = self.clamp(sample);
        f32::from_ne_bytes(self.heights[(y * self.samples.x as i32 + x) as usize])
    }

    /// The rise for each metre along x and z.
    pub(super) fn slope(&self, sample: IVec2) -> Vec2 {
        let sample = self.clamp(sample);
        let along = |axis: IVec2| {
            let (before, after) = (self.clamp(sample - axis), self.clamp(sample + axis));
            (self.at(after) - self.at(before)) / (after - before).element_sum() as f32
        };
        Vec2::new(along(IVec2::X), along(IVec2::Y)) / self.cell_m
    }
}
