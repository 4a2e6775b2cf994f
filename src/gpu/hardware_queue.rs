//! The device's own queues, each with the timeline semaphore that counts its submissions.

use std::sync::atomic::{AtomicBool, AtomicU64};

use ash::vk;
use parking_lot::Mutex;

use super::adapter::QueueFamily;
use super::context::Context;
use super::queue::{LANES, Queue, Timeline};
use super::result::During;
use crate::Result;

pub(super) struct HardwareQueue {
    pub family: QueueFamily,
    pub raw: Mutex<vk::Queue>,
    pub(super) semaphore: vk::Semaphore,
    pub(super) submitted: AtomicU64,
}

pub(super) struct HardwareQueues {
    pub(super) lanes: [Option<HardwareQueue>; LANES],
    pub(super) lost: AtomicBool,
}

impl HardwareQueues {
    pub fn new(context: &Context) -> Result<Self> {
        let mut lanes: [Option<HardwareQueue>; LANES] = Default::default();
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
            lanes[queue as usize] =
                Some(HardwareQueue { family, raw: Mutex::new(raw), semaphore, submitted: 0.into() });
        }
        Ok(Self { lanes, lost: false.into() })
    }

    pub fn get(&self, lane: usize) -> &HardwareQueue {
        self.lanes[lane].as_ref().expect("lanes come from `Device::lane`")
    }

    pub fn destroy(&mut self, context: &Context) {
        for lane in self.lanes.iter_mut().filter_map(Option::take) {
            // SAFETY: the device is idle.
            unsafe { context.raw.destroy_semaphore(lane.semaphore, None) };
        }
    }

    /// The semaphore and value of each lane for which `timeline` asks anything.
    pub(super) fn points(&self, timeline: Timeline) -> impl Iterator<Item = (vk::Semaphore, u64)> {
        (0..LANES)
            .filter(move |&lane| timeline[lane] > 0)
            .map(move |lane| (self.get(lane).semaphore, timeline[lane]))
    }
}
