//! The compiler is tested without a device, and only `device` runs graphs.

mod checker;
mod device;
mod persistent;
mod plans;
mod random;
mod refusals;

use glam::UVec2;

use super::compile::{Footprint, Options, Plan, compile};
use super::persistent::Persistent;
use super::render_graph::RenderGraph;
use super::resource::{Image, Shape};
use crate::Result;
use crate::gpu::{Format, ImageDesc, MAX_HW_QUEUES, Queue};

const THREE_LANES: [usize; MAX_HW_QUEUES] = [0, 1, 2];

/// Images and buffers want different alignments, and depth a memory type of its own, as on some real GPUs.
fn footprint(shape: Shape) -> Footprint {
    match shape {
        Shape::Buffer(bytes) => Footprint { bytes, alignment: 16, types: 0b011 },
        Shape::Image(desc) => Footprint {
            bytes: u64::from(desc.size.element_product() * desc.layers() * desc.mip_depth(0)) * 4,
            alignment: 256,
            types: if desc.format == Format::D32_SFLOAT { 0b100 } else { 0b110 },
        },
    }
}

fn plan_after(
    previous: Option<&Plan>,
    graph: &RenderGraph,
    hw_queues: [usize; MAX_HW_QUEUES],
) -> Result<Plan> {
    compile(
        graph,
        Options { hw_queues, draws_per_job: 100, footprint: &mut |shape, _| footprint(shape), previous },
    )
}

fn plan(graph: &RenderGraph) -> Result<Plan> {
    plan_after(None, graph, THREE_LANES)
}

/// The graph of the frame that follows a plan.
fn graph_after(previous: Option<&Plan>) -> RenderGraph {
    RenderGraph {
        retained: previous.map(|plan| plan.retained.clone()).unwrap_or_default(),
        ..RenderGraph::default()
    }
}

fn image(graph: &mut RenderGraph, name: &'static str) -> Image {
    graph.image(name, Format::R8G8B8A8_UNORM, UVec2::splat(16))
}

/// An image that outlives the frame, so that the tasks that write it run though nothing reads it.
fn output(graph: &mut RenderGraph, name: &'static str) -> Image {
    let desc = ImageDesc::new(Format::R8G8B8A8_UNORM, UVec2::splat(16));
    graph.persistent(&Persistent::default(), name, desc, 0).resource
}

/// Adds a task that samples some images and stores to another.
fn filter(graph: &mut RenderGraph, name: &'static str, queue: Queue, from: &[&Image], to: &mut Image) {
    let mut task = graph.task(name, queue);
    from.iter().for_each(|image| _ = task.sample(image));
    task.store(to);
}
