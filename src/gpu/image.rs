//! Images and their views.

use std::sync::Arc;

use ash::vk::{self, Format};
use glam::UVec2;
use rustc_hash::FxHashMap;

use super::memory::sharing_mode;
use super::{Device, During, Location, Memory, Owned};
use crate::Result;

/// The shape of a flat image or a cube map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageDesc {
    /// The format of its texels.
    pub format: Format,
    /// The size of its first mip.
    pub size: UVec2,
    /// How many mips it has.
    pub mips: u32,
    /// Whether it has six faces.
    pub cube: bool,
}

impl ImageDesc {
    /// A flat image without mips.
    pub fn new(format: Format, size: UVec2) -> Self {
        Self { format, size, mips: 1, cube: false }
    }

    /// A cube map without mips.
    pub fn cube(format: Format, edge: u32) -> Self {
        Self { cube: true, ..Self::new(format, UVec2::splat(edge)) }
    }

    /// With up to this many mips.
    pub fn mips(self, most: u32) -> Self {
        Self { mips: most.min(self.size.max_element().ilog2() + 1), ..self }
    }

    /// The size of one mip.
    pub fn mip_size(&self, mip: u32) -> UVec2 {
        (self.size >> mip).max(UVec2::ONE)
    }

    /// Six for a cube map, and otherwise one.
    pub fn layers(&self) -> u32 {
        if self.cube { 6 } else { 1 }
    }

    /// Whether its texels are compressed in blocks of four by four.
    pub fn has_blocks(&self) -> bool {
        (Format::BC1_RGB_UNORM_BLOCK..=Format::BC7_SRGB_BLOCK).contains(&self.format)
    }

    /// The size of one mip when it is tightly packed in a buffer.
    pub fn mip_bytes(&self, mip: u32) -> u64 {
        let unit_bytes = match self.format {
            Format::R8G8B8A8_UNORM
            | Format::R8G8B8A8_SRGB
            | Format::R32_SFLOAT
            | Format::A2B10G10R10_UNORM_PACK32 => 4,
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
        units.as_u64vec2().element_product() * u64::from(self.layers()) * unit_bytes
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
            .image_extent(vk::Extent3D { width: size.x, height: size.y, depth: 1 })
    }

    fn create_info<'a>(&self, usage: vk::ImageUsageFlags, families: &'a [u32]) -> vk::ImageCreateInfo<'a> {
        vk::ImageCreateInfo::default()
            .flags(if self.cube { vk::ImageCreateFlags::CUBE_COMPATIBLE } else { Default::default() })
            .image_type(vk::ImageType::TYPE_2D)
            .format(self.format)
            .extent(vk::Extent3D { width: self.size.x, height: self.size.y, depth: 1 })
            .mip_levels(self.mips)
            .array_layers(self.layers())
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage)
            .sharing_mode(sharing_mode(families))
            .queue_family_indices(families)
    }
}

/// Which stored channel a shader sees in red, green, blue and alpha: one of `rgba01` for each.
pub type Swizzle = [u8; 4];
pub const AS_STORED: Swizzle = *b"rgba";

pub struct Image {
    pub desc: ImageDesc,
    /// For views that are made from now on.
    pub swizzle: Swizzle,
    raw: vk::Image,
    name: String,
    views: FxHashMap<(vk::ImageViewType, Option<u32>), Owned<vk::ImageView>>,
    /// `None` if a swapchain owns the image.
    _handle: Option<Owned<vk::Image>>,
    _memory: Option<Memory>,
    device: Arc<Device>,
}

impl Image {
    /// An image for the set of `queues`, in memory of its own unless a `place` is given.
    ///
    /// One that several queue families use is shared concurrently. Others stay exclusive, which
    /// lets the driver compress them.
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        desc: ImageDesc,
        (usage, queues): (vk::ImageUsageFlags, u8),
        place: Option<(&Memory, u64)>,
    ) -> Result<Self> {
        let families = device.families(queues);
        // SAFETY: the create info refers only to `families`.
        let raw = unsafe { device.raw.create_image(&desc.create_info(usage, &families), None) };
        let handle = Owned::new(device, raw.during("creating an image")?, name);
        let mut own = None;
        let (memory, offset) = match place {
            Some((memory, offset)) => memory.at(offset),
            None => {
                let requirements = Self::requirements(device, desc, (usage, queues));
                own.insert(Memory::new(device, name, requirements, Location::GpuOnly, false)?).at(0)
            }
        };
        // SAFETY: the range meets `requirements`.
        unsafe { device.raw.bind_image_memory(handle.raw(), memory, offset) }.during("binding an image")?;
        let image = Self::borrowed(device, name, desc, handle.raw());
        Ok(Self { _handle: Some(handle), _memory: own, ..image })
    }

    pub(super) fn borrowed(device: &Arc<Device>, name: &str, desc: ImageDesc, raw: vk::Image) -> Self {
        let (name, device, views) = (name.to_owned(), device.clone(), FxHashMap::default());
        Self { desc, swizzle: AS_STORED, raw, name, views, _handle: None, _memory: None, device }
    }

    pub fn requirements(
        device: &Device,
        desc: ImageDesc,
        (usage, queues): (vk::ImageUsageFlags, u8),
    ) -> vk::MemoryRequirements {
        let families = device.families(queues);
        let info = desc.create_info(usage, &families);
        let mut out = vk::MemoryRequirements2::default();
        let query = vk::DeviceImageMemoryRequirements::default().create_info(&info);
        // SAFETY: a query with a valid create info.
        unsafe { device.raw.get_device_image_memory_requirements(&query, &mut out) };
        out.memory_requirements
    }

    pub fn raw(&self) -> vk::Image {
        self.raw
    }

    /// The view to render to.
    pub fn attachment(&mut self) -> Result<vk::ImageView> {
        self.view(Some(0), false)
    }

    /// A view of all mips, or of one. Unless it is `sampled`, a cube map appears as an array of six.
    pub fn view(&mut self, mip: Option<u32>, sampled: bool) -> Result<vk::ImageView> {
        let kind = match (self.desc.cube, sampled) {
            (false, _) => vk::ImageViewType::TYPE_2D,
            (true, true) => vk::ImageViewType::CUBE,
            (true, false) => vk::ImageViewType::TYPE_2D_ARRAY,
        };
        if let Some(view) = self.views.get(&(kind, mip)) {
            return Ok(view.raw());
        }
        let whole = self.desc.whole();
        let [r, g, b, a] = std::array::from_fn(|at| match self.swizzle[at] {
            own if own == AS_STORED[at] => vk::ComponentSwizzle::IDENTITY,
            b'r' => vk::ComponentSwizzle::R,
            b'g' => vk::ComponentSwizzle::G,
            b'b' => vk::ComponentSwizzle::B,
            b'a' => vk::ComponentSwizzle::A,
            b'0' => vk::ComponentSwizzle::ZERO,
            _ => vk::ComponentSwizzle::ONE,
        });
        let info = vk::ImageViewCreateInfo::default()
            .image(self.raw)
            .view_type(kind)
            .components(vk::ComponentMapping { r, g, b, a })
            .format(self.desc.format)
            .subresource_range(mip.map_or(whole, |mip| whole.base_mip_level(mip).level_count(1)));
        // SAFETY: the image is alive and bound to memory.
        let view =
            unsafe { self.device.raw.create_image_view(&info, None) }.during("creating an image view")?;
        self.views.insert((kind, mip), Owned::new(&self.device, view, &self.name));
        Ok(view)
    }
}
