//! Runs graphs: gives a plan its memory, records its jobs on the pool and submits them.

mod background;
mod image_sets;
mod record;
mod resources;
mod slot;

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use background::BackgroundWork;
use image_sets::ImageSets;
use parking_lot::Mutex;
use record::Recorder;
use resources::Resources;
use slot::Slot;
pub use slot::{FinishedFrame, TaskTime};

use super::compile::{Batch, Options, Plan, Wait, compile};
use super::render_graph::{Progress, RenderGraph};
use super::report::GraphReport;
use crate::Result;
use crate::gpu::{Acquired, Device, Queue, Submission, Swapchain, Timeline, later, vk};
use crate::jobs::JobPool;
use crate::shader::Library;

const FRAMES_IN_FLIGHT: usize = 2;
/// Enough draws to outweigh the cost of a job and a command buffer.
const DRAWS_PER_JOB: usize = 1024;
/// Most tasks have a few commands, which cost less than a command buffer does.
const STEPS_PER_BUFFER: usize = 4;

/// What becomes of a frame once it is recorded.
pub enum Submit<'a> {
    /// It runs, after the given point on the timelines, and is presented if there is a swapchain.
    After(Timeline, Option<&'a mut Swapchain>),
    /// Nothing, so that recording can be timed by itself.
    #[cfg(feature = "internals")]
    Never,
}

/// Owns all that outlives one graph: memory, persistent resources, command pools and the frames in flight.
pub struct Executor {
    /// Whether compute tasks get a hardware queue of their own, where the device has one.
    async_compute: bool,
    /// Whether tasks get timestamps, which cost a tiled GPU its overlap of passes.
    pub times_tasks: bool,
    /// Whether they get pipeline statistics too.
    pub counts_work: bool,
    /// The time that the last frame spent blocked on the GPU or the display.
    pub blocked: Duration,
    /// The time from the start of its first recording job to the end of its last job.
    pub recording: Duration,
    image_sets: ImageSets,
    resources: Resources,
    slots: [Slot; FRAMES_IN_FLIGHT],
    background: BackgroundWork,
    submitted_frames: u64,
    /// The last frame's plan, and the timeline value of each of its batches.
    previous: Option<(Plan, Vec<u64>)>,
    /// Where it ends, and whether it has rewritten a texture.
    last_frame: (Timeline, bool),
    finished: Vec<FinishedFrame>,
    /// The clock of the graphics queue at the end of the last finished frame.
    last_end: Option<u64>,
    /// The last graph's data buffer, emptied, so that its pages are not faulted in again.
    spare_data: Vec<u8>,
    /// What the last two frames had for a staging buffer. One that loads a scene does not get it made.
    staged_bytes: [usize; 2],
    /// The frame's other work may use it too.
    pub pool: JobPool,
    device: Arc<Device>,
}

impl Executor {
    /// An executor that records on `pool`.
    pub fn new(device: &Arc<Device>, pool: JobPool) -> Result<Self> {
        Ok(Self {
            async_compute: true,
            times_tasks: true,
            counts_work: false,
            blocked: Duration::ZERO,
            recording: Duration::ZERO,
            image_sets: ImageSets::default(),
            resources: Resources::new(device),
            slots: [Slot::new(device, pool.threads())?, Slot::new(device, pool.threads())?],
            background: BackgroundWork::default(),
            submitted_frames: 0,
            previous: None,
            last_frame: Default::default(),
            finished: Vec::new(),
            last_end: None,
            spare_data: Vec::new(),
            staged_bytes: [0; 2],
            pool,
            device: device.clone(),
        })
    }

    /// Waits until only one frame is in flight, and starts the graph of the next.
    pub fn begin(&mut self) -> Result<RenderGraph> {
        self.device.check()?;
        let start = Instant::now();
        let slot = self.next_slot();
        self.reclaim(slot)?;
        self.blocked = start.elapsed();
        // After a submission, a driver may make this wait for the new frame.
        self.device.destroy_finished();
        self.background.poll(&self.device);
        self.background.free(&mut self.slots[slot])?;
        let progress = Progress { frame: self.submitted_frames, ended: self.background.ended };
        let mut graph = RenderGraph { progress, ..RenderGraph::default() };
        graph.data.bytes = std::mem::take(&mut self.spare_data);
        let staging = std::mem::take(&mut self.slots[slot].staging);
        graph.staging = staging.emptied(&self.device, self.staged_bytes[0].min(self.staged_bytes[1]));
        graph.retained = self.previous.as_ref().map(|(plan, _)| plan.retained.clone()).unwrap_or_default();
        Ok(graph)
    }

