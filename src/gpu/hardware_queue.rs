//! The device's own queues, each with the timeline semaphore that counts its submissions.

use std::sync::atomic::{AtomicBool, AtomicU64};

use ash::vk;
use parking_lot::Mutex;

use super::adapter::QueueFamily;
use super::context::Context;
use super::queue::{MAX_HW_QUEUES, Queue, Timeline};
use super::result::During;
use crate::Result;

pub(super) struct HardwareQueue {
    pub family: QueueFamily,
    pub raw: Mutex<vk::Queue>,
    pub(super) semaphore: vk::Semaphore,
    pub(super) submitted: AtomicU64,
}

pub(super) struct HardwareQueues {
    pub(super) hw_queues: [Option<HardwareQueue>; MAX_HW_QUEUES],
    pub(super) lost: AtomicBool,
}

impl HardwareQueues {
    pub fn new(context: &Context) -> Result<Self> {
        let mut hw_queues: [Option<HardwareQueue>; MAX_HW_QUEUES] = Default::default();
        for (queue, family) in Queue::ALL.into_iter().zip(context.adapter.families) {
            let Some(family) = family else { continue };
            let mut timeline =
                vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
            let info = vk::SemaphoreCreateInfo::default().push_next(&mut timeline);
            // SAFETY: the context was created with one queue of this family, and with timeline semaphores.
            let (raw, semaphore) = unsafe {
                (context.raw.get_device_queue(family.index, 0), context.raw.create_semaphore(&info, None))
            };
            let semaphore = semaphore.during("creating a timeline")?;
            context.name(semaphore, queue.name());
            hw_queues[queue as usize] =
                Some(HardwareQueue { family, raw: Mutex::new(raw), semaphore, submitted: 0.into() });
        }
        Ok(Self { hw_queues, lost: false.into() })
    }

    pub fn get(&self, hw_queue: usize) -> &HardwareQueue {
        self.hw_queues[hw_queue].as_ref().expect("it comes from `Device::hw_queue`")
    }

    pub fn destroy(&mut self, context: &Context) {
        for hw_queue in self.hw_queues.iter_mut().filter_map(Option::take) {
            // SAFETY: the device is idle.
            unsafe { context.raw.destroy_semaphore(hw_queue.semaphore, None) };
        }
    }

    /// The semaphore and value of each hardware queue for which `timeline` asks anything.
    pub(super) fn points(&self, timeline: Timeline) -> impl Iterator<Item = (vk::Semaphore, u64)> {
        (0..MAX_HW_QUEUES)
            .filter(move |&hw_queue| timeline[hw_queue] > 0)
            .map(move |hw_queue| (self.get(hw_queue).semaphore, timeline[hw_queue]))
    }
}
