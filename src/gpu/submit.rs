//! Submitting work, and waiting for it.

use std::sync::atomic::Ordering;

use ash::vk;
use smallvec::SmallVec;

use super::device::Device;
use super::queue::{LANES, Queue, Timeline};
use super::result::During;
use crate::{Error, Result};

#[derive(Default)]
pub struct Submission<'a> {
    pub commands: &'a [vk::CommandBuffer],
    /// What each lane must have reached first. Zero waits for nothing.
    pub after: Timeline,
    /// The swapchain's binary semaphores.
    pub acquired: Option<vk::Semaphore>,
    pub presentable: Option<vk::Semaphore>,
}

impl Device {
    /// The lane that runs `queue`'s work: its own if the device has one, and otherwise that of graphics.
    pub fn lane(&self, queue: Queue) -> usize {
        if self.lanes.lanes[queue as usize].is_some() { queue as usize } else { 0 }
    }

    /// The distinct queue families behind a set of queues, which has one bit for each [`Queue`].
    pub(super) fn families(&self, queues: u8) -> SmallVec<[u32; LANES]> {
        let used = Queue::ALL.into_iter().filter(|&queue| queues >> queue as u8 & 1 == 1);
        let mut families: SmallVec<_> =
            used.map(|queue| self.lanes.get(self.lane(queue)).family.index).collect();
        families.sort_unstable();
        families.dedup();
        families
    }

    /// Submits, and returns the count that the lane reaches when this work has ended.
    pub fn submit(&self, lane: usize, submission: &Submission) -> Result<u64> {
        puffin::profile_function!();
        self.check()?;
        self.faults.on_call()?;
        let point = |(semaphore, value)| {
            let info = vk::SemaphoreSubmitInfo::default().semaphore(semaphore).value(value);
            info.stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
        };
        let binary = |semaphore: Option<vk::Semaphore>| semaphore.map(|semaphore| (semaphore, 0));
        let waits: SmallVec<[_; 4]> =
            self.lanes.points(submission.after).chain(binary(submission.acquired)).map(point).collect();
        let commands: Vec<_> = submission
            .commands
            .iter()
            .map(|&raw| vk::CommandBufferSubmitInfo::default().command_buffer(raw))
            .collect();

        let lane = self.lanes.get(lane);
        let queue = lane.raw.lock();
        let count = lane.submitted.load(Ordering::Acquire) + 1;
        let signals: SmallVec<[_; 2]> =
            [(lane.semaphore, count)].into_iter().chain(binary(submission.presentable)).map(point).collect();
        let info = vk::SubmitInfo2::default()
            .wait_semaphore_infos(&waits)
            .command_buffer_infos(&commands)
            .signal_semaphore_infos(&signals);
        // SAFETY: the lock gives sole use of the queue, and the command buffers have been ended.
        let result = unsafe { self.raw.queue_submit2(*queue, &[info], vk::Fence::null()) };
        result.during("submitting work")?;
        lane.submitted.store(count, Ordering::Release);
        Ok(count)
    }

    pub fn check(&self) -> Result<()> {
        if self.lanes.lost.load(Ordering::Relaxed) { Err(Error::DeviceLost) } else { Ok(()) }
    }

    /// Makes every later submission fail as on a lost device.
    pub fn give_up(&self) {
        self.lanes.lost.store(true, Ordering::Relaxed);
    }

    /// What the lanes reach once everything submitted so far has ended.
    pub fn submitted(&self) -> Timeline {
        self.lanes
            .lanes
            .each_ref()
            .map(|lane| lane.as_ref().map_or(0, |lane| lane.submitted.load(Ordering::Acquire)))
    }

    /// Whether every lane has reached `timeline`. A lost device runs nothing more, so it has.
    pub fn has_reached(&self, timeline: Timeline) -> bool {
        self.lanes.points(timeline).all(|(semaphore, value)| {
            // SAFETY: the semaphore lives as long as the device.
            let reached = unsafe { self.raw.get_semaphore_counter_value(semaphore) };
            reached.map_or_else(|code| code == vk::Result::ERROR_DEVICE_LOST, |reached| reached >= value)
        })
    }

    /// Blocks until every lane has reached `timeline`.
    pub fn wait(&self, timeline: Timeline) -> Result<()> {
        puffin::profile_scope!("wait for the GPU");
        self.faults.on_call()?;
        for (semaphore, value) in self.lanes.points(timeline) {
            let (semaphores, values) = ([semaphore], [value]);
            let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
            // SAFETY: the semaphore lives as long as the device.
            unsafe { self.raw.wait_semaphores(&info, u64::MAX) }.during("waiting for the GPU")?;
        }
        Ok(())
    }

    /// Drains every queue, presentation included. For teardown and new swapchains only.
    pub(super) fn wait_idle(&self) -> Result<()> {
        let _queues: Vec<_> = self.lanes.lanes.iter().flatten().map(|lane| lane.raw.lock()).collect();
        // SAFETY: the locks give sole use of every queue.
        unsafe { self.raw.device_wait_idle() }.during("waiting for the GPU")
    }
}