    /// Runs a graph, and says whether it did. It does nothing at all if
    /// a pipeline is still being built or the window has changed.
    pub fn run(&mut self, mut graph: RenderGraph, library: &mut Library, submit: Submit) -> Result<bool> {
        puffin::profile_function!();
        let Some(pipelines) = library.get_all(graph.pipelines())? else { return Ok(false) };
        graph.carry_over();
        let plan = self.plan(&graph)?;
        if plan.jobs().any(|job| job.is_part) {
            self.pool.wake_workers();
        }
        let slot = self.next_slot();
        let mut bound = self.resources.bind(&graph, &plan, slot)?;
        let sets = self.image_sets.provide(&self.device, &graph, &plan, &mut self.resources)?;
        let layer_views = self.resources.layer_views(&graph, &plan)?;
        self.staged_bytes = [self.staged_bytes[1], graph.staging.wanted_bytes];
        self.slots[slot].prepare(&mut graph, &bound, self.times_tasks.then_some(plan.steps.len()))?;
        let counts_work = self.times_tasks && self.counts_work && self.device.has_statistics();
        self.slots[slot].prepare_statistics(counts_work.then(|| plan.jobs().count() as u32))?;

        let (after, mut swapchain) = match submit {
            Submit::After(after, swapchain) => (Some(later(after, self.starts_after(&graph))), swapchain),
            #[cfg(feature = "internals")]
            Submit::Never => (None, None),
        };
        let start = Instant::now();
        let window = match swapchain.as_mut().map(|swapchain| swapchain.acquire()).transpose()? {
            Some(None) => {
                // Binding may have replaced persistent resources that now will not be written.
                self.forget();
                return Ok(false);
            }
            acquired => acquired.flatten(),
        };
        self.blocked += start.elapsed();
        window.iter().for_each(|window| resources::bind_window(&graph, &mut bound, window));

        let recorder = Recorder {
            graph: &graph,
            plan: &plan,
            bound: &bound,
            layer_views: &layer_views,
            pipelines: &pipelines,
            sets: &sets,
            slot: &self.slots[slot],
        };
        let start = Instant::now();
        // A frame that is half submitted cannot be continued, whatever the cause.
        let values = self
            .record_and_submit(&recorder, after, window.as_ref())
            .inspect_err(|_| self.device.give_up())?;
        self.recording = start.elapsed();
        if after.is_none() {
            return Ok(false);
        }
        self.submitted_frames += 1;
        self.last_frame = (self.slots[slot].launch(&graph, &plan, &values), graph.rewrites());
        self.background.follow(self.slots[slot].background_ends_at);
        self.previous = Some((plan, values));
        graph.memos.drain(..).for_each(|change| change());
        if let (Some(swapchain), Some(window)) = (swapchain, window) {
            let start = Instant::now();
            swapchain.present(window)?;
            self.blocked += start.elapsed();
        }
        self.device.collect_garbage();
        self.spare_data = graph.data.bytes;
        self.spare_data.clear();
        Ok(true)
    }

    /// Describes what running a graph would do.
    pub fn report(&mut self, graph: &RenderGraph) -> Result<GraphReport> {
        Ok(GraphReport::new(graph, &self.plan(graph)?))
    }

    /// Waits for every frame in flight.
    pub fn finish(&mut self) -> Result<()> {
        (0..FRAMES_IN_FLIGHT).try_for_each(|age| self.reclaim((self.next_slot() + age) % FRAMES_IN_FLIGHT))
    }

    /// Waits for background work, which [`finish`](Self::finish) does not.
    pub fn finish_background(&mut self) -> Result<()> {
        self.device.wait(self.background.end())
    }

    /// The frames that have been seen to end since the last call, oldest first.
    pub fn take_finished(&mut self) -> Vec<FinishedFrame> {
        std::mem::take(&mut self.finished)
    }

    /// Makes the next frame find every persistent resource and history empty.
    pub fn forget(&mut self) {
        self.previous.iter_mut().for_each(|(plan, _)| plan.retained.clear());
    }

    /// Says whether that has made it [`forget`](Self::forget), as it must when persistent images are to be shared between other queues.
    pub fn set_async_compute(&mut self, is_on: bool) -> bool {
        let has_changed = std::mem::replace(&mut self.async_compute, is_on) != is_on
            && self.device.hw_queue(Queue::Compute) != 0;
        if has_changed {
            self.forget();
        }
        has_changed
    }

    /// Frees all that the next frame can make again. No frame may be in flight.
    pub fn release(&mut self) {
        self.forget();
        self.image_sets = ImageSets::default();
        self.resources = Resources::new(&self.device);
    }

    /// No trace says who has sampled a texture, so a frame that rewrites one overlaps neither of its neighbours on another queue.
    fn starts_after(&self, graph: &RenderGraph) -> Timeline {
        let (ends_at, has_rewritten) = self.last_frame;
        let background =
            if graph.rewrites_for_background { self.background.end() } else { self.background.reached };
        if has_rewritten || graph.rewrites() { later(background, ends_at) } else { background }
    }

