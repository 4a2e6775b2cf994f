//! The few images that one dispatch or one run of draws declared, as a descriptor set.
//!
//! They are kept out of the bindless table on purpose. Synchronisation validation takes every image in
//! a bound array for accessed, so only in a set of their own can it check the graph's barriers.

use std::sync::Arc;

use ash::vk;

use super::bindless::allocate_set;
use super::{Device, Owned};
use crate::Result;

/// The most images that one command samples, stores to, and samples from its vertex shader. Vulkan guarantees a stage this many.
pub const MAX_TASK_IMAGES: [usize; 3] = [16, 4, 2];

/// In the order of `shaders/lib/images.glsl`.
pub(super) const TASK_BINDINGS: [(vk::DescriptorType, u32); 3] = [
    (vk::DescriptorType::COMBINED_IMAGE_SAMPLER, MAX_TASK_IMAGES[0] as u32),
    (vk::DescriptorType::STORAGE_IMAGE, MAX_TASK_IMAGES[1] as u32),
    (vk::DescriptorType::COMBINED_IMAGE_SAMPLER, MAX_TASK_IMAGES[2] as u32),
];

pub struct ImageSet {
    pub raw: vk::DescriptorSet,
    _pool: Owned<vk::DescriptorPool>,
}

impl ImageSet {
    /// The images of each binding.
    pub fn new(device: &Arc<Device>, images: &[Vec<vk::DescriptorImageInfo>; 3]) -> Result<Self> {
        let (pool, raw) = allocate_set(device, device.set_layouts[2], &TASK_BINDINGS, Default::default())?;
        let kinds = (0..).zip(TASK_BINDINGS).zip(images).filter(|(_, images)| !images.is_empty());
        let write = vk::WriteDescriptorSet::default().dst_set(raw);
        let writes: Vec<_> = kinds
            .map(|((binding, (kind, _)), images)| {
                write.dst_binding(binding).descriptor_type(kind).image_info(images)
            })
            .collect();
        // SAFETY: the set is new, so nothing else uses it.
        unsafe { device.raw.update_descriptor_sets(&writes, &[]) };
        Ok(Self { raw, _pool: Owned::new(device, pool, "task images") })
    }
}
