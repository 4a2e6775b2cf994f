//! Queues and their timelines.
//!
//! A [`Queue`] is what work asks for, and a hardware queue is what it gets. Each of those counts its
//! submissions on one timeline semaphore, and all waiting, on the GPU or the CPU, is for such a count.

use ash::vk;

/// The most hardware queues that a device has.
pub const MAX_HW_QUEUES: usize = 3;

/// A count of submissions for each hardware queue.
pub type Timeline = [u64; MAX_HW_QUEUES];

/// The point that comes after both.
pub fn later(one: Timeline, other: Timeline) -> Timeline {
    std::array::from_fn(|hw_queue| one[hw_queue].max(other[hw_queue]))
}

/// The kind of queue that some work asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Queue {
    /// Draws, dispatches and copies.
    Graphics,
    /// Dispatches and copies, beside the graphics queue.
    Compute,
    /// Copies, beside the other two.
    Transfer,
}

impl Queue {
    /// Every kind, in the order of their hardware queues.
    pub const ALL: [Self; MAX_HW_QUEUES] = [Self::Graphics, Self::Compute, Self::Transfer];

    /// The name that reports use.
    pub fn name(self) -> &'static str {
        ["graphics", "compute", "transfer"][self as usize]
    }
}

pub(super) fn sharing_mode(families: &[u32]) -> vk::SharingMode {
    if families.len() > 1 { vk::SharingMode::CONCURRENT } else { vk::SharingMode::EXCLUSIVE }
}
