//! What each frame in flight has to itself, and what it reports when it has ended.

use std::sync::Arc;

use parking_lot::Mutex;

use super::resources::{Bound, fill_addresses};
use crate::Result;
use crate::gpu::{
    Buffer, CommandPool, Device, MAX_HW_QUEUES, ParamsBuffer, Queue, Statistics, Timeline, Timestamps, Work,
};
use crate::graph::compile::Plan;
use crate::graph::readback::Readbacks;
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::ReadbackKey;
use crate::graph::staging::{Staging, Upload};

const MIN_DATA_BYTES: u64 = 256 << 10;

/// A frame that the GPU has ended.
pub struct FinishedFrame {
    /// When it was submitted, on puffin's clock.
    pub submitted_ns: i64,
    /// From the end of the frame before to its own end, on the graphics queue.
    pub interval_ms: Option<f64>,
    /// The tasks that ran on a hardware queue with a clock.
    pub tasks: Vec<TaskTime>,
    /// What it wrote for the CPU.
    pub readbacks: Readbacks,
}

/// When a task ran on the GPU.
pub struct TaskTime {
    /// The task's name.
    pub name: &'static str,
    /// The queue that it asked for.
    pub queue: Queue,
    /// The number of its view.
    pub view: Option<usize>,
    /// Since the start of the frame's first task.
    pub start_ms: f64,
    /// From the end of all earlier work on its hardware queue to its own end.
    pub gpu_ms: f64,
    /// If it was counted.
    pub work: Option<Work>,
}

struct InFlight {
    submitted_ns: i64,
    ends_at: Timeline,
    /// Each step's name, queue, view and hardware queue.
    steps: Vec<(&'static str, Queue, Option<usize>, usize)>,
    /// For each job that has a query, its number, its step and whether it draws.
    counted: Vec<(u32, usize, bool)>,
    readbacks: Vec<ReadbackKey>,
}

pub struct Slot {
    pub data: ParamsBuffer,
    /// The graph has it while that is declared.
    pub staging: Staging,
    /// Two for each step.
    timestamps: Timestamps,
    is_timed: bool,
    /// One for each job, while work is counted.
    pub statistics: Option<Statistics>,
    /// By worker and hardware queue. Only that worker takes the lock.
    pub pools: Vec<[Mutex<Option<CommandPool>>; MAX_HW_QUEUES]>,
    pub device: Arc<Device>,
    /// Where its last frame's background work ends.
    pub background_ends_at: Timeline,
    in_flight: Option<InFlight>,
}

impl Slot {
    pub fn new(device: &Arc<Device>, threads: usize) -> Result<Self> {
        Ok(Self {
            data: ParamsBuffer::new(device, MIN_DATA_BYTES)?,
            staging: Staging::default(),
            timestamps: Timestamps::new(device, 64)?,
            is_timed: false,
            statistics: None,
            pools: (0..threads).map(|_| Default::default()).collect(),
            device: device.clone(),
            background_ends_at: Timeline::default(),
            in_flight: None,
        })
    }

    /// Once its frame has been reclaimed, whether the background work has ended too.
    pub fn is_idle(&self) -> bool {
        self.device.has_reached(self.background_ends_at)
    }

    /// Makes the slot ready to record, with timestamps if there are `timed_steps`, and copies the graph's data into it.
    pub fn prepare(
        &mut self,
        graph: &mut RenderGraph,
        bound: &[Bound],
        timed_steps: Option<usize>,
    ) -> Result<()> {
        puffin::profile_function!();
        let wanted = (graph.data.bytes.len() as u64).next_power_of_two().max(MIN_DATA_BYTES);
        // It shrinks too, since loading a scene sends far more than any later frame.
        if wanted > self.data.capacity() || wanted * 16 < self.data.capacity() {
            self.data = ParamsBuffer::new(&self.device, wanted)?;
        }
        self.staging = std::mem::take(&mut graph.staging);
        fill_addresses(graph, bound, |upload| {
            let (buffer, offset) = self.find(upload);
            buffer.address + offset
        });
        self.data.buffer.mapped()[..graph.data.bytes.len()].copy_from_slice(&graph.data.bytes);

        self.is_timed = timed_steps.is_some();
        if let Some(steps) = timed_steps {
            if self.timestamps.capacity < 2 * steps as u32 {
                self.timestamps = Timestamps::new(&self.device, 4 * steps as u32)?;
            }
            self.timestamps.reset();
        }
        self.pools
            .iter_mut()
            .flatten()
            .filter_map(|pool| pool.get_mut().as_mut())
            .for_each(CommandPool::reset);
        Ok(())
    }

