//! Device memory and buffers.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, MemoryPropertyFlags as Flags};
use gpu_allocator::AllocationError;
pub use gpu_allocator::MemoryLocation as Location;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};

use super::bindless::allocate_set;
use super::device::Device;
use super::garbage::Garbage;
use super::queue::sharing_mode;
use super::result::During;
use super::retire::Owned;
use super::set_layout::MAX_PARAMS_BYTES;
use crate::{Error, Result};

/// A range of device memory, for one resource or for several that alias.
pub struct Memory {
    allocation: Allocation,
    device: Arc<Device>,
}

impl Memory {
    /// The allocator keeps `linear` memory, which is that of buffers, a page away from the rest.
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: Location,
        linear: bool,
    ) -> Result<Self> {
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let desc = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        let allocation =
            match device.faults.refuses(device.allocated_bytes.load(Ordering::Relaxed) + requirements.size) {
                true => Err(AllocationError::OutOfMemory),
                false => device.allocate(desc),
            };
        let allocation = allocation.map_err(|error| match error {
            AllocationError::OutOfMemory => Error::OutOfMemory(format!(
                "the GPU has no room for {name} ({} KiB)",
                requirements.size >> 10
            )),
            _ => Error::System(format!("allocating {name} failed: {error}")),
        })?;
        device.allocated_bytes.fetch_add(allocation.size(), Ordering::Relaxed);
        Ok(Self { allocation, device: device.clone() })
    }

    pub fn bytes(&self) -> u64 {
        self.allocation.size()
    }

    pub(super) fn at(&self, offset: u64) -> (vk::DeviceMemory, u64) {
        // SAFETY: the handle is only bound to, never freed or mapped.
        (unsafe { self.allocation.memory() }, self.allocation.offset() + offset)
    }
}

impl Device {
    /// The allocator tries only the first type that suits. When its heap is full, the others are slower but will do.
    fn allocate(&self, desc: AllocationCreateDesc) -> Result<Allocation, AllocationError> {
        let mut allocator = self.allocator.lock();
        let first = allocator.allocate(&desc);
        let Err(AllocationError::OutOfMemory) = first else { return first };
        let location = if desc.location == Location::GpuOnly { Location::Unknown } else { desc.location };
        let of_type = |index: usize| {
            let requirements =
                desc.requirements.memory_type_bits(desc.requirements.memory_type_bits & 1 << index);
            allocator.allocate(&AllocationCreateDesc { requirements, location, ..desc.clone() }).ok()
        };
        // These need features that are not enabled, or have no memory behind them.
        let special = Flags::PROTECTED | Flags::LAZILY_ALLOCATED | Flags::DEVICE_COHERENT_AMD;
        let memory = self.memory_properties();
        let types = memory
            .memory_types_as_slice()
            .iter()
            .enumerate()
            .filter(|it| !it.1.property_flags.intersects(special));
        let other = types.map(|it| it.0).find_map(of_type).ok_or(AllocationError::OutOfMemory)?;
        if self.info().kind == "discrete"
            && location == Location::Unknown
            && !other.memory_properties().contains(Flags::DEVICE_LOCAL)
        {
            self.overflows.call_once(|| {
                log::warn!(
                    "the GPU's own memory is full, so some of the scene is in the system's, which is slower"
                )
            });
        }
        Ok(other)
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.device.retire(Garbage::Memory(std::mem::take(&mut self.allocation)));
    }
}

/// A buffer that allows every use on every queue. Unlike for an image, that costs nothing.
pub struct Buffer {
    handle: Owned<vk::Buffer>,
    pub address: u64,
    pub bytes: u64,
    memory: Option<Memory>,
}

impl Buffer {
    /// A buffer with memory of its own. Memory that the CPU can see is always coherent.
    pub fn new(device: &Arc<Device>, name: &str, bytes: u64, location: Location) -> Result<Self> {
        let memory = Memory::new(device, name, Self::requirements(device, bytes), location, true)?;
        let buffer = Self::placed(device, name, bytes, &memory, 0)?;
        Ok(Self { memory: Some(memory), ..buffer })
    }

