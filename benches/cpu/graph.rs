//! Compiling a graph.

use criterion::Criterion;
use emberline::glam::UVec2;
use emberline::internals::{Footprint, Format, Options, Queue, RenderGraph, Shape, compile};

/// Each task samples up to three recent images and writes one more, of one of three sizes. Every fifth is on
/// the compute queue, and all of them are needed.
fn declare(tasks: usize) -> RenderGraph {
    let (mut graph, mut images) = (RenderGraph::default(), Vec::new());
    for index in 0..tasks {
        let size = UVec2::new(1920, 1080) >> (index % 3) as u32;
        let format = Format::R16G16B16A16_SFLOAT;
        let mut target =
            if index + 1 < tasks { graph.image("step", format, size) } else { graph.window(format, size) };
        let queue = if index % 5 == 4 && index + 1 < tasks { Queue::Compute } else { Queue::Graphics };
        let mut task = graph.task("step", queue);
        for source in [1, 3, 8].into_iter().filter_map(|back| images.get(index.checked_sub(back)?)) {
            task.sample(source);
        }
        if queue == Queue::Graphics {
            task.color(&mut target)
        } else {
            _ = task.store(&mut target)
        }
        images.push(target);
    }
    graph
}

pub fn compiling(criterion: &mut Criterion) {
    let plan = |graph: &RenderGraph, previous| {
        let footprint = &mut |shape, _| match shape {
            Shape::Image(desc) => Footprint { bytes: desc.mip_bytes(0), alignment: 1 << 16, types: 1 },
            Shape::Buffer(bytes) => Footprint { bytes, alignment: 256, types: 1 },
        };
        compile(graph, Options { hw_queues: [0, 1, 2], draws_per_job: 1024, footprint, previous }).unwrap()
    };
    let graph = declare(100);
    let last_frame = plan(&graph, None);
    criterion.bench_function("graph/declare 100 tasks", |bencher| bencher.iter(|| declare(100)));
    criterion.bench_function("graph/compile 100 tasks", |bencher| {
        bencher.iter(|| plan(&graph, Some(&last_frame)))
    });
}
