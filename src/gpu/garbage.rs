//! What has been dropped, and waits for the GPU to finish with it.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::vulkan::Allocation;

use super::arena::Arena;
use super::memory_counter::MemoryCounter;
use super::queue::Timeline;

pub(super) enum Garbage {
    Object(vk::ObjectType, u64),
    CommandPool(vk::CommandPool, Option<Arc<Arena>>),
    Memory(Allocation),
    /// An index into the bindless table.
    Descriptor(u32),
    Reservation(MemoryCounter, u64),
}

#[derive(Default)]
pub(super) struct Retired {
    /// Dropped since the last collection. The frame being built may still use these.
    pub(super) recent: Vec<Garbage>,
    pub(super) waiting: VecDeque<(Timeline, Vec<Garbage>)>,
}
