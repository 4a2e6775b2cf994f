//! From declarations to a plan. This is a pure function, so it is tested without a device.

mod barrier;
mod batches;
mod memory;
mod order;
mod plan;
mod sync;

pub use barrier::Barrier;
use barrier::Point;
use memory::Span;
pub use memory::{Footprint, Heap, Needs, Placement};
pub use plan::{Batch, Job, Options, Plan, Step, Wait};

use super::render_graph::RenderGraph;
use super::resource::TaskId;
use crate::gpu::{MAX_HW_QUEUES, Queue, vk};
use crate::{Error, Result};

/// Checks a graph, and works out its order, memory, barriers, waits and jobs.
pub fn compile(graph: &RenderGraph, options: Options) -> Result<Plan> {
    puffin::profile_function!();
    let order = order::schedule(graph).map_err(Error::Graph)?;
    let step = |task: TaskId| {
        let hw_queue = options.hw_queues[graph.tasks[task].queue as usize];
        Step {
            task,
            hw_queue,
            before: 0..0,
            after: 0..0,
            fenced: false,
            waits: [Point::NEVER; MAX_HW_QUEUES],
            batch: 0,
        }
    };
    let mut steps: Vec<_> = order.into_iter().map(step).collect();
    let spans = spans(graph, &steps);
    let (placements, heaps) = memory::place(graph, &spans, options.footprint);

    let mut tracker =
        sync::Tracker::new(graph, &spans, &placements, options.previous.map_or(&[], |plan| &plan.traces));
    for index in 0..steps.len() {
        tracker.visit(&mut steps, index);
    }
    let batches = batches::split(graph, &mut steps, &spans, options.draws_per_job);
    let (barriers, traces, retained) = tracker.finish(&steps);
    Ok(Plan { steps, batches, barriers, spans, placements, heaps, retained, traces })
}

fn spans(graph: &RenderGraph, steps: &[Step]) -> Vec<Option<Span>> {
    let mut spans = vec![None; graph.resources.len()];
    for (index, step) in steps.iter().enumerate() {
        let task = &graph.tasks[step.task];
        for access in &task.accesses {
            let needs = (vk::ImageUsageFlags::empty(), 0);
            let unused =
                Span { first: index, last: index, first_hw_queue: step.hw_queue, hw_queues: 0, needs };
            let span = spans[access.found.resource].get_or_insert(unused);
            span.last = index;
            span.hw_queues |= 1 << step.hw_queue;
            span.needs.0 |= access.usage.image_needs();
            // An image that one hardware queue has to itself is not shared, whichever queues asked for it.
            span.needs.1 |= 1 << if step.hw_queue == 0 { Queue::Graphics } else { task.queue } as u8;
        }
    }
    spans
}
