//! Counting device memory, from before it is allocated until it has really been freed.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::{ext, vk};

use super::device::Device;
use super::garbage::Garbage;
use super::memory_counter::MemoryCounter;

/// The fraction of the system's budget that is left for the rest of the frame to grow into.
const SPARE_FRACTION: u64 = 10;

/// Bytes that count until the GPU has finished the frames that were under way when this was dropped.
pub struct Reservation {
    bytes: u64,
    counter: MemoryCounter,
    device: Arc<Device>,
}

impl MemoryCounter {
    pub fn reserve(&self, device: &Arc<Device>, bytes: u64) -> Reservation {
        self.0.fetch_add(bytes, Ordering::Relaxed);
        Reservation { bytes, counter: self.clone(), device: device.clone() }
    }
}

impl Reservation {
    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.device.retire(Garbage::Reservation(self.counter.clone(), self.bytes));
    }
}

impl Device {
    /// How much more device memory the system would grant, by `VK_EXT_memory_budget`. It is below 0 when too much is in use.
    pub fn spare_bytes(&self) -> Option<i64> {
        if !self.adapter.has_extension(ext::memory_budget::NAME) {
            return None;
        }
        let mut budgets = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
        let mut all = vk::PhysicalDeviceMemoryProperties2::default().push_next(&mut budgets);
        // SAFETY: a query of a live adapter that has the extension.
        unsafe { self.instance.raw.get_physical_device_memory_properties2(self.adapter.raw, &mut all) };
        let memory = all.memory_properties;
        let mut heaps = Vec::from_iter(memory.memory_heaps_as_slice().iter().enumerate());
        // An integrated GPU's local heap may be a small part of the same memory.
        if self.adapter.properties.device_type != vk::PhysicalDeviceType::INTEGRATED_GPU {
            heaps.retain(|(_, heap)| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
            heaps = vec![*heaps.iter().max_by_key(|(_, heap)| heap.size)?];
        }
        let [budget, usage] = [budgets.heap_budget, budgets.heap_usage]
            .map(|all| heaps.iter().map(|heap| all[heap.0]).sum::<u64>());
        // The driver counts whole blocks, of which the allocator may have plenty left.
        let unused = self.memory_bytes().saturating_sub(self.allocated_bytes.load(Ordering::Relaxed));
        Some((budget - budget / SPARE_FRACTION + unused) as i64 - usage as i64)
    }
}
