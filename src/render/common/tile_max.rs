//! The largest value near each tile of an image, which tells a pass how far to look, or that it need not.

use glam::{IVec2, UVec2};

use super::formats::HDR_FORMAT;
use crate::gpu::Queue;
use crate::graph::{Image, RenderGraph, Sampled, Stored};
use crate::shader::{Program, gpu_struct, permutation};

gpu_struct! {
    pub struct TileParams { source: Sampled, target: Stored, size: UVec2, stride: IVec2, margin: i32 }
}

permutation! {
    /// What is taken from a texel.
    pub enum Measure {
        /// Red and green, by their length.
        Vector,
        /// How far red is below 0.
        Negative,
        /// How far alpha is below 1.
        Clearness,
        /// A velocity, unless its surface has nearly faded away.
        Motion,
    }
}

pub static REDUCE: Program<TileParams, Measure> =
    Program::compute("tiles", "common/tile_max.comp", [8, 8, 1]);

/// Tiles are `extent` texels wide, and each also covers `margin` tiles around it.
pub fn largest(
    graph: &mut RenderGraph,
    name: &'static str,
    (source, measure): (&Image, Measure),
    [extent, margin]: [u32; 2],
) -> Image {
    // One axis at a time keeps a thread's loop short.
    let steps = [
        (UVec2::new(1, extent), 0, measure),
        (UVec2::new(extent, 1), 0, Measure::Vector),
        (UVec2::ONE, margin, Measure::Vector),
    ];
    let mut size = source.size();
    let mut images = steps.map(|(stride, ..)| {
        size = (size + stride - 1) / stride;
        graph.image(name, HDR_FORMAT, size)
    });
    let (mut task, mut source) = (graph.task(name, Queue::Graphics), source);
    for ((stride, margin, measure), target) in steps.into_iter().zip(&mut images) {
        let (size, stride, margin) = (target.size(), stride.as_ivec2(), margin as i32);
        let params =
            TileParams { source: task.fetch(source), target: task.store(target), size, stride, margin };
        task.dispatch(REDUCE.with(measure), params, size.extend(1));
        source = target;
    }
    let [.., tiles] = images;
    tiles
}