    fn next_slot(&self) -> usize {
        self.submitted_frames as usize % FRAMES_IN_FLIGHT
    }

    fn reclaim(&mut self, slot: usize) -> Result<()> {
        let read = |key| self.resources.read_back(key, slot);
        self.finished.extend(self.slots[slot].reclaim(&mut self.last_end, read)?);
        Ok(())
    }

    fn plan(&mut self, graph: &RenderGraph) -> Result<Plan> {
        let hw_queue = |queue| {
            if queue == Queue::Compute && !self.async_compute { 0 } else { self.device.hw_queue(queue) }
        };
        let options = Options {
            hw_queues: Queue::ALL.map(hw_queue),
            draws_per_job: if self.pool.threads() > 1 { DRAWS_PER_JOB } else { usize::MAX },
            footprint: &mut |shape, needs| self.resources.footprint(shape, needs),
            previous: self.previous.as_ref().map(|(plan, _)| plan),
        };
        compile(graph, options)
    }

    /// Each batch is submitted as soon as it is recorded and those before it are on their way.
    fn record_and_submit<'plan>(
        &self,
        frame: &Recorder<'plan>,
        after: Option<Timeline>,
        window: Option<&Acquired>,
    ) -> Result<Vec<u64>> {
        puffin::profile_function!();
        let batches = &frame.plan.batches;
        // One thread gains nothing from many command buffers, and validation sees more within one.
        let steps_per_buffer = if self.pool.threads() > 1 { STEPS_PER_BUFFER } else { usize::MAX };
        let groups = |batch: &'plan Batch| {
            batch.jobs.chunk_by(move |one, other| match one.is_part || other.is_part {
                true => one.step == other.step,
                false => one.step / steps_per_buffer == other.step / steps_per_buffer,
            })
        };
        let blank = |count: usize| Vec::from_iter((0..count).map(|_| Recorded::new()));
        let recorded: Vec<_> = batches.iter().map(|batch| blank(groups(batch).count())).collect();
        let parts = blank(frame.plan.jobs().count());
        let values = Mutex::new(Ok(Vec::with_capacity(batches.len())));
        let last_frame = self.previous.as_ref().map_or(&[][..], |(_, values)| values);

        let submit = |batch: &Batch, recorded: &[Recorded], mut after: Timeline, values: &[u64]| {
            let commands = gather(recorded)?;
            // On its own queue that work has been seen to end, or a barrier follows it.
            after[batch.hw_queue] = 0;
            for (after, wait) in after.iter_mut().zip(batch.waits) {
                *after = (*after).max(match wait {
                    Some(Wait::ThisFrame(batch)) => values[batch],
                    Some(Wait::LastFrame(batch)) => last_frame[batch],
                    None => 0,
                });
            }
            let acquired = window.filter(|_| batch.acquires).map(|window| window.acquired);
            let presentable = window.filter(|_| batch.presents).map(|window| window.presentable);
            self.device
                .submit(batch.hw_queue, &Submission { commands: &commands, after, acquired, presentable })
        };
        self.pool.scope(|scope| {
            let (mut before, mut parts) = (Vec::new(), &parts[..]);
            for (batch, recorded) in batches.iter().zip(&recorded) {
                for (jobs, buffer) in groups(batch).zip(recorded) {
                    let hw_queue = batch.hw_queue;
                    before.push(if jobs[0].is_part {
                        let own = parts.split_off(..jobs.len()).unwrap_or_default();
                        let record = |(job, part): (_, _)| {
                            scope.spawn("record", move || _ = Recorded::set(part, frame.part(hw_queue, job)))
                        };
                        let parts: Vec<_> = jobs.iter().zip(own).map(record).collect();
                        let join =
                            move || gather(own).and_then(|own| frame.join(hw_queue, jobs[0].step, &own));
                        scope.spawn_after(&parts, "join", move || _ = buffer.set(join()))
                    } else {
                        scope.spawn("record", move || _ = buffer.set(frame.steps(hw_queue, jobs)))
                    });
                }
                let (Some(after), values, submit) = (after, &values, &submit) else { continue };
                before = vec![scope.spawn_after(&before, "submit", move || {
                    let mut values = values.lock();
                    if let Ok(done) = &mut *values {
                        match submit(batch, recorded, after, done) {
                            Ok(value) => done.push(value),
                            Err(error) => *values = Err(error),
                        }
                    }
                })];
            }
        });
        values.into_inner()
    }
}

/// Where a job leaves its command buffer.
type Recorded = OnceLock<Result<vk::CommandBuffer>>;

fn gather(recorded: &[Recorded]) -> Result<Vec<vk::CommandBuffer>> {
    recorded.iter().filter_map(|buffer| buffer.get().cloned()).collect()
}
