//! A device that runs work: the context with its queues, memory and bindless table.

use std::ops::Deref;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Once};

use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use parking_lot::Mutex;

use super::adapter::Adapter;
use super::bindless::Bindless;
use super::context::Purpose;
use super::instance::Instance;
use super::queue::Lanes;
use super::retire::Retired;
use super::swapchain::Surface;
use super::{Context, Faults, Swapchain, ValidationCount, Window};
use crate::{Error, Result};

#[derive(Clone, Default)]
pub struct DeviceOptions {
    /// An index, or part of a name.
    pub wanted: Option<String>,
    pub validate: bool,
    /// Acts as a device without BC formats does.
    pub decode_textures: bool,
    /// For tests: takes the paths of a real GPU that has no `drawIndirectCount`, as MoltenVK has none.
    pub imitates_gpu: bool,
    pub window: Option<Arc<dyn Window>>,
    pub faults: Faults,
}

pub struct Device {
    pub(super) lanes: Lanes,
    pub(super) bindless: Mutex<Bindless>,
    /// The table's set, where recording threads can get it without the lock.
    pub(super) bindless_set: ash::vk::DescriptorSet,
    pub(super) retired: Mutex<Retired>,
    pub(super) allocator: Mutex<Allocator>,
    /// What has been allocated within the allocator's blocks.
    pub(super) allocated_bytes: AtomicU64,
    /// Whether textures may be compressed in BC blocks.
    pub samples_blocks: bool,
    pub(super) faults: Faults,
    /// For the warning that local memory is full.
    pub(super) overflows: Once,
    /// Last, so that it is dropped after the allocator has freed its blocks.
    context: Context,
}

impl Device {
    /// Opens a device and, if there is a window, a swapchain that is created at its first use.
    pub fn open(options: &DeviceOptions) -> Result<(Arc<Self>, Option<Swapchain>)> {
        puffin::profile_function!();
        let extensions = options.window.as_deref().map(Surface::extensions).transpose()?;
        let instance = Arc::new(Instance::new(options.validate, extensions.unwrap_or_default())?);
        let surface = options.window.clone().map(|window| Surface::new(&instance, window)).transpose()?;
        let mut adapter =
            Adapter::choose(&instance, options.wanted.as_deref(), surface.as_ref().map(|s| s.raw))?;
        if options.imitates_gpu {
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
            lanes: Lanes::new(&context)?,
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

    pub fn validation(&self) -> &ValidationCount {
        &self.instance.messages
    }

    /// What the driver's blocks have been given out of.
    #[cfg(feature = "internals")]
    pub fn allocated_bytes(&self) -> u64 {
        self.allocated_bytes.load(std::sync::atomic::Ordering::Relaxed)
    }

    /// Device memory taken from the driver, whether or not it is all in use.
    pub fn memory_bytes(&self) -> u64 {
        self.allocator.lock().capacity()
    }
}

impl Deref for Device {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.context
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // A lost device fails this, and may be torn down all the same.
        let _ = self.wait_idle();
        self.destroy_all_retired();
        self.bindless.get_mut().destroy(&self.context);
        self.lanes.destroy(&self.context);
    }
}
