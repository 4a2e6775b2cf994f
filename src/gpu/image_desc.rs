//! The shape and the format of an image.

use ash::vk::{self, Format};
use glam::{UVec2, UVec3};

use super::queue::sharing_mode;

/// How an image extends beyond its width and height.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImageKind {
    /// It does not.
    Flat,
    /// It has six faces.
    Cube,
    /// An array of this many flat images.
    Layered(u32),
    /// A 3D image of this depth.
    Volume(u32),
}

/// The shape of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageDesc {
    /// The format of its texels.
    pub format: Format,
    /// The size of its first mip.
    pub size: UVec2,
    /// How many mips it has.
    pub mips: u32,
    /// Whether it is flat.
    pub kind: ImageKind,
}

impl ImageDesc {
    /// A flat image without mips.
    pub fn new(format: Format, size: UVec2) -> Self {
        Self { format, size, mips: 1, kind: ImageKind::Flat }
    }

    /// A cube map without mips.
    pub fn cube(format: Format, edge: u32) -> Self {
        Self { kind: ImageKind::Cube, ..Self::new(format, UVec2::splat(edge)) }
    }

    /// An array of flat images, without mips.
    pub fn layered(format: Format, size: UVec2, layers: u32) -> Self {
        Self { kind: ImageKind::Layered(layers), ..Self::new(format, size) }
    }

    /// A 3D image without mips.
    pub fn volume(format: Format, size: UVec3) -> Self {
        Self { kind: ImageKind::Volume(size.z), ..Self::new(format, size.truncate()) }
    }

    /// With up to this many mips.
    pub fn mips(self, maximum: u32) -> Self {
        Self { mips: maximum.min(self.size.max_element().max(self.mip_depth(0)).ilog2() + 1), ..self }
    }

    /// The size of one mip.
    pub fn mip_size(&self, mip: u32) -> UVec2 {
        (self.size >> mip).max(UVec2::ONE)
    }

    /// The depth of one mip, which is 1 for all but a volume.
    pub fn mip_depth(&self, mip: u32) -> u32 {
        if let ImageKind::Volume(depth) = self.kind { (depth >> mip).max(1) } else { 1 }
    }

    /// A cube map's faces count as layers.
    pub fn layers(&self) -> u32 {
        match self.kind {
            ImageKind::Flat | ImageKind::Volume(_) => 1,
            ImageKind::Cube => 6,
            ImageKind::Layered(layers) => layers,
        }
    }

    /// Whether its texels are compressed in blocks of four by four.
    pub fn has_blocks(&self) -> bool {
        (Format::BC1_RGB_UNORM_BLOCK..=Format::BC7_SRGB_BLOCK).contains(&self.format)
    }

    /// The size of one mip in a buffer. It is whole words, as a transfer queue needs.
    pub fn mip_bytes(&self, mip: u32) -> u64 {
        let unit_bytes = match self.format {
            Format::R8G8B8A8_UNORM
            | Format::R8G8B8A8_SRGB
            | Format::R32_SFLOAT
            | Format::A2B10G10R10_UNORM_PACK32 => 4,
            Format::R8G8_UNORM => 2,
            Format::R16G16B16A16_SFLOAT => 8,
            Format::R32G32B32A32_SFLOAT => 16,
            Format::BC4_UNORM_BLOCK | Format::BC4_SNORM_BLOCK => 8,
            format if self.has_blocks() => {
                if format < Format::BC2_UNORM_BLOCK {
                    8
                } else {
                    16
                }
            }
            other => unreachable!("nothing copies {other:?} to or from a buffer"),
        };
        let units = self.mip_size(mip).map(|edge| if self.has_blocks() { edge.div_ceil(4) } else { edge });
        let count = units.as_u64vec2().element_product() * u64::from(self.layers() * self.mip_depth(mip));
        (count * unit_bytes).next_multiple_of(4)
    }

    /// The size of all its mips, tightly packed.
    pub fn bytes(&self) -> u64 {
        (0..self.mips).map(|mip| self.mip_bytes(mip)).sum()
    }

    /// Without the mips before this one.
    pub fn tail(self, first_mip: u32) -> Self {
        Self { size: self.mip_size(first_mip), mips: self.mips - first_mip, ..self }
    }

    fn aspect(&self) -> vk::ImageAspectFlags {
        match self.format {
            Format::D16_UNORM | Format::D32_SFLOAT => vk::ImageAspectFlags::DEPTH,
            _ => vk::ImageAspectFlags::COLOR,
        }
    }

    /// Every mip and layer.
    pub fn whole(&self) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange::default()
            .aspect_mask(self.aspect())
            .level_count(self.mips)
            .layer_count(self.layers())
    }

    /// A copy between one mip and packed texels at `offset` in a buffer.
    pub fn copy_region(&self, mip: u32, offset: u64) -> vk::BufferImageCopy {
        let size = self.mip_size(mip);
        let layers =
            vk::ImageSubresourceLayers::default().aspect_mask(self.aspect()).layer_count(self.layers());
        vk::BufferImageCopy::default()
            .buffer_offset(offset)
            .image_subresource(layers.mip_level(mip))
            .image_extent(vk::Extent3D { width: size.x, height: size.y, depth: self.mip_depth(mip) })
    }

    pub(super) fn create_info<'a>(
        &self,
        usage: vk::ImageUsageFlags,
        families: &'a [u32],
    ) -> vk::ImageCreateInfo<'a> {
        vk::ImageCreateInfo::default()
            .flags(if self.kind == ImageKind::Cube {
                vk::ImageCreateFlags::CUBE_COMPATIBLE
            } else {
                Default::default()
            })
            .image_type(if matches!(self.kind, ImageKind::Volume(_)) {
                vk::ImageType::TYPE_3D
            } else {
                vk::ImageType::TYPE_2D
            })
            .format(self.format)
            .extent(vk::Extent3D { width: self.size.x, height: self.size.y, depth: self.mip_depth(0) })
            .mip_levels(self.mips)
            .array_layers(self.layers())
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage)
            .sharing_mode(sharing_mode(families))
            .queue_family_indices(families)
    }
}
