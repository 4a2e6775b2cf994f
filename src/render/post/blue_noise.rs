//! A tile of noise that has no low frequencies, so the eye and any filter average it away soonest.

use std::sync::LazyLock;

use crate::gpu::Queue;
use crate::graph::{Buffer, Persistent, Read, RenderGraph, Task};
use crate::render::common::ViewContext;
use crate::shader::gpu_struct;

gpu_struct! {
    #[derive(Default)]
    pub struct BlueNoise { values: Read<f32> }
    const NOISE_SIZE: u32 = 64;
}

const EDGE: usize = BlueNoise::NOISE_SIZE as usize;

#[derive(Default)]
struct NoiseCache(Persistent<Buffer<f32>>);

/// The tile, on the GPU once a task has read it.
pub struct NoiseTile(Option<Buffer<f32>>);

impl NoiseTile {
    pub fn new(graph: &mut RenderGraph, view: &ViewContext, is_needed: bool) -> Self {
        static TILE: LazyLock<Vec<f32>> = LazyLock::new(tile);
        Self(is_needed.then(|| {
            let mut values = graph.persistent(&view.state::<NoiseCache>().0, "blue noise", EDGE * EDGE, 0);
            if !values.filled {
                graph.task("blue noise", Queue::Graphics).fill(&mut values.resource, &TILE);
            }
            values.resource
        }))
    }

    pub(super) fn bind(&self, task: &mut Task) -> BlueNoise {
        BlueNoise { values: self.0.as_ref().map(|values| task.read(values)).unwrap_or_default() }
    }
}

/// Ranks the cells by filling the largest void again and again (Ulichney 1993).
fn tile() -> Vec<f32> {
    const REACH: usize = 8;
    let bell: [f32; 2 * REACH + 1] =
        std::array::from_fn(|at| (-(at.abs_diff(REACH).pow(2) as f32) / 4.5).exp());
    // Slight differences break the ties that would make a lattice.
    let scramble = |cell: u32| (0..3).fold(cell, |bits, _| (bits ^ bits >> 15).wrapping_mul(0x9E37_79B9));
    let mut crowding = Vec::from_iter((0..EDGE * EDGE).map(|cell| scramble(cell as u32) as f32 * 1e-13));
    let emptiest = |cells: &[f32]| (0..cells.len()).min_by_key(|&cell| cells[cell].to_bits()).unwrap_or(0);
    let mut row_min = Vec::from_iter(crowding.chunks(EDGE).map(|row| row[emptiest(row)]));
    let mut values = vec![0.0; EDGE * EDGE];
    for rank in 0..EDGE * EDGE {
        let y = emptiest(&row_min);
        let x = emptiest(&crowding[y * EDGE..][..EDGE]);
        (values[y * EDGE + x], crowding[y * EDGE + x]) =
            ((rank as f32 + 0.5) / (EDGE * EDGE) as f32, f32::MAX);
        for (down, height) in bell.iter().enumerate() {
            let y = (y + down + EDGE - REACH) % EDGE;
            let row = &mut crowding[y * EDGE..][..EDGE];
            bell.iter()
                .enumerate()
                .for_each(|(right, width)| row[(x + right + EDGE - REACH) % EDGE] += height * width);
            row_min[y] = row.iter().map(|it| it.to_bits()).min().map_or(0.0, f32::from_bits);
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_has_every_value_once_and_little_power_at_low_frequencies() {
        let tile = tile();
        let ranks = std::collections::BTreeSet::from_iter(tile.iter().map(|value| (value * 4096.0) as u32));
        assert!(ranks.into_iter().eq(0..4096));

        // White noise has a power of 1 at every frequency.
        let power = |across: usize, down: usize| {
            let phase = |cell: usize| {
                (cell % EDGE * across + cell / EDGE * down) as f32 * std::f32::consts::TAU / 64.0
            };
            let waves = tile
                .iter()
                .enumerate()
                .map(|(cell, value)| glam::Vec2::from_angle(phase(cell)) * (value - 0.5));
            waves.sum::<glam::Vec2>().length_squared() * 12.0 / 4096.0
        };
        let low = (1..49).map(|it| power(it % 7, it / 7)).sum::<f32>() / 48.0;
        assert!(low < 0.02, "{low}");
        let highest = (0..256).map(|it| power(it % 16 * 4, it / 16 * 4)).fold(0.0, f32::max);
        assert!(highest < 20.0, "a lattice shows at {highest}");
    }
}