    /// With queries for so many jobs, or without any.
    pub fn prepare_statistics(&mut self, jobs: Option<u32>) -> Result<()> {
        self.statistics.take_if(|it| jobs.is_none_or(|jobs| it.capacity < jobs));
        if let (Some(jobs), None) = (jobs, &self.statistics) {
            self.statistics = Some(Statistics::new(&self.device, 2 * jobs.max(1))?);
        }
        self.statistics.iter_mut().for_each(Statistics::reset);
        Ok(())
    }

    pub fn timestamps(&self) -> Option<&Timestamps> {
        self.is_timed.then_some(&self.timestamps)
    }

    pub fn find(&self, upload: Upload) -> (&Buffer, u64) {
        match (upload, &self.staging.buffer) {
            (Upload::Staged(offset), Some(buffer)) => (buffer, offset as u64),
            (Upload::Staged(_), None) => unreachable!("only a buffer takes uploads"),
            (Upload::Gathered(offset), _) => (&self.data.buffer, offset as u64),
        }
    }

    /// Notes what was submitted. `values` has the timeline value of each batch. Returns where all but its background work ends.
    pub fn launch(&mut self, graph: &RenderGraph, plan: &Plan, values: &[u64]) -> Timeline {
        let mut ends = [Timeline::default(); 2];
        for step in &plan.steps {
            ends[usize::from(graph.tasks[step.task].is_background())][step.hw_queue] = values[step.batch];
        }
        let ends_at;
        [ends_at, self.background_ends_at] = ends;
        let steps = plan.steps.iter().map(|step| {
            (
                graph.tasks[step.task].name,
                graph.tasks[step.task].queue,
                graph.tasks[step.task].view,
                step.hw_queue,
            )
        });
        let written = graph.resources.iter().zip(&plan.spans).filter(|(_, span)| span.is_some());
        let counted = plan.jobs().filter(|_| self.statistics.is_some()).filter_map(|job| {
            let task = &graph.tasks[plan.steps[job.step].task];
            task.runs_shaders().then(|| (job.number, job.step, task.is_raster()))
        });
        self.in_flight = Some(InFlight {
            counted: counted.collect(),
            submitted_ns: puffin::now_ns(),
            ends_at,
            steps: steps.collect(),
            readbacks: written.filter_map(|(resource, _)| resource.readback_key()).collect(),
        });
        ends_at
    }

    /// Waits for the slot's frame, if it has one.
    pub fn reclaim(
        &mut self,
        last_end: &mut Option<u64>,
        mut read_back: impl FnMut(ReadbackKey) -> Vec<u8>,
    ) -> Result<Option<FinishedFrame>> {
        let Some(InFlight { submitted_ns, ends_at, steps, counted, readbacks }) = self.in_flight.take()
        else {
            return Ok(None);
        };
        self.device.wait(ends_at)?;

        let mut work = self.statistics.as_ref().map(|it| (it, vec![Work::default(); steps.len()]));
        if let Some((statistics, work)) = &mut work {
            counted.into_iter().for_each(|(job, step, draws)| statistics.add_to(&mut work[step], job, draws));
        }
        let clock = &self.timestamps;
        let (mut tasks, mut start, mut end) = (Vec::with_capacity(steps.len()), None, None);
        for (step, (name, queue, view, hw_queue)) in (0..).zip(steps).filter(|_| self.is_timed) {
            let Some([from, to]) = clock.read_pair(hw_queue, 2 * step) else { continue };
            let start_ms = clock.elapsed_ms(hw_queue, *start.get_or_insert(from), from);
            tasks.push(TaskTime {
                name,
                queue,
                view,
                start_ms,
                gpu_ms: clock.elapsed_ms(hw_queue, from, to).max(0.0),
                work: work.as_ref().map(|it| it.1[step as usize]),
            });
            end = if hw_queue == 0 { Some(to) } else { end };
        }
        let interval_ms = last_end.or(start).zip(end).map(|(from, to)| clock.elapsed_ms(0, from, to));
        *last_end = end;
        let readbacks = Readbacks(readbacks.into_iter().map(|key| (key, read_back(key))).collect());
        Ok(Some(FinishedFrame { submitted_ns, interval_ms, tasks, readbacks }))
    }
}
