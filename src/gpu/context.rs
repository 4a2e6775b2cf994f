//! The logical device and the one pipeline layout: all that it takes to create a pipeline.

use std::ffi::{CStr, CString};
use std::sync::Arc;

use ash::{ext, khr, vk};

use super::adapter::{Adapter, DeviceFeatures, DeviceInfo, PRESENT_WAIT_EXTENSIONS, RAY_QUERY_EXTENSIONS};
use super::instance::Instance;
use super::loader;
use super::result::During;
use super::set_layout::{Binding, TABLES};
use crate::Result;

/// Kept apart from [`Device`](super::Device) because a register audit uses drivers that cannot run work.
pub struct Context {
    pub(super) raw: ash::Device,
    pub(super) adapter: Adapter,
    pub(super) debug: Option<ext::debug_utils::Device>,
    pub(super) acceleration: Option<khr::acceleration_structure::Device>,
    /// The bindless table, the parameter block, and the images of a task.
    pub(super) set_layouts: [vk::DescriptorSetLayout; 3],
    pub(super) pipeline_layout: vk::PipelineLayout,
    pub(super) instance: Arc<Instance>,
}

/// What a context is for, beyond drawing offscreen.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Offscreen,
    Present,
    /// Asks the driver what it made of each pipeline.
    Inspect,
}

