//! Derives barriers, layouts and waits by following each resource through the frame.
//!
//! A hazard within a hardware queue takes a barrier, and one across hardware queues a semaphore wait. Memory that changes
//! hands, within the frame or from the frame before, is one more such hazard.

use std::mem::replace;

use smallvec::SmallVec;

use super::barrier::{Barrier, PendingAccess, Place, Point, Trace};
use super::memory::{Placement, Span};
use super::plan::Step;
use crate::gpu::MAX_HW_QUEUES;
use crate::gpu::vk::{AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stages};
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::{Lifetime, ResourceId, Retained, Shape};
use crate::graph::usage::{Scope, Usage};

const WRITES: Access = Access::from_raw(
    Access::SHADER_STORAGE_WRITE.as_raw()
        | Access::COLOR_ATTACHMENT_WRITE.as_raw()
        | Access::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw()
        | Access::ACCELERATION_STRUCTURE_WRITE_KHR.as_raw()
        | Access::TRANSFER_WRITE.as_raw(),
);

fn absorb(hw_queues: &mut [PendingAccess; MAX_HW_QUEUES], others: &[PendingAccess; MAX_HW_QUEUES]) {
    for (own, other) in hw_queues.iter_mut().zip(others) {
        own.written = own.written.max(other.written);
        own.used = own.used.max(other.used);
        own.write = own.write.with(other.write);
        own.read_stages |= other.read_stages;
    }
}

#[derive(Clone, Copy)]
struct State {
    hw_queues: [PendingAccess; MAX_HW_QUEUES],
    /// What the last write has been made visible to, on its own hardware queue.
    visible: Scope,
    layout: Layout,
    written: bool,
}

/// Many resources pass through the same few places, so one trace for each place keeps the search short.
fn note(traces: &mut Vec<Trace>, place: Place, hw_queues: [PendingAccess; MAX_HW_QUEUES]) {
    match traces.iter_mut().find(|trace| trace.place == place) {
        Some(trace) => absorb(&mut trace.hw_queues, &hw_queues),
        None => traces.push(Trace { place, hw_queues }),
    }
}

pub struct Tracker<'a> {
    graph: &'a RenderGraph,
    spans: &'a [Option<Span>],
    placements: &'a [Option<Placement>],
    last_frame: &'a [Trace],
    states: Vec<State>,
    /// What the transient resources whose last use has passed were doing.
    vacated: Vec<Trace>,
    /// What each hardware queue has already waited for on each other hardware queue.
    awaited: [[Point; MAX_HW_QUEUES]; MAX_HW_QUEUES],
    /// The last task that divides the frame, with its hardware queue.
    divider: Option<(usize, Point)>,
    barriers: Vec<Barrier>,
}

impl<'a> Tracker<'a> {
    pub fn new(
        graph: &'a RenderGraph,
        spans: &'a [Option<Span>],
        placements: &'a [Option<Placement>],
        last_frame: &'a [Trace],
    ) -> Self {
        let states = graph.resources.iter().map(|resource| State {
            hw_queues: [PendingAccess::NONE; MAX_HW_QUEUES],
            visible: Scope::default(),
            layout: resource.found_in().unwrap_or(Layout::UNDEFINED),
            written: false,
        });
        let (states, awaited) = (states.collect(), [[Point::NEVER; MAX_HW_QUEUES]; MAX_HW_QUEUES]);
        Self {
            graph,
            spans,
            placements,
            last_frame,
            states,
            vacated: Vec::new(),
            awaited,
            divider: None,
            barriers: Vec::new(),
        }
    }

    /// Fills in the barriers and waits of one step. Steps must be visited in order.
    pub fn visit(&mut self, steps: &mut [Step], index: usize) {
        let (earlier, [step, ..]) = steps.split_at_mut(index) else { return };
        let task = &self.graph.tasks[step.task];
        for fence in &task.waits {
            for (at, other) in earlier.iter().enumerate() {
                if self.graph.tasks[other.task].signals.contains(fence) {
                    step.fenced |= other.hw_queue == step.hw_queue;
                    self.wait(step, other.hw_queue, Point::at_step(at));
                }
            }
        }

        if task.divides {
            for (at, other) in earlier.iter().enumerate() {
                if self.graph.rewrites_for_background || !self.graph.tasks[other.task].is_background() {
                    self.wait(step, other.hw_queue, Point::at_step(at));
                }
            }
            self.divider = Some((step.hw_queue, Point::at_step(index)));
        }
        self.divider.into_iter().for_each(|(hw_queue, point)| self.wait(step, hw_queue, point));
        // Background work of any earlier frame may still be running.
        step.fenced |= task.is_background();
        let (start, raster) = (self.barriers.len(), task.is_raster());
        for access in &task.accesses {
            let resource = access.found.resource;
            if self.spans[resource].is_some_and(|span| span.first == index) {
                self.inherit(resource);
            }
            let is_image = matches!(self.graph.resources[resource].shape, Shape::Image(_));
            let layout = if is_image { access.usage.layout() } else { Layout::UNDEFINED };
            // Other hardware queues have other parts, so this access neither waits for them nor makes them past.
            let apart = access.usage.contains(Usage::PARTS) && self.states[resource].layout == layout;
            let others = (0..MAX_HW_QUEUES).filter(|&hw_queue| apart && hw_queue != step.hw_queue);
            let hidden: SmallVec<[_; MAX_HW_QUEUES]> = others
                .map(|hw_queue| {
                    (hw_queue, replace(&mut self.states[resource].hw_queues[hw_queue], PendingAccess::NONE))
                })
                .collect();
            self.access(step, Point::at_step(index), resource, access.usage.scope(raster), layout);
            hidden
                .into_iter()
                .for_each(|(hw_queue, pending)| self.states[resource].hw_queues[hw_queue] = pending);
        }
        step.before = start..self.barriers.len();

        for access in &task.accesses {
            let resource = access.found.resource;
            let is_last = self.spans[resource].is_some_and(|span| span.last == index);
            let (to, layout) = match self.graph.resources[resource].lifetime {
                Lifetime::Readback(_) if access.usage.writes() => {
                    (Scope::new(Stages::HOST, Access::HOST_READ), Layout::UNDEFINED)
                }
                Lifetime::Window if is_last => {
                    (Scope::new(Stages::ALL_COMMANDS, Access::NONE), Layout::PRESENT_SRC_KHR)
                }
                _ => {
                    if let Some(place) = self.placements[resource].filter(|_| is_last) {
                        note(&mut self.vacated, Place::Shared(place), self.states[resource].hw_queues);
                    }
                    continue;
                }
            };
            let layouts = [self.states[resource].layout, layout];
            self.barriers.push(Barrier { resource, from: access.usage.scope(raster), to, layouts });
        }
        step.after = step.before.end..self.barriers.len();
    }

