//! The few images that one dispatch or one run of draws declared, as a descriptor set.
//!
//! They are kept out of the bindless table on purpose. Synchronisation validation takes every image in
//! a bound array for accessed, so only in a set of their own can it check the graph's barriers.

use std::sync::Arc;

use ash::vk;

use super::bindless::allocate_set;
use super::{Device, ImageDesc, Owned, SamplerDesc};
use crate::Result;

/// The arrays of a task's set, in the order of `shaders/lib/images.glsl`. Each GLSL type has its own, since Metal cannot alias them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Sampled,
    Shadow,
    Uint,
    Cube,
    Stored,
    StoredCube,
    /// Sampled by a vertex shader.
    Early,
}

impl Binding {
    pub const ALL: [Self; 7] =
        [Self::Sampled, Self::Shadow, Self::Uint, Self::Cube, Self::Stored, Self::StoredCube, Self::Early];

    /// Where a fragment or compute shader finds an image. Without a sampler it is stored to.
    pub fn of(image: ImageDesc, sampler: Option<SamplerDesc>) -> Self {
        use vk::Format as F;
        match sampler {
            None if image.cube => Self::StoredCube,
            None => Self::Stored,
            Some(_) if image.cube => Self::Cube,
            Some(sampler) if sampler.compare => Self::Shadow,
            Some(_)
                if [F::R8_UINT, F::R32_UINT, F::R32G32_UINT, F::R32G32B32A32_UINT]
                    .contains(&image.format) =>
            {
                Self::Uint
            }
            Some(_) => Self::Sampled,
        }
    }

    /// The most images of one command.
    pub const fn capacity(self) -> u32 {
        [24, 8, 4, 4, 4, 2, 2][self as usize]
    }

    pub(super) fn descriptors(self) -> (vk::DescriptorType, u32) {
        match self {
            Self::Stored | Self::StoredCube => (vk::DescriptorType::STORAGE_IMAGE, self.capacity()),
            _ => (vk::DescriptorType::COMBINED_IMAGE_SAMPLER, self.capacity()),
        }
    }

    pub fn stages(self) -> vk::ShaderStageFlags {
        use vk::ShaderStageFlags as Stage;
        if self == Self::Early { Stage::VERTEX } else { Stage::FRAGMENT | Stage::COMPUTE }
    }
}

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
