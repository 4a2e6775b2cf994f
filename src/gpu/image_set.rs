//! The few images that one dispatch or one run of draws declared, as a descriptor set.
//!
//! They are kept out of the bindless table on purpose. Synchronisation validation takes every image in
//! a bound array for accessed, so only in a set of their own can it check the graph's barriers.

use std::sync::Arc;

use ash::vk;

use super::bindless::allocate_set;
use super::device::Device;
use super::retire::Owned;
use super::set_layout::Binding;
use crate::Result;

pub struct ImageSet {
    pub raw: vk::DescriptorSet,
    _pool: Owned<vk::DescriptorPool>,
}

impl ImageSet {
    /// The images of each binding.
    pub fn new(
        device: &Arc<Device>,
        images: &[Vec<vk::DescriptorImageInfo>; Binding::ALL.len()],
    ) -> Result<Self> {
        let (arrays, flags) =
            (Binding::ALL.map(Binding::descriptors), vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND);
        let (pool, raw) = allocate_set(device, device.set_layouts[2], &arrays, flags)?;
        let kinds = (0..).zip(arrays).zip(images).filter(|(_, images)| !images.is_empty());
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
