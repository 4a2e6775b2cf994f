//! What compiling a graph gives: its steps in order, with their memory, barriers and submissions.

use std::ops::Range;

use super::barrier::{Barrier, Point, Trace};
use super::memory::{Footprint, Heap, Needs, Placement, Span};
use crate::gpu::MAX_HW_QUEUES;
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::{Lifetime, Retained, Shape, TaskId};

/// What a plan depends on besides the graph.
pub struct Options<'a> {
    /// The hardware queue that runs each [`Queue`](crate::gpu::Queue).
    pub hw_queues: [usize; MAX_HW_QUEUES],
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
    pub steps: Vec<Step>,
    /// In the order of submission, in which every wait comes after its signal.
    pub batches: Vec<Batch>,
    pub barriers: Vec<Barrier>,
    /// By resource. `None` for one that no step uses.
    pub spans: Vec<Option<Span>>,
    /// By resource. `None` for one that is not transient.
    pub placements: Vec<Option<Placement>>,
    pub heaps: Vec<Heap>,
    pub retained: Vec<Retained>,
    pub(super) traces: Vec<Trace>,
}

pub struct Step {
    pub task: TaskId,
    pub hw_queue: usize,
    /// Ranges of the plan's barriers.
    pub before: Range<usize>,
    pub after: Range<usize>,
    /// Whether it starts with a full barrier: for a fence that was signalled on its own hardware queue, or as background work.
    pub fenced: bool,
    pub waits: [Point; MAX_HW_QUEUES],
    pub batch: usize,
}

/// One submission.
pub struct Batch {
    pub hw_queue: usize,
    pub waits: [Option<Wait>; MAX_HW_QUEUES],
    pub jobs: Vec<Job>,
    /// Whether it has the first use of the window's image, and whether the last.
    pub acquires: bool,
    pub presents: bool,
}

/// A batch that must have ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wait {
    ThisFrame(usize),
    LastFrame(usize),
}

/// What is to be recorded: a step, or a part of its draws. The parts of a step are adjacent.
pub struct Job {
    /// Its place among all jobs of the frame.
    pub number: u32,
    pub step: usize,
    pub draws: Range<usize>,
    pub is_part: bool,
}

impl Plan {
    /// Those of all batches.
    pub fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.batches.iter().flat_map(|batch| &batch.jobs)
    }

    /// The memory of this frame's transient resources.
    pub fn transient_bytes(&self) -> u64 {
        self.heaps.iter().map(|heap| heap.bytes).sum()
    }

    /// What that would be if none of them shared.
    pub fn unaliased_bytes(&self) -> u64 {
        self.placements.iter().flatten().map(|placement| placement.bytes).sum()
    }

    pub fn runs(&self, task: TaskId) -> bool {
        self.steps.iter().any(|step| step.task == task)
    }

    /// Whether what `step` leaves in an attachment has to reach memory.
    pub fn stores(&self, graph: &RenderGraph, step: usize, resource: usize) -> bool {
        graph.resources[resource].lifetime != Lifetime::Transient
            || self.spans[resource].is_some_and(|span| span.last > step)
    }
}