impl Context {
    pub(super) fn new(instance: Arc<Instance>, adapter: Adapter, purpose: Purpose) -> Result<Self> {
        puffin::profile_function!();
        let queues: Vec<_> = (adapter.families.iter().flatten())
            .map(|family| {
                vk::DeviceQueueCreateInfo::default().queue_family_index(family.index).queue_priorities(&[1.0])
            })
            .collect();
        let mut extensions = Vec::new();
        let optional = [khr::portability_subset::NAME, ext::memory_budget::NAME];
        extensions
            .extend(optional.iter().filter(|name| adapter.has_extension(name)).map(|name| name.as_ptr()));
        let mut features = DeviceFeatures::required();
        features.v10.texture_compression_bc = adapter.has_blocks.into();
        features.v10.pipeline_statistics_query = adapter.has_statistics.into();
        features.v12.shader_buffer_int64_atomics = adapter.has_wide_atomics.into();
        features.v12.draw_indirect_count = adapter.has_draw_counts.into();
        let mut executables = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
            .pipeline_executable_info(true);
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_features(&features.v10)
            .push_next(&mut features.v12)
            .push_next(&mut features.v13);
        // What such a device can do, such as swizzles and mip bias, is forbidden unless it is asked for.
        let mut portability = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        if adapter.has_extension(khr::portability_subset::NAME) {
            let mut query = vk::PhysicalDeviceFeatures2::default().push_next(&mut portability);
            // SAFETY: a query of an adapter that has the extension.
            unsafe { instance.raw.get_physical_device_features2(adapter.raw, &mut query) };
            info = info.push_next(&mut portability);
        }
        let mut queries = vk::PhysicalDeviceRayQueryFeaturesKHR::default().ray_query(true);
        let mut structures =
            vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default().acceleration_structure(true);
        if adapter.has_ray_queries {
            extensions.extend(RAY_QUERY_EXTENSIONS.map(CStr::as_ptr));
            info = info.push_next(&mut queries).push_next(&mut structures);
        }
        let mut present_ids = vk::PhysicalDevicePresentIdFeaturesKHR::default().present_id(true);
        let mut present_waits = vk::PhysicalDevicePresentWaitFeaturesKHR::default().present_wait(true);
        if adapter.has_present_wait && purpose == Purpose::Present {
            extensions.extend(PRESENT_WAIT_EXTENSIONS.map(CStr::as_ptr));
            info = info.push_next(&mut present_ids).push_next(&mut present_waits);
        }
        match purpose {
            Purpose::Offscreen => {}
            Purpose::Present => extensions.push(khr::swapchain::NAME.as_ptr()),
            Purpose::Inspect => {
                extensions.push(khr::pipeline_executable_properties::NAME.as_ptr());
                info = info.push_next(&mut executables);
            }
        }
        // SAFETY: the adapter was checked for these features, families and extensions.
        let raw = loader::changing_devices(|| unsafe {
            instance.raw.create_device(adapter.raw, &info.enabled_extension_names(&extensions), None)
        })
        .during("creating the device")?;
        let debug = instance.has_debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &raw));
        let acceleration =
            adapter.has_ray_queries.then(|| khr::acceleration_structure::Device::new(&instance.raw, &raw));
        let (set_layouts, pipeline_layout) = Default::default();
        let mut context = Self { raw, adapter, debug, acceleration, set_layouts, pipeline_layout, instance };
        context.create_layouts().during("creating the pipeline layout")?;
        Ok(context)
    }

    fn create_layouts(&mut self) -> ash::prelude::VkResult<()> {
        use vk::{
            DescriptorBindingFlags as Flag, DescriptorSetLayoutCreateFlags as SetFlag,
            ShaderStageFlags as Stage,
        };
        let live = Flag::PARTIALLY_BOUND | Flag::UPDATE_AFTER_BIND | Flag::UPDATE_UNUSED_WHILE_PENDING;
        let any = Stage::VERTEX | Stage::FRAGMENT | Stage::COMPUTE;
        let sets = [
            (TABLES.map(|table| (table, any)).to_vec(), live, SetFlag::UPDATE_AFTER_BIND_POOL),
            (vec![((vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC, 1), any)], Flag::empty(), SetFlag::empty()),
            // It is never updated after binding, but the flag brings the larger limits. Without it Metal has 16 samplers.
            (
                Binding::ALL.map(|it| (it.descriptors(), it.stages())).to_vec(),
                Flag::PARTIALLY_BOUND,
                SetFlag::UPDATE_AFTER_BIND_POOL,
            ),
        ];
        for (layout, (arrays, flags, set_flags)) in self.set_layouts.iter_mut().zip(sets) {
            let bindings: Vec<_> = (0..)
                .zip(&arrays)
                .map(|(index, &((kind, count), stages))| {
                    let binding = vk::DescriptorSetLayoutBinding::default().stage_flags(stages);
                    binding.binding(index).descriptor_type(kind).descriptor_count(count)
                })
                .collect();
            let flags = vec![flags; arrays.len()];
            let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
            let info = vk::DescriptorSetLayoutCreateInfo::default()
                .flags(set_flags)
                .bindings(&bindings)
                .push_next(&mut flags);
            // SAFETY: the counts are within the limits that come with the required features.
            *layout = unsafe { self.raw.create_descriptor_set_layout(&info, None) }?;
        }
        let clip_plane =
            [vk::PushConstantRange { stage_flags: vk::ShaderStageFlags::VERTEX, offset: 0, size: 16 }];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&self.set_layouts)
            .push_constant_ranges(&clip_plane);
        // SAFETY: the set layouts have just been created.
        self.pipeline_layout = unsafe { self.raw.create_pipeline_layout(&info, None) }?;
        Ok(())
    }

    pub fn info(&self) -> &DeviceInfo {
        &self.adapter.info
    }

    /// Whether shaders have atomics of 64 bits.
    pub fn has_wide_atomics(&self) -> bool {
        self.adapter.has_wide_atomics
    }

    pub fn has_statistics(&self) -> bool {
        self.adapter.has_statistics
    }

    pub fn has_ray_queries(&self) -> bool {
        self.adapter.has_ray_queries
    }

    /// Whether the CPU does the work.
    pub fn is_software(&self) -> bool {
        self.adapter.properties.device_type == vk::PhysicalDeviceType::CPU
    }

    /// Without `drawIndirectCount`, every draw that there is room for is made, so the unused ones must have no instances.
    pub fn has_draw_counts(&self) -> bool {
        self.adapter.has_draw_counts
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.adapter.properties.limits
    }

    pub(super) fn memory_properties(&self) -> vk::PhysicalDeviceMemoryProperties {
        // SAFETY: a query of a live adapter.
        unsafe { self.instance.raw.get_physical_device_memory_properties(self.adapter.raw) }
    }

    /// Names an object for RenderDoc and for validation messages.
    pub(super) fn name(&self, object: impl vk::Handle, name: &str) {
        if let (Some(debug), Ok(name)) = (&self.debug, CString::new(name)) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&name);
            // SAFETY: callers name an object that they have just created and not yet shared.
            let _ = loader::searching_devices(|| unsafe { debug.set_debug_utils_object_name(&info) });
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: every other object holds the context, so only these remain. Null handles are allowed.
        unsafe {
            self.raw.destroy_pipeline_layout(self.pipeline_layout, None);
            for layout in self.set_layouts {
                self.raw.destroy_descriptor_set_layout(layout, None);
            }
            loader::changing_devices(|| self.raw.destroy_device(None));
        }
    }
}
