//! Brings a picture back to the CPU.

use crate::gpu::Queue;
use crate::graph::{Image, RenderGraph};

/// The readback buffer.
pub const PICTURE: &str = "picture readback";

pub fn picture(graph: &mut RenderGraph, image: &Image) {
    let mut texels = graph.readback(PICTURE, image.desc.mip_bytes(0) as usize);
    graph.task("read picture", Queue::Graphics).copy(image, &mut texels);
}
