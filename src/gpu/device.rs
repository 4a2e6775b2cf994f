//! A device that runs work: the context with its queues, memory and bindless table.

use std::ops::Deref;
use std::sync::Once;
use std::sync::atomic::AtomicU64;

use gpu_allocator::vulkan::Allocator;
use parking_lot::Mutex;

use super::bindless::Bindless;
use super::context::Context;
use super::faults::Faults;
use super::garbage::Retired;
use super::hardware_queue::HardwareQueues;
use super::instance::ValidationCount;

pub struct Device {
    pub(super) hw_queues: HardwareQueues,
    pub(super) bindless: Mutex<Bindless>,
    /// The table's set, where recording threads can get it without the lock.
    pub(super) bindless_set: ash::vk::DescriptorSet,
    pub(super) retired: Mutex<Retired>,
    pub(super) allocator: Mutex<Allocator>,
    /// What has been allocated within the allocator's blocks.
    pub(super) allocated_bytes: AtomicU64,
    /// Whether textures may be compressed in BC blocks.
    pub samples_blocks: bool,
    pub(super) faults: Faults,
    /// For the warning that local memory is full.
    pub(super) overflows: Once,
    /// Last, so that it is dropped after the allocator has freed its blocks.
    pub(super) context: Context,
}

impl Device {
    pub fn validation(&self) -> &ValidationCount {
        &self.instance.messages
    }

    /// What the driver's blocks have been given out of.
    #[cfg(feature = "internals")]
    pub fn allocated_bytes(&self) -> u64 {
        self.allocated_bytes.load(std::sync::atomic::Ordering::Relaxed)
    }

    /// Device memory taken from the driver, whether or not it is all in use.
    pub fn memory_bytes(&self) -> u64 {
        self.allocator.lock().capacity()
    }
}

impl Deref for Device {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.context
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // A lost device fails this, and may be torn down all the same.
        let _ = self.wait_idle();
        self.destroy_all_retired();
        self.bindless.get_mut().destroy(&self.context);
        self.hw_queues.destroy(&self.context);
    }
}
