//! What the three descriptor sets hold: the bindless table, the parameters, and a task's images.

use ash::vk;

use super::image_desc::{ImageDesc, ImageKind};
use super::sampler::SamplerDesc;

/// The textures that a world may have, and the room beside them for sprites, placeholders and those that are being replaced.
const TEXTURES: u32 = (1 << 15) + (1 << 13);

/// With a task's own, the samplers are within Metal's 1,024.
///
/// The type and length of each binding, in the order of `shaders/lib/images.glsl`.
pub(super) const TABLES: [(vk::DescriptorType, u32); 2] =
    [(vk::DescriptorType::SAMPLED_IMAGE, TEXTURES), (vk::DescriptorType::SAMPLER, 960)];
pub(super) const SAMPLED: usize = 0;
pub(super) const SAMPLERS: usize = 1;

/// The size of the uniform block through which a shader gets its parameters.
pub const MAX_PARAMS_BYTES: u64 = 4096;

/// The arrays of a task's set, as `images.glsl`, `layered_images.glsl` and `storage_images.glsl` in `shaders/lib` number them.
/// Each GLSL type has its own, since Metal cannot alias them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Sampled,
    /// An array of layers, through a sampler that compares.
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
            (ImageKind::Layered(_), Some(sampler)) if sampler.compare => Self::Shadow,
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
        [24, 4, 4, 4, 4, 2, 2, 4, 4, 2, 2, 1, 1][self as usize]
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
