//! Submitting work, and waiting for it.

use std::sync::atomic::Ordering;

use ash::vk;
use smallvec::SmallVec;

use super::device::Device;
use super::queue::{MAX_HW_QUEUES, Queue, Timeline};
use super::result::During;
use crate::{Error, Result};

#[derive(Default)]
pub struct Submission<'a> {
    pub commands: &'a [vk::CommandBuffer],
    /// What each hardware queue must have reached first. Zero waits for nothing.
    pub after: Timeline,
    /// The swapchain's binary semaphores.
    pub acquired: Option<vk::Semaphore>,
    pub presentable: Option<vk::Semaphore>,
}

impl Device {
    /// The hardware queue that runs `queue`'s work: its own if the device has one, and otherwise that of graphics.
    pub fn hw_queue(&self, queue: Queue) -> usize {
        if self.hw_queues.hw_queues[queue as usize].is_some() { queue as usize } else { 0 }
    }

    /// The distinct queue families behind a set of queues, which has one bit for each [`Queue`].
    pub(super) fn families(&self, queues: u8) -> SmallVec<[u32; MAX_HW_QUEUES]> {
        let used = Queue::ALL.into_iter().filter(|&queue| queues >> queue as u8 & 1 == 1);
        let mut families: SmallVec<_> =
            used.map(|queue| self.hw_queues.get(self.hw_queue(queue)).family.index).collect();
        families.sort_unstable();
        families.dedup();
        families
    }

    /// Submits, and returns the count that the hardware queue reaches when this work has ended.
    pub fn submit(&self, hw_queue: usize, submission: &Submission) -> Result<u64> {
        puffin::profile_function!();
        self.check()?;
        self.faults.on_call()?;
        let point = |(semaphore, value)| {
            let info = vk::SemaphoreSubmitInfo::default().semaphore(semaphore).value(value);
            info.stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
        };
        let binary = |semaphore: Option<vk::Semaphore>| semaphore.map(|semaphore| (semaphore, 0));
        let waits: SmallVec<[_; 4]> =
            self.hw_queues.points(submission.after).chain(binary(submission.acquired)).map(point).collect();
        let commands: Vec<_> = submission
            .commands
            .iter()
            .map(|&raw| vk::CommandBufferSubmitInfo::default().command_buffer(raw))
            .collect();

        let hw_queue = self.hw_queues.get(hw_queue);
        let queue = hw_queue.raw.lock();
        let count = hw_queue.submitted.load(Ordering::Acquire) + 1;
        let signals: SmallVec<[_; 2]> = [(hw_queue.semaphore, count)]
            .into_iter()
            .chain(binary(submission.presentable))
            .map(point)
            .collect();
        let info = vk::SubmitInfo2::default()
            .wait_semaphore_infos(&waits)
            .command_buffer_infos(&commands)
            .signal_semaphore_infos(&signals);
        // SAFETY: the lock gives sole use of the queue, and the command buffers have been ended.
        let result = unsafe { self.raw.queue_submit2(*queue, &[info], vk::Fence::null()) };
        result.during("submitting work")?;
        hw_queue.submitted.store(count, Ordering::Release);
        Ok(count)
    }

    pub fn check(&self) -> Result<()> {
        if self.hw_queues.lost.load(Ordering::Relaxed) { Err(Error::DeviceLost) } else { Ok(()) }
    }

    /// Makes every later submission fail as on a lost device.
    pub fn give_up(&self) {
        self.hw_queues.lost.store(true, Ordering::Relaxed);
    }

    /// What the hardware queues reach once everything submitted so far has ended.
    pub fn submitted(&self) -> Timeline {
        self.hw_queues.hw_queues.each_ref().map(|hw_queue| {
            hw_queue.as_ref().map_or(0, |hw_queue| hw_queue.submitted.load(Ordering::Acquire))
        })
    }

    /// Whether every hardware queue has reached `timeline`. A lost device runs nothing more, so it has.
    pub fn has_reached(&self, timeline: Timeline) -> bool {
        self.hw_queues.points(timeline).all(|(semaphore, value)| {
            // SAFETY: the semaphore lives as long as the device.
            let reached = unsafe { self.raw.get_semaphore_counter_value(semaphore) };
            reached.map_or_else(|code| code == vk::Result::ERROR_DEVICE_LOST, |reached| reached >= value)
        })
    }

    /// Blocks until every hardware queue has reached `timeline`.
    pub fn wait(&self, timeline: Timeline) -> Result<()> {
        puffin::profile_scope!("wait for the GPU");
        self.faults.on_call()?;
        for (semaphore, value) in self.hw_queues.points(timeline) {
            let (semaphores, values) = ([semaphore], [value]);
            let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
            // SAFETY: the semaphore lives as long as the device.
            unsafe { self.raw.wait_semaphores(&info, u64::MAX) }.during("waiting for the GPU")?;
        }
        Ok(())
    }

    /// Drains every queue, presentation included. For teardown and new swapchains only.
    pub(super) fn wait_idle(&self) -> Result<()> {
        let _queues: Vec<_> =
            self.hw_queues.hw_queues.iter().flatten().map(|hw_queue| hw_queue.raw.lock()).collect();
        // SAFETY: the locks give sole use of every queue.
        unsafe { self.raw.device_wait_idle() }.during("waiting for the GPU")
    }
}
