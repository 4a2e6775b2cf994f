//! Copies images texel for texel.

use glam::{IVec2, UVec2};

use crate::gpu::Queue;
use crate::graph::{Image, RenderGraph, Sampled};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct PlaceParams { corner: IVec2, source: Sampled }
}

pub static PLACE: Program<PlaceParams> = Program::fullscreen("place", "common/place.frag");

/// Each part goes to its corner, over those before it. The rest of a new target is clear.
pub fn place<'a>(
    graph: &mut RenderGraph,
    name: &'static str,
    parts: impl IntoIterator<Item = (&'a Image, UVec2)>,
    mut target: Image,
) -> Image {
    let mut task = graph.task(name, Queue::Graphics);
    task.color(&mut target);
    for (image, corner) in parts {
        task.tile(corner, image.size(), false);
        let params = PlaceParams { corner: corner.as_ivec2(), source: task.fetch(image) };
        task.fullscreen(&PLACE, params);
    }
    target
}
