//! Ownership of Vulkan objects, which die through a queue keyed on the timelines.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, Handle};

use super::arena::Arena;
use super::device::Device;
use super::garbage::{Garbage, Retired};

/// A Vulkan object that is destroyed some time after it is dropped, once the GPU cannot be using it.
pub struct Owned<H: Handle + Copy> {
    raw: H,
    pub(super) device: Arc<Device>,
}

impl<H: Handle + Copy> Owned<H> {
    pub(super) fn new(device: &Arc<Device>, raw: H, name: &str) -> Self {
        device.name(raw, name);
        Self { raw, device: device.clone() }
    }

    pub fn raw(&self) -> H {
        self.raw
    }
}

impl<H: Handle + Copy> Drop for Owned<H> {
    fn drop(&mut self) {
        self.device.retire(Garbage::Object(H::TYPE, self.raw.as_raw()));
    }
}

impl Device {
    pub(super) fn retire(&self, garbage: Garbage) {
        self.retired.lock().recent.push(garbage);
    }

    /// Destroys what the GPU has finished with. Call it between frames, never while one is being built.
    pub fn collect_garbage(&self) {
        puffin::profile_function!();
        let mut retired = self.retired.lock();
        if !retired.recent.is_empty() {
            let recent = std::mem::take(&mut retired.recent);
            retired.waiting.push_back((self.submitted(), recent));
        }
        drop(retired);
        self.destroy_finished();
    }

    /// The same, but only for what an earlier collection has queued. It may be called at any time.
    pub fn destroy_finished(&self) {
        let mut retired = self.retired.lock();
        while let Some((_, garbage)) =
            retired.waiting.pop_front_if(|(timeline, _)| self.has_reached(*timeline))
        {
            garbage.into_iter().for_each(|garbage| self.destroy(garbage));
        }
    }
}

impl Device {
    /// The device must be idle.
    pub(super) fn destroy_all_retired(&self) {
        let Retired { recent, waiting } = std::mem::take(&mut *self.retired.lock());
        waiting
            .into_iter()
            .flat_map(|(_, garbage)| garbage)
            .chain(recent)
            .for_each(|garbage| self.destroy(garbage));
    }

    fn destroy(&self, garbage: Garbage) {
        use vk::ObjectType as Kind;
        match garbage {
            Garbage::Memory(allocation) => {
                self.allocated_bytes.fetch_sub(allocation.size(), Ordering::Relaxed);
                _ = self.allocator.lock().free(allocation);
            }
            Garbage::Reservation(counter, bytes) => counter.release(bytes),
            Garbage::Descriptor(index) => self.bindless.lock().free(index),
            // SAFETY: the pool's owner is gone, and the GPU has finished with its buffers.
            Garbage::CommandPool(raw, arena) => unsafe {
                self.raw.destroy_command_pool(raw, arena.as_deref().map(Arena::callbacks).as_ref())
            },
            // SAFETY: the object's one owner is gone, and the GPU has passed its last use.
            Garbage::Object(kind, raw) => unsafe {
                match kind {
                    Kind::BUFFER => self.raw.destroy_buffer(Handle::from_raw(raw), None),
                    Kind::ACCELERATION_STRUCTURE_KHR => self
                        .acceleration
                        .iter()
                        .for_each(|it| it.destroy_acceleration_structure(Handle::from_raw(raw), None)),
                    Kind::IMAGE => self.raw.destroy_image(Handle::from_raw(raw), None),
                    Kind::IMAGE_VIEW => self.raw.destroy_image_view(Handle::from_raw(raw), None),
                    Kind::PIPELINE => self.raw.destroy_pipeline(Handle::from_raw(raw), None),
                    Kind::PIPELINE_CACHE => self.raw.destroy_pipeline_cache(Handle::from_raw(raw), None),
                    Kind::DESCRIPTOR_POOL => self.raw.destroy_descriptor_pool(Handle::from_raw(raw), None),
                    Kind::QUERY_POOL => self.raw.destroy_query_pool(Handle::from_raw(raw), None),
                    Kind::SEMAPHORE => self.raw.destroy_semaphore(Handle::from_raw(raw), None),
                    _ => unreachable!("nothing owns a {kind:?}"),
                }
            },
        }
    }
}
