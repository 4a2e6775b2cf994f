//! The acceleration structures of `VK_KHR_ray_query`. Shaders reach one by its address.

use std::sync::Arc;

use ash::{khr, vk};

use super::commands::Commands;
use super::device::Device;
use super::memory::{Buffer, Location};
use super::result::During;
use super::retire::Owned;
use crate::Result;

/// The most that a device may ask of a build's scratch memory.
const SCRATCH_ALIGNMENT: u64 = 256;

/// What a structure is built from.
#[derive(Clone, Copy)]
pub enum StructureItems {
    /// Each is three positions in a row.
    Triangles(u32),
    /// Each is a `VkAccelerationStructureInstanceKHR`.
    Instances(u32),
}

pub struct AccelerationStructure {
    handle: Owned<vk::AccelerationStructureKHR>,
    pub address: u64,
    pub buffer: Arc<Buffer>,
    /// What a build needs, with room to align it.
    pub scratch_bytes: u64,
}

impl AccelerationStructure {
    /// With room for so many items. The device must have ray queries.
    pub fn new(device: &Arc<Device>, items: StructureItems) -> Result<Self> {
        let (functions, geometry) = (functions(device), [items.geometry(0)]);
        let (info, mut sizes) = (items.build_info(&geometry), Default::default());
        // SAFETY: a query, which follows no address.
        unsafe {
            let on = vk::AccelerationStructureBuildTypeKHR::DEVICE;
            functions.get_acceleration_structure_build_sizes(on, &info, &[items.count()], &mut sizes);
        }
        let bytes = sizes.acceleration_structure_size;
        let buffer = Arc::new(Buffer::new(device, "acceleration structure", bytes, Location::GpuOnly)?);
        let create =
            vk::AccelerationStructureCreateInfoKHR::default().buffer(buffer.raw()).size(bytes).ty(info.ty);
        // SAFETY: on a device with ray queries, every buffer may hold one.
        let raw = unsafe { functions.create_acceleration_structure(&create, None) };
        let handle =
            Owned::new(device, raw.during("creating an acceleration structure")?, "acceleration structure");
        let query =
            vk::AccelerationStructureDeviceAddressInfoKHR::default().acceleration_structure(handle.raw());
        // SAFETY: it has just been created, in a buffer that has memory.
        let address = unsafe { functions.get_acceleration_structure_device_address(&query) };
        Ok(Self { handle, address, buffer, scratch_bytes: sizes.build_scratch_size + SCRATCH_ALIGNMENT })
    }

    pub fn raw(&self) -> vk::AccelerationStructureKHR {
        self.handle.raw()
    }
}

impl StructureItems {
    fn count(self) -> u32 {
        let (Self::Triangles(count) | Self::Instances(count)) = self;
        count
    }

    fn geometry(self, device_address: u64) -> vk::AccelerationStructureGeometryKHR<'static> {
        let (data, geometry) = (
            vk::DeviceOrHostAddressConstKHR { device_address },
            vk::AccelerationStructureGeometryKHR::default(),
        );
        match self {
            Self::Triangles(count) => {
                let triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
                    .vertex_format(vk::Format::R32G32B32_SFLOAT)
                    .vertex_data(data)
                    .vertex_stride(12)
                    .max_vertex(3 * count - 1)
                    .index_type(vk::IndexType::NONE_KHR);
                geometry
                    .geometry_type(vk::GeometryTypeKHR::TRIANGLES)
                    .flags(vk::GeometryFlagsKHR::OPAQUE)
                    .geometry(vk::AccelerationStructureGeometryDataKHR { triangles })
            }
            Self::Instances(_) => {
                let instances = vk::AccelerationStructureGeometryInstancesDataKHR::default().data(data);
                geometry
                    .geometry_type(vk::GeometryTypeKHR::INSTANCES)
                    .geometry(vk::AccelerationStructureGeometryDataKHR { instances })
            }
        }
    }

    fn build_info<'a>(
        self,
        geometry: &'a [vk::AccelerationStructureGeometryKHR<'a>],
    ) -> vk::AccelerationStructureBuildGeometryInfoKHR<'a> {
        let level = match self {
            Self::Triangles(_) => vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL,
            Self::Instances(_) => vk::AccelerationStructureTypeKHR::TOP_LEVEL,
        };
        vk::AccelerationStructureBuildGeometryInfoKHR::default()
            .ty(level)
            .flags(vk::BuildAccelerationStructureFlagsKHR::PREFER_FAST_TRACE)
            .mode(vk::BuildAccelerationStructureModeKHR::BUILD)
            .geometries(geometry)
    }
}

impl Commands<'_> {
    /// From the items at one address, with scratch memory at another.
    pub fn build_structure(
        &self,
        target: vk::AccelerationStructureKHR,
        items: StructureItems,
        from: u64,
        scratch: u64,
    ) {
        let geometry = [items.geometry(from)];
        let scratch =
            vk::DeviceOrHostAddressKHR { device_address: scratch.next_multiple_of(SCRATCH_ALIGNMENT) };
        let info = items.build_info(&geometry).dst_acceleration_structure(target).scratch_data(scratch);
        let range = [vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(items.count())];
        // SAFETY: the buffer is recording, and the structure was made for at least so many items.
        unsafe { functions(self.device).cmd_build_acceleration_structures(self.raw, &[info], &[&range]) };
    }
}

fn functions(device: &Device) -> &khr::acceleration_structure::Device {
    device.acceleration.as_ref().expect("only a device with ray queries is given structures")
}
