//! Images and their views.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

use super::device::Device;
use super::image_desc::{ImageDesc, ImageKind};
use super::memory::{Location, Memory};
use super::result::During;
use super::retire::Owned;
use crate::Result;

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
