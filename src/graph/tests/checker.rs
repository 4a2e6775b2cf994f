//! Checks plans against Vulkan's rules for synchronisation. It shares no code with the compiler.
//!
//! It lays frames out as events on each hardware queue, and looks for an order between every two that touch the
//! same memory: through semaphores, by vector clocks, or else through a chain of barriers.

use super::footprint;
use crate::gpu::MAX_HW_QUEUES;
use crate::gpu::vk::{AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use crate::graph::compile::{Barrier, Plan, Step, Wait};
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::{Lifetime, PersistentKey, Shape};
use crate::graph::usage::Usage;

pub type Frame = (RenderGraph, Plan);

macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err(format!($($message)+));
        }
    };
}

#[derive(Clone, Copy, PartialEq)]
enum Memory {
    Heap {
        heap: usize,
        start: u64,
        end: u64,
    },
    Own(PersistentKey),
    /// Readback buffers and windows, of which each frame in flight has its own.
    OfFrame {
        frame: usize,
        resource: usize,
    },
}

impl Memory {
    fn meets(self, other: Self) -> bool {
        match (self, other) {
            (
                Self::Heap { heap, start, end },
                Self::Heap { heap: its_heap, start: its_start, end: its_end },
            ) => heap == its_heap && start.max(its_start) < end.min(its_end),
            _ => self == other,
        }
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Read(Stage, Access),
    Write(Stage, Access),
    Barrier(Barrier),
    /// Orders everything before it on its hardware queue against everything after.
    FullBarrier,
}

struct Event {
    kind: Kind,
    memory: Option<Memory>,
    frame: usize,
    task: usize,
    hw_queue: usize,
    /// Its batch's number on its hardware queue, and the last number that the batch has awaited on each hardware queue.
    number: usize,
    awaited: [usize; MAX_HW_QUEUES],
}

impl Event {
    fn is_transition(&self) -> bool {
        matches!(self.kind, Kind::Barrier(Barrier { layouts: [old, new], .. }) if old != new)
    }

    fn modifies(&self) -> bool {
        self.is_transition() || matches!(self.kind, Kind::Write(..))
    }

