//! Brings a picture back to the CPU.

use crate::gpu::Queue;
use crate::graph::{Image, Readback, RenderGraph};

pub fn picture(graph: &mut RenderGraph, image: &Image) -> Readback<u8> {
    let (mut texels, readback) = graph.readback("picture readback", image.desc.mip_bytes(0) as usize);
    graph.task("read picture", Queue::Graphics).copy(image, &mut texels);
    readback
}