    /// The barriers, and what the next frame needs to know. The steps must have their batches by now.
    pub fn finish(self, steps: &[Step]) -> (Vec<Barrier>, Vec<Trace>, Vec<Retained>) {
        // What this frame inherited will have ended before the next frame starts.
        let age =
            |point: Point| point.step().map_or(Point::NEVER, |step| Point::at_last_frames(steps[step].batch));
        let (mut traces, mut retained) = (Vec::new(), Vec::new());
        for (id, (resource, state)) in self.graph.resources.iter().zip(&self.states).enumerate() {
            let hw_queues = state.hw_queues.map(|hw_queue| PendingAccess {
                written: age(hw_queue.written),
                used: age(hw_queue.used),
                write: if hw_queue.written.step().is_some() { hw_queue.write } else { Scope::default() },
                read_stages: if hw_queue.used.step().is_some() { hw_queue.read_stages } else { Stages::NONE },
            });
            self.place(id).into_iter().for_each(|place| note(&mut traces, place, hw_queues));
            if let Lifetime::Persistent { key, version, found_in } = resource.lifetime
                && (state.written || found_in.is_some())
            {
                let (name, shape, owner) = (resource.name, resource.shape, resource.owner.clone());
                retained.push(Retained { key, owner, name, shape, version, layout: state.layout });
            }
        }
        (self.barriers, traces, retained)
    }

    fn place(&self, resource: ResourceId) -> Option<Place> {
        match self.graph.resources[resource].lifetime {
            Lifetime::Persistent { key, .. } | Lifetime::Imported(key) => Some(Place::Own(key)),
            _ => self.placements[resource].map(Place::Shared),
        }
    }

    /// Takes on the pending uses of whatever held this resource's memory before.
    fn inherit(&mut self, resource: ResourceId) {
        let Some(place) = self.place(resource) else { return };
        let mut hw_queues = [PendingAccess::NONE; MAX_HW_QUEUES];
        let earlier = self.last_frame.iter().chain(&self.vacated);
        earlier
            .filter(|trace| trace.place.overlaps(&place))
            .for_each(|trace| absorb(&mut hw_queues, &trace.hw_queues));
        self.states[resource].hw_queues = hw_queues;
    }

    fn access(&mut self, step: &mut Step, now: Point, resource: ResourceId, scope: Scope, layout: Layout) {
        let State { hw_queues, visible, layout: old_layout, .. } = self.states[resource];
        let writes = scope.access.intersects(WRITES);
        // A layout transition rewrites the image, so it must wait for readers as a write does.
        let modifies = writes || layout != old_layout;
        for (hw_queue, pending) in hw_queues.iter().enumerate() {
            self.wait(step, hw_queue, if modifies { pending.used } else { pending.written });
        }

        let (own, state) = (hw_queues[step.hw_queue], &mut self.states[resource]);
        let mut barrier = Barrier { resource, from: own.write, to: scope, layouts: [old_layout, layout] };
        if modifies {
            barrier.from.stages |= own.read_stages;
            if barrier.from.stages.is_empty() && layout != old_layout {
                // Some stage must be named, or the transition would not follow a semaphore wait.
                barrier.from.stages = scope.stages;
            }
            let write = Scope::new(scope.stages, scope.access & WRITES);
            state.hw_queues = [PendingAccess::NONE; MAX_HW_QUEUES];
            state.hw_queues[step.hw_queue] =
                PendingAccess { written: now, used: now, write, read_stages: Stages::NONE };
            state.visible = if writes { Scope::default() } else { scope };
            state.layout = layout;
            state.written |= writes;
        } else {
            state.hw_queues[step.hw_queue].used = now;
            state.hw_queues[step.hw_queue].read_stages |= scope.stages;
            if own.write.stages.is_empty() || visible.with(scope) == visible {
                return;
            }
            // Naming all of them again keeps `visible` true of every pair of stage and access in it.
            barrier.to = visible.with(scope);
            state.visible = barrier.to;
        }
        if !barrier.from.stages.is_empty() {
            self.barriers.push(barrier);
        }
    }

    /// A wait also holds back everything after it on the hardware queue, so none is repeated.
    fn wait(&mut self, step: &mut Step, hw_queue: usize, point: Point) {
        let awaited = &mut self.awaited[step.hw_queue][hw_queue];
        if hw_queue != step.hw_queue && point > *awaited {
            *awaited = point;
            step.waits[hw_queue] = point;
        }
    }
}
