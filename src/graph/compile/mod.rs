//! From declarations to a plan. This is a pure function, so it is tested without a device.

mod batches;
mod memory;
mod order;
mod sync;

use std::ops::Range;

pub use memory::Footprint;
pub(super) use memory::{Heap, Needs, Placement};
pub(super) use sync::{Barrier, Point};

use super::resource::{Life, Retained, TaskId};
use super::{RenderGraph, Shape};
use crate::gpu::{LANES, Queue, vk};
use crate::{Error, Result};

/// What a plan depends on besides the graph.
pub struct Options<'a> {
    /// The lane that runs each [`Queue`](crate::gpu::Queue).
    pub lanes: [usize; LANES],
    /// A task with more draws than this is recorded by several jobs.
    pub draws_per_job: usize,
    /// The memory that a resource needs, given its image usage and its set of queues.
    pub footprint: &'a mut dyn FnMut(Shape, Needs) -> Footprint,
    /// The frame before, which the GPU may still be working on. All earlier ones have ended.
    pub previous: Option<&'a Plan>,
}

/// How to run a graph.
pub struct Plan {
    /// The tasks that are needed, in an order that respects every dependency.
    pub(super) steps: Vec<Step>,
    /// In the order of submission, in which every wait comes after its signal.
    pub(super) batches: Vec<Batch>,
    pub(super) barriers: Vec<Barrier>,
    /// By resource. `None` for one that no step uses.
    pub(super) spans: Vec<Option<Span>>,
    /// By resource. `None` for one that is not transient.
    pub(super) placements: Vec<Option<Placement>>,
    pub(super) heaps: Vec<Heap>,
    pub(super) retained: Vec<Retained>,
    traces: Vec<sync::Trace>,
}

pub(super) struct Step {
    pub task: TaskId,
    pub lane: usize,
    /// Ranges of the plan's barriers.
    pub before: Range<usize>,
    pub after: Range<usize>,
    /// Whether it starts with a full barrier: for a fence that was signalled on its own lane, or as background work.
    pub fenced: bool,
    pub waits: [Point; LANES],
    pub batch: usize,
}

/// One submission.
pub(super) struct Batch {
    pub lane: usize,
    pub waits: [Option<Wait>; LANES],
    pub jobs: Vec<Job>,
    /// Whether it has the first use of the window's image, and whether the last.
    pub acquires: bool,
    pub presents: bool,
}

/// A batch that must have ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wait {
    ThisFrame(usize),
    LastFrame(usize),
}

/// What is to be recorded: a step, or a share of its draws. The shares of a step are adjacent.
pub(super) struct Job {
    pub step: usize,
    pub draws: Range<usize>,
    pub is_share: bool,
}

/// When and where a resource is in use.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub first: usize,
    pub last: usize,
    pub first_lane: usize,
    /// One bit for each lane.
    pub lanes: u8,
    pub needs: Needs,
}

impl Plan {
    /// The memory of this frame's transient resources.
    pub fn transient_bytes(&self) -> u64 {
        self.heaps.iter().map(|heap| heap.bytes).sum()
    }

    /// What that would be if none of them shared.
    pub fn unaliased_bytes(&self) -> u64 {
        self.placements.iter().flatten().map(|placement| placement.bytes).sum()
    }

    pub(super) fn runs(&self, task: TaskId) -> bool {
        self.steps.iter().any(|step| step.task == task)
    }

    /// Whether what `step` leaves in an attachment has to reach memory.
    pub(super) fn stores(&self, graph: &RenderGraph, step: usize, resource: usize) -> bool {
        graph.resources[resource].life != Life::Transient
            || self.spans[resource].is_some_and(|span| span.last > step)
    }
}

/// Checks a graph, and works out its order, memory, barriers, waits and jobs.
pub fn compile(graph: &RenderGraph, options: Options) -> Result<Plan> {
    puffin::profile_function!();
    let order = order::schedule(graph).map_err(Error::Graph)?;
    let step = |task: TaskId| {
        let lane = options.lanes[graph.tasks[task].queue as usize];
        Step { task, lane, before: 0..0, after: 0..0, fenced: false, waits: [Point::NEVER; LANES], batch: 0 }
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
            let unused = Span { first: index, last: index, first_lane: step.lane, lanes: 0, needs };
            let span = spans[access.found.resource].get_or_insert(unused);
            span.last = index;
            span.lanes |= 1 << step.lane;
            span.needs.0 |= access.usage.image_needs();
            // An image that one lane has to itself is not shared, whichever queues asked for it.
            span.needs.1 |= 1 << if step.lane == 0 { Queue::Graphics } else { task.queue } as u8;
        }
    }
    spans
}
