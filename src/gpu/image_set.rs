//! The few images that one dispatch or one run of draws declared, as a descriptor set.
//!
//! They are kept out of the bindless table on purpose. Synchronisation validation takes every image in
//! a bound array for accessed, so only in a set of their own can it check the graph's barriers.

use std::sync::Arc;

use ash::vk;

use super::bindless::allocate_set;
use super::{Device, ImageDesc, ImageKind, Owned, SamplerDesc};
use crate::Result;

/// The arrays of a task's set, as `images.glsl`, `layered_images.glsl` and `storage_images.glsl` in `shaders/lib` number them.
/// Each GLSL type has its own, since Metal cannot alias them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Sampled,
    Shadow,
    Uint,
    Cube,
    Stored,
    /// Also an array of layers.
    StoredCube,
    /// Sampled by a vertex shader.
    Early,
    Layered,
    Volume,
    StoredVolume,
    /// Loaded from as well as stored to, for which GLSL must name the format.
    StorageRgba16f,
    StorageR32f,
    StorageR32ui,
}

impl Binding {
    pub const ALL: [Self; 13] = [
        Self::Sampled,
        Self::Shadow,
        Self::Uint,
        Self::Cube,
        Self::Stored,
        Self::StoredCube,
        Self::Early,
        Self::Layered,
        Self::Volume,
        Self::StoredVolume,
        Self::StorageRgba16f,
        Self::StorageR32f,
        Self::StorageR32ui,
    ];

    /// Where a fragment or compute shader finds an image. Without a sampler it is stored to.
    pub fn of(image: ImageDesc, sampler: Option<SamplerDesc>) -> Self {
        use vk::Format as F;
        let holds_integers =
            [F::R8_UINT, F::R32_UINT, F::R32G32_UINT, F::R32G32B32A32_UINT].contains(&image.format);
        match (image.kind, sampler) {
            (ImageKind::Flat, None) => Self::Stored,
            (ImageKind::Cube | ImageKind::Layered(_), None) => Self::StoredCube,
            (ImageKind::Volume(_), None) => Self::StoredVolume,
            (ImageKind::Flat, Some(sampler)) if sampler.compare => Self::Shadow,
            (ImageKind::Flat, Some(_)) if holds_integers => Self::Uint,
            (ImageKind::Flat, Some(_)) => Self::Sampled,
            (ImageKind::Cube, Some(_)) => Self::Cube,
            (ImageKind::Layered(_), Some(_)) => Self::Layered,
            (ImageKind::Volume(_), Some(_)) => Self::Volume,
        }
    }

    /// Where a shader both loads and stores. `None` unless the image is flat, and of a format that every device can load.
    pub fn of_storage(image: ImageDesc) -> Option<Self> {
        match (image.kind, image.format) {
            (ImageKind::Flat, vk::Format::R16G16B16A16_SFLOAT) => Some(Self::StorageRgba16f),
            (ImageKind::Flat, vk::Format::R32_SFLOAT) => Some(Self::StorageR32f),
            (ImageKind::Flat, vk::Format::R32_UINT) => Some(Self::StorageR32ui),
            _ => None,
        }
    }

    /// The most images of one command.
    pub const fn capacity(self) -> u32 {
        [24, 8, 4, 4, 4, 2, 2, 4, 4, 2, 2, 1, 1][self as usize]
    }

    pub(super) fn descriptors(self) -> (vk::DescriptorType, u32) {
        match self {
            Self::Stored
            | Self::StoredCube
            | Self::StoredVolume
            | Self::StorageRgba16f
            | Self::StorageR32f
            | Self::StorageR32ui => (vk::DescriptorType::STORAGE_IMAGE, self.capacity()),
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