    /// A buffer in memory that the caller keeps alive.
    pub fn placed(
        device: &Arc<Device>,
        name: &str,
        bytes: u64,
        memory: &Memory,
        offset: u64,
    ) -> Result<Self> {
        let families = device.families(u8::MAX);
        // SAFETY: the create info refers only to `families`.
        let raw = unsafe { device.raw.create_buffer(&create_info(device, bytes, &families), None) };
        let handle = Owned::new(device, raw.during("creating a buffer")?, name);
        let (memory, offset) = memory.at(offset);
        // SAFETY: the range meets `requirements`, and the allocator enables addresses on all memory.
        let address = unsafe {
            device.raw.bind_buffer_memory(handle.raw(), memory, offset).during("binding a buffer")?;
            device.raw.get_buffer_device_address(&vk::BufferDeviceAddressInfo::default().buffer(handle.raw()))
        };
        Ok(Self { handle, address, bytes, memory: None })
    }

    pub fn requirements(device: &Device, bytes: u64) -> vk::MemoryRequirements {
        let families = device.families(u8::MAX);
        let info = create_info(device, bytes, &families);
        let mut out = vk::MemoryRequirements2::default();
        let query = vk::DeviceBufferMemoryRequirements::default().create_info(&info);
        // SAFETY: a query with a valid create info.
        unsafe { device.raw.get_device_buffer_memory_requirements(&query, &mut out) };
        // Shaders assume this alignment of every buffer's address.
        out.memory_requirements.alignment(out.memory_requirements.alignment.max(16))
    }

    pub fn raw(&self) -> vk::Buffer {
        self.handle.raw()
    }

    /// The contents of a buffer that the CPU can see. The caller keeps the GPU away meanwhile.
    pub fn mapped(&mut self) -> &mut [u8] {
        let mapped = self.memory.as_mut().and_then(|memory| memory.allocation.mapped_slice_mut());
        &mut mapped.expect("the buffer is in host-visible memory")[..self.bytes as usize]
    }
}

fn create_info<'a>(device: &Device, bytes: u64, families: &'a [u32]) -> vk::BufferCreateInfo<'a> {
    use vk::BufferUsageFlags as Use;
    let shaders = Use::STORAGE_BUFFER | Use::UNIFORM_BUFFER | Use::SHADER_DEVICE_ADDRESS;
    let draws = Use::VERTEX_BUFFER | Use::INDEX_BUFFER | Use::INDIRECT_BUFFER;
    let rays =
        Use::ACCELERATION_STRUCTURE_STORAGE_KHR | Use::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR;
    let rays = if device.has_ray_queries() { rays } else { Use::empty() };
    vk::BufferCreateInfo::default()
        .size(bytes)
        .usage(shaders | draws | rays | Use::TRANSFER_SRC | Use::TRANSFER_DST)
        .sharing_mode(sharing_mode(families))
        .queue_family_indices(families)
}

/// What the CPU writes for one frame. Any part of it can be bound as a shader's parameter block.
pub struct ParamsBuffer {
    pub buffer: Buffer,
    pub(super) set: vk::DescriptorSet,
    _pool: Owned<vk::DescriptorPool>,
}

impl ParamsBuffer {
    pub fn new(device: &Arc<Device>, bytes: u64) -> Result<Self> {
        // The block has a fixed range, which must fit wherever it starts.
        let buffer = Buffer::new(device, "frame data", bytes + MAX_PARAMS_BYTES, Location::CpuToGpu)?;
        let kind = vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC;
        let (pool, set) = allocate_set(device, device.set_layouts[1], &[(kind, 1)], Default::default())?;
        let block = [vk::DescriptorBufferInfo::default().buffer(buffer.raw()).range(MAX_PARAMS_BYTES)];
        let write = vk::WriteDescriptorSet::default().dst_set(set).descriptor_type(kind).buffer_info(&block);
        // SAFETY: the set is new, so nothing else uses it.
        unsafe { device.raw.update_descriptor_sets(&[write], &[]) };
        Ok(Self { buffer, set, _pool: Owned::new(device, pool, "frame data") })
    }

    pub fn capacity(&self) -> u64 {
        self.buffer.bytes - MAX_PARAMS_BYTES
    }
}
