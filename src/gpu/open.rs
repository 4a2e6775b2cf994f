//! Opening a device.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Once};

use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use parking_lot::Mutex;

use super::adapter::Adapter;
use super::bindless::Bindless;
use super::context::{Context, Purpose};
use super::device::Device;
use super::faults::Faults;
use super::hardware_queue::HardwareQueues;
use super::instance::Instance;
use super::swapchain::{Swapchain, WindowSurface};
use super::window::Window;
use crate::{Error, Result};

#[derive(Clone, Default)]
pub struct DeviceOptions {
    /// An index, or part of a name.
    pub wanted: Option<String>,
    pub validate: bool,
    /// Acts as a device without BC formats does.
    pub decode_textures: bool,
    /// For tests: takes the paths of a real GPU that has no `drawIndirectCount` and no ray queries, as MoltenVK has none.
    pub imitates_gpu: bool,
    pub window: Option<Arc<dyn Window>>,
    pub faults: Faults,
}

impl Device {
    /// Opens a device and, if there is a window, a swapchain that is created at its first use.
    pub fn open(options: &DeviceOptions) -> Result<(Arc<Self>, Option<Swapchain>)> {
        puffin::profile_function!();
        let extensions = options.window.as_deref().map(WindowSurface::extensions).transpose()?;
        let instance = Arc::new(Instance::new(options.validate, extensions.unwrap_or_default())?);
        let surface =
            options.window.clone().map(|window| WindowSurface::new(&instance, window)).transpose()?;
        let mut adapter =
            Adapter::choose(&instance, options.wanted.as_deref(), surface.as_ref().map(|s| s.raw))?;
        if options.imitates_gpu {
            adapter.has_ray_queries = false;
            (adapter.has_draw_counts, adapter.properties.device_type) =
                (false, ash::vk::PhysicalDeviceType::OTHER);
        }
        let purpose = if surface.is_some() { Purpose::Present } else { Purpose::Offscreen };
        let context = Context::new(instance, adapter, purpose)?;

        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: context.instance.raw.clone(),
            device: context.raw.clone(),
            physical_device: context.adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: true,
            // Blocks start small, so that a small scene takes little memory.
            allocation_sizes: AllocationSizes::new(16 << 20, 16 << 20)
                .with_max_device_memblock_size(256 << 20)
                .with_max_host_memblock_size(64 << 20),
        })
        .map_err(|error| Error::System(format!("the memory allocator failed to start: {error}")))?;

        let bindless = Bindless::new(&context)?;
        let device = Arc::new(Self {
            hw_queues: HardwareQueues::new(&context)?,
            bindless_set: bindless.set,
            bindless: Mutex::new(bindless),
            retired: Mutex::default(),
            allocator: Mutex::new(allocator),
            allocated_bytes: AtomicU64::new(0),
            samples_blocks: context.adapter.has_blocks && !options.decode_textures,
            faults: options.faults.clone(),
            overflows: Once::new(),
            context,
        });
        let swapchain = surface.map(|surface| Swapchain::new(&device, surface)).transpose()?;
        Ok((device, swapchain))
    }
}
