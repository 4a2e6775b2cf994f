//! Images and their views.

use std::sync::Arc;

use ash::vk::{self, Format};
use glam::{UVec2, UVec3};
use rustc_hash::FxHashMap;

use super::memory::sharing_mode;
use super::{Device, During, Location, Memory, Owned};
use crate::Result;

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
    #[cfg_attr(not(feature = "internals"), expect(dead_code, reason = "no built-in pass has one"))]
    pub fn layered(format: Format, size: UVec2, layers: u32) -> Self {
        Self { kind: ImageKind::Layered(layers), ..Self::new(format, size) }
    }

    /// A 3D image without mips.
    #[cfg_attr(not(feature = "internals"), expect(dead_code, reason = "no built-in pass has one"))]
    pub fn volume(format: Format, size: UVec3) -> Self {
        Self { kind: ImageKind::Volume(size.z), ..Self::new(format, size.truncate()) }
    }

    /// With up to this many mips.
    pub fn mips(self, most: u32) -> Self {
        Self { mips: most.min(self.size.max_element().max(self.mip_depth(0)).ilog2() + 1), ..self }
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
        units.as_u64vec2().element_product() * u64::from(self.layers() * self.mip_depth(mip)) * unit_bytes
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

    fn create_info<'a>(&self, usage: vk::ImageUsageFlags, families: &'a [u32]) -> vk::ImageCreateInfo<'a> {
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

/// Which stored channel a shader sees in red, green, blue and alpha: one of `rgba01` for each.
pub type Swizzle = [u8; 4];
pub const AS_STORED: Swizzle = *b"rgba";

/// A view sees all mips or layers unless it names one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ViewKey {
    kind: vk::ImageViewType,
    mip: Option<u32>,
    layer: Option<u32>,
}

pub struct Image {
    pub desc: ImageDesc,
    /// For views that are made from now on.
    pub swizzle: Swizzle,
    raw: vk::Image,
    name: String,
    views: FxHashMap<ViewKey, Owned<vk::ImageView>>,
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

    /// The view to render to: one layer of the first mip.
    pub fn attachment(&mut self, layer: u32) -> Result<vk::ImageView> {
        self.view_of(ViewKey { kind: vk::ImageViewType::TYPE_2D, mip: Some(0), layer: Some(layer) })
    }

    /// A view of all mips, or of one. Unless it is `sampled`, a cube map appears as an array of six.
    pub fn view(&mut self, mip: Option<u32>, sampled: bool) -> Result<vk::ImageView> {
        let kind = match self.desc.kind {
            ImageKind::Flat => vk::ImageViewType::TYPE_2D,
            ImageKind::Cube if sampled => vk::ImageViewType::CUBE,
            ImageKind::Cube | ImageKind::Layered(_) => vk::ImageViewType::TYPE_2D_ARRAY,
            ImageKind::Volume(_) => vk::ImageViewType::TYPE_3D,
        };
        self.view_of(ViewKey { kind, mip, layer: None })
    }

    fn view_of(&mut self, key @ ViewKey { kind, mip, layer }: ViewKey) -> Result<vk::ImageView> {
        if let Some(view) = self.views.get(&key) {
            return Ok(view.raw());
        }
        let whole = self.desc.whole();
        let whole = layer.map_or(whole, |layer| whole.base_array_layer(layer).layer_count(1));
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
        self.views.insert(key, Owned::new(&self.device, view, &self.name));
        Ok(view)
    }
}