    fn touches(&self) -> bool {
        self.modifies() || matches!(self.kind, Kind::Read(..))
    }
}

/// Checks consecutive frames, of which two are in flight at a time.
pub fn check(frames: &[Frame]) -> Result<(), String> {
    frames.iter().try_for_each(|frame| check_data_flow(frame).and_then(|()| check_memory(frame)))?;
    check_layouts(frames)?;
    let events = lay_out(frames)?;
    for (late_at, late) in events.iter().enumerate().filter(|(_, event)| event.touches()) {
        let tasks = &frames[late.frame].0.tasks;
        for (early_at, early) in events[..late_at].iter().enumerate().filter(|(_, event)| event.touches()) {
            let same_task = (early.frame, early.task) == (late.frame, late.task)
                && !matches!(late.kind, Kind::Read(Stage::HOST, _));
            let shared = early.memory.zip(late.memory).is_some_and(|(one, other)| one.meets(other));
            let hazard = shared && (early.modifies() || late.modifies());
            let fenced = early.frame == late.frame
                && !(early.is_transition() || late.is_transition())
                && tasks[early.task].signals.iter().any(|fence| tasks[late.task].waits.contains(fence));
            // A task orders its own accesses, but not its own transitions.
            let exempt = (same_task && !early.is_transition() && !late.is_transition())
                || early.frame + 2 <= late.frame;
            ensure!(
                exempt || !(hazard || fenced) || is_ordered(&events[early_at..=late_at]),
                "nothing orders task {} of frame {} before task {} of frame {}",
                early.task,
                early.frame,
                late.task,
                late.frame
            );
        }
    }
    Ok(())
}

/// Whether the last event is sure to follow the first, and to see what it wrote.
fn is_ordered(events: &[Event]) -> bool {
    let [early, between @ .., late] = events else { return false };
    if late.awaited[early.hw_queue] >= early.number {
        // A transition follows a semaphore only through its source stages.
        return !matches!(late.kind, Kind::Barrier(barrier) if barrier.from.stages.is_empty());
    }
    let covers = |stages: Stage, stage: Stage| stages.intersects(stage | Stage::ALL_COMMANDS);
    // The stages that wait for the first event, the write that is not available yet, and who can see it.
    let (mut held, mut unflushed, mut visible) = match early.kind {
        Kind::Read(stage, _) => (stage, None, vec![]),
        Kind::Write(stage, access) => (stage, Some((stage, access)), vec![]),
        Kind::Barrier(barrier) => (barrier.to.stages, None, vec![barrier.to]),
        Kind::FullBarrier => return true,
    };
    let mut waiting = if early.is_transition() { held } else { Stage::NONE };
    for event in between.iter().chain([late]).filter(|event| event.hw_queue == early.hw_queue) {
        let barrier = match event.kind {
            Kind::FullBarrier => return late.hw_queue == early.hw_queue,
            Kind::Barrier(barrier) if covers(barrier.from.stages, held) => barrier,
            _ => continue,
        };
        let reaches = event.memory == early.memory || event.memory == late.memory;
        unflushed.take_if(|&mut (stage, access)| {
            reaches && covers(barrier.from.stages, stage) && barrier.from.access.contains(access)
        });
        if std::ptr::eq(event, late) {
            return unflushed.is_none();
        }
        visible.extend((reaches && unflushed.is_none()).then_some(barrier.to));
        held |= barrier.to.stages;
        waiting |= barrier.to.stages;
    }
    let (Kind::Read(stage, access) | Kind::Write(stage, access)) = late.kind else { return false };
    let sees = visible.iter().any(|scope| covers(scope.stages, stage) && scope.access.contains(access));
    late.hw_queue == early.hw_queue && covers(waiting, stage) && (sees || !early.modifies())
}

/// What the specification says that each use does.
fn accesses(usage: Usage, draws: bool) -> Vec<Kind> {
    use Kind::{Read, Write};
    let shaders: &[_] =
        if draws { &[Stage::FRAGMENT_SHADER, Stage::VERTEX_SHADER] } else { &[Stage::COMPUTE_SHADER] };
    let tests = [Stage::EARLY_FRAGMENT_TESTS, Stage::LATE_FRAGMENT_TESTS];
    let loads = || shaders.iter().map(|&stage| Read(stage, Access::SHADER_STORAGE_READ));
    let compares = tests.map(|stage| Read(stage, Access::DEPTH_STENCIL_ATTACHMENT_READ));
    let each = usage.iter().flat_map(|usage| match usage {
        Usage::SAMPLE => vec![Read(shaders[0], Access::SHADER_SAMPLED_READ)],
        Usage::READ => loads().collect(),
        Usage::WRITE => {
            loads().chain(shaders.iter().map(|&stage| Write(stage, Access::SHADER_STORAGE_WRITE))).collect()
        }
        Usage::COLOR => vec![
            Read(Stage::COLOR_ATTACHMENT_OUTPUT, Access::COLOR_ATTACHMENT_READ),
            Write(Stage::COLOR_ATTACHMENT_OUTPUT, Access::COLOR_ATTACHMENT_WRITE),
        ],
        Usage::DEPTH => {
            [compares, tests.map(|stage| Write(stage, Access::DEPTH_STENCIL_ATTACHMENT_WRITE))].concat()
        }
        Usage::DEPTH_TEST => compares.into(),
        Usage::INDIRECT => vec![Read(Stage::DRAW_INDIRECT, Access::INDIRECT_COMMAND_READ)],
        Usage::VERTICES => vec![Read(Stage::VERTEX_ATTRIBUTE_INPUT, Access::VERTEX_ATTRIBUTE_READ)],
        Usage::BUILD => vec![
            Read(Stage::ACCELERATION_STRUCTURE_BUILD_KHR, Access::ACCELERATION_STRUCTURE_READ_KHR),
            Write(Stage::ACCELERATION_STRUCTURE_BUILD_KHR, Access::ACCELERATION_STRUCTURE_WRITE_KHR),
        ],
        Usage::BUILD_FROM => vec![Read(Stage::ACCELERATION_STRUCTURE_BUILD_KHR, Access::SHADER_READ)],
        Usage::TRACE => {
            shaders.iter().map(|&stage| Read(stage, Access::ACCELERATION_STRUCTURE_READ_KHR)).collect()
        }
        Usage::COPY_FROM => vec![Read(Stage::COPY, Access::TRANSFER_READ)],
        Usage::COPY_TO => {
            [Stage::COPY, Stage::CLEAR].map(|stage| Write(stage, Access::TRANSFER_WRITE)).into()
        }
        _ => vec![],
    });
    each.collect()
}

fn is_write(usage: Usage) -> bool {
    accesses(usage, false).iter().any(|kind| matches!(kind, Kind::Write(..)))
}

fn memory_of((graph, plan): &Frame, frame: usize, resource: usize) -> Memory {
    match (graph.resources[resource].lifetime, plan.placements[resource]) {
        (Lifetime::Persistent { key, .. } | Lifetime::Imported(key), _) => Memory::Own(key),
        (_, Some(at)) => Memory::Heap { heap: at.heap, start: at.offset, end: at.offset + at.bytes },
        (_, None) => Memory::OfFrame { frame, resource },
    }
}

/// Events in the order of the steps, which is also each hardware queue's own order.
fn lay_out(frames: &[Frame]) -> Result<Vec<Event>, String> {
    let (mut events, mut last_frame) = (Vec::new(), Vec::new());
    let (mut numbers, mut clocks) = ([0; MAX_HW_QUEUES], [[0; MAX_HW_QUEUES]; MAX_HW_QUEUES]);
    for (frame, both @ (graph, plan)) in frames.iter().enumerate() {
        let mut batches: Vec<(usize, usize, [usize; MAX_HW_QUEUES])> = Vec::new();
        for batch in &plan.batches {
            for wait in batch.waits.iter().flatten() {
                let signal = match *wait {
                    Wait::ThisFrame(index) => batches.get(index),
                    Wait::LastFrame(index) => last_frame.get(index),
                };
                let &(hw_queue, number, mut clock) = signal.ok_or("a wait is submitted before its signal")?;
                clock[hw_queue] = number;
                clocks[batch.hw_queue] =
                    std::array::from_fn(|hw_queue| clock[hw_queue].max(clocks[batch.hw_queue][hw_queue]));
            }
            numbers[batch.hw_queue] += 1;
            batches.push((batch.hw_queue, numbers[batch.hw_queue], clocks[batch.hw_queue]));
        }
        for hw_queue in 0..MAX_HW_QUEUES {
            let jobs =
                plan.batches.iter().filter(|batch| batch.hw_queue == hw_queue).flat_map(|batch| &batch.jobs);
            let steps = (0..plan.steps.len()).filter(|&step| plan.steps[step].hw_queue == hw_queue);
            ensure!(
                jobs.filter(|job| job.draws.start == 0).map(|job| job.step).eq(steps),
                "lane {hw_queue} is out of order"
            );
        }
        for (index, step) in plan.steps.iter().enumerate() {
            let holder = plan.batches.iter().position(|batch| batch.jobs.iter().any(|job| job.step == index));
            let (hw_queue, number, awaited) = batches[holder.ok_or("a step is in no batch")?];
            let task = &graph.tasks[step.task];
            let draws = task
                .accesses
                .iter()
                .any(|it| it.usage.intersects(Usage::COLOR | Usage::DEPTH | Usage::DEPTH_TEST));
            let barriers = |range: &std::ops::Range<usize>| {
                plan.barriers[range.clone()]
                    .iter()
                    .map(|&barrier| (Kind::Barrier(barrier), Some(barrier.resource)))
            };
            let uses = task.accesses.iter().flat_map(|access| {
                accesses(access.usage, draws).into_iter().map(|kind| (kind, Some(access.found.resource)))
            });
            let writes = |step: &Step, resource: usize| {
                graph.tasks[step.task]
                    .accesses
                    .iter()
                    .any(|it| it.found.resource == resource && is_write(it.usage))
            };
            let read_back = (0..graph.resources.len())
                .filter(|&id| matches!(graph.resources[id].lifetime, Lifetime::Readback(_)))
                .filter(|&id| plan.steps.iter().rposition(|step| writes(step, id)) == Some(index))
                .map(|id| (Kind::Read(Stage::HOST, Access::HOST_READ), Some(id)));
            let fence = step.fenced.then_some((Kind::FullBarrier, None));
            for (kind, resource) in fence
                .into_iter()
                .chain(barriers(&step.before))
                .chain(uses)
                .chain(barriers(&step.after))
                .chain(read_back)
            {
                let memory = resource.map(|resource| memory_of(both, frame, resource));
                events.push(Event { kind, memory, frame, task: step.task, hw_queue, number, awaited });
            }
        }
        last_frame = batches;
    }
    Ok(events)
}

/// Each task finds the states that it asked for, and exactly those tasks run that lead to something lasting.
fn check_data_flow((graph, plan): &Frame) -> Result<(), String> {
    let mut writers = vec![None; graph.resources.len()];
    for (index, step) in plan.steps.iter().enumerate() {
        let task = &graph.tasks[step.task];
        for access in &task.accesses {
            let writer = &mut writers[access.found.resource];
            ensure!(
                *writer == access.found.producer,
                "task {} finds another state than it declared",
                step.task
            );
            *writer = if is_write(access.usage) { Some(step.task) } else { *writer };
        }
        let is_awaited =
            |other: usize| graph.tasks[other].signals.iter().any(|fence| task.waits.contains(fence));
        ensure!(
            !plan.steps[index..].iter().any(|later| is_awaited(later.task)),
            "task {} passes its fence",
            step.task
        );
    }
    for (id, task) in graph.tasks.iter().enumerate() {
        let lasts = |resource: usize| graph.resources[resource].lifetime != Lifetime::Transient;
        let has_effect =
            task.accesses.iter().any(|access| is_write(access.usage) && lasts(access.found.resource));
        let is_consumed = plan.steps.iter().map(|step| &graph.tasks[step.task]).any(|other| {
            other.accesses.iter().any(|access| access.found.producer == Some(id))
                || other.waits.iter().any(|fence| task.signals.contains(fence))
        });
        let runs = plan.steps.iter().filter(|step| step.task == id).count();
        ensure!(runs == usize::from(has_effect || is_consumed), "task {id} runs {runs} times");
    }
    Ok(())
}

/// Every transient resource has memory that suits it, and has it alone for as long as it lives.
fn check_memory(frame @ (graph, plan): &Frame) -> Result<(), String> {
    let mut placed: Vec<(Memory, usize, usize)> = Vec::new();
    for (id, resource) in
        graph.resources.iter().enumerate().filter(|(_, it)| it.lifetime == Lifetime::Transient)
    {
        let uses = |&step: &usize| {
            graph.tasks[plan.steps[step].task].accesses.iter().any(|it| it.found.resource == id)
        };
        let steps: Vec<_> = (0..plan.steps.len()).filter(uses).collect();
        let (Some(&first), Some(&last)) = (steps.first(), steps.last()) else { continue };
        let (at, wanted) =
            (plan.placements[id].ok_or("a resource has no memory")?, footprint(resource.shape));
        let heap = plan.heaps[at.heap];
        let aligned = at.offset % wanted.alignment == 0 && heap.alignment % wanted.alignment == 0;
        let fits = at.bytes >= wanted.bytes && at.offset + at.bytes <= heap.bytes;
        ensure!(
            aligned && fits && heap.types != 0 && heap.types & !wanted.types == 0,
            "resource {id} is misplaced"
        );
        let memory = memory_of(frame, 0, id);
        let clash =
            placed.iter().any(|&(other, from, to)| memory.meets(other) && from <= last && first <= to);
        ensure!(!clash, "resource {id} overlaps another that is alive");
        placed.push((memory, first, last));
    }
    Ok(())
}

/// Each image is in a layout that allows its use, and no transition loses what it holds.
fn check_layouts(frames: &[Frame]) -> Result<(), String> {
    let mut kept: Vec<(Memory, Layout)> = Vec::new();
    for (number, frame @ (graph, plan)) in frames.iter().enumerate() {
        let left = |id: usize| kept.iter().rfind(|(memory, _)| *memory == memory_of(frame, number, id));
        let found = |id: usize| left(id).filter(|_| graph.resources[id].found_in().is_some());
        let is_imported_image = |id: usize| {
            matches!(
                (graph.resources[id].lifetime, graph.resources[id].shape),
                (Lifetime::Imported(_), Shape::Image(_))
            )
        };
        let start = |id: usize| match found(id) {
            _ if is_imported_image(id) => Layout::READ_ONLY_OPTIMAL,
            found => found.map_or(Layout::UNDEFINED, |it| it.1),
        };
        let mut layouts: Vec<_> = (0..graph.resources.len()).map(start).collect();
        ensure!(
            !plan.barriers.iter().any(|it| is_imported_image(it.resource) && it.layouts[0] != it.layouts[1]),
            "an imported image leaves the layout that others read it in"
        );
        let apply = |layouts: &mut [Layout], barriers: &[Barrier]| {
            barriers.iter().try_for_each(|&Barrier { resource, layouts: [old, new], .. }| {
                ensure!(
                    std::mem::replace(&mut layouts[resource], new) == old,
                    "resource {resource} is not in {old:?}"
                );
                Ok(())
            })
        };
        for step in &plan.steps {
            apply(&mut layouts, &plan.barriers[step.before.clone()])?;
            for access in &graph.tasks[step.task].accesses {
                let allowed = match layouts[access.found.resource] {
                    _ if matches!(graph.resources[access.found.resource].shape, Shape::Buffer(_)) => {
                        Usage::all()
                    }
                    Layout::GENERAL => Usage::all(),
                    Layout::READ_ONLY_OPTIMAL => Usage::SAMPLE | Usage::DEPTH_TEST,
                    Layout::ATTACHMENT_OPTIMAL => {
                        Usage::COLOR | Usage::OVERWRITE | Usage::DEPTH | Usage::DEPTH_TEST
                    }
                    Layout::TRANSFER_SRC_OPTIMAL => Usage::COPY_FROM,
                    _ => Usage::empty(),
                };
                ensure!(allowed.contains(access.usage), "task {} finds a wrong layout", step.task);
            }
            apply(&mut layouts, &plan.barriers[step.after.clone()])?;
        }
        for (id, layout) in layouts.into_iter().enumerate() {
            let presentable = [Layout::UNDEFINED, Layout::PRESENT_SRC_KHR].contains(&layout);
            ensure!(
                graph.resources[id].lifetime != Lifetime::Window || presentable,
                "the window is left in {layout:?}"
            );
            kept.push((memory_of(frame, number, id), layout));
        }
    }
    Ok(())
}
