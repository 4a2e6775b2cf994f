//! Physical devices: what the renderer needs of one, what each lacks, and which to take.

use std::ffi::{CStr, CString};

use ash::{khr, vk};

use super::formats;
use super::instance::Instance;
use super::queue::{MAX_HW_QUEUES, Queue};
use super::result::During;
use super::set_layout::{Binding, TABLES};
use crate::{Error, Result};

/// A Vulkan device of this machine.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Its place in [`devices`], by which it can be chosen.
    pub index: usize,
    /// Its name, by any part of which it can be chosen.
    pub name: String,
    /// `discrete`, `integrated`, `virtual`, `software` or `other`.
    pub kind: &'static str,
    /// The Vulkan version that it supports.
    pub vulkan: String,
    /// The kinds of queue that it runs side by side.
    pub queues: Vec<&'static str>,
    /// What the renderer needs and the device lacks, in the specification's words. Empty if it is fit.
    pub lacks: Vec<String>,
}

/// Lists this machine's Vulkan devices, fit or not.
pub fn devices() -> Result<Vec<DeviceInfo>> {
    Ok(Adapter::all(&Instance::new(false, &[])?, None)?.into_iter().map(|adapter| adapter.info).collect())
}

pub const RAY_QUERY_EXTENSIONS: [&CStr; 3] =
    [khr::ray_query::NAME, khr::acceleration_structure::NAME, khr::deferred_host_operations::NAME];
pub(super) const PRESENT_WAIT_EXTENSIONS: [&CStr; 2] = [khr::present_id::NAME, khr::present_wait::NAME];

/// Kinds of device, best first.
const KINDS: [(vk::PhysicalDeviceType, &str); 4] = [
    (vk::PhysicalDeviceType::DISCRETE_GPU, "discrete"),
    (vk::PhysicalDeviceType::INTEGRATED_GPU, "integrated"),
    (vk::PhysicalDeviceType::VIRTUAL_GPU, "virtual"),
    (vk::PhysicalDeviceType::CPU, "software"),
];

#[derive(Default)]
pub struct DeviceFeatures {
    pub v10: vk::PhysicalDeviceFeatures,
    pub v12: vk::PhysicalDeviceVulkan12Features<'static>,
    pub v13: vk::PhysicalDeviceVulkan13Features<'static>,
}

/// One list gives both the features to enable and the check for them.
macro_rules! required_features {
    ($($version:ident: [$($feature:ident),+ $(,)?]),+ $(,)?) => {
        impl DeviceFeatures {
            pub fn required() -> Self {
                let mut features = Self::default();
                $($(features.$version.$feature = vk::TRUE;)+)+
                features
            }

            fn missing(&self) -> Vec<String> {
                let all = [$($((stringify!($feature), self.$version.$feature),)+)+];
                all.iter().filter(|(_, has)| *has == vk::FALSE).map(|(name, _)| camel_case(name)).collect()
            }
        }
    };
}

required_features! {
    v10: [
        depth_clamp, draw_indirect_first_instance, full_draw_index_uint32, independent_blend, multi_draw_indirect, sampler_anisotropy,
        shader_sampled_image_array_dynamic_indexing, shader_storage_image_array_dynamic_indexing,
        shader_storage_image_write_without_format, shader_int64, shader_clip_distance,
    ],
    v12: [
        buffer_device_address, descriptor_binding_partially_bound, descriptor_binding_sampled_image_update_after_bind,
        descriptor_binding_update_unused_while_pending,
        host_query_reset, runtime_descriptor_array, scalar_block_layout,
        shader_sampled_image_array_non_uniform_indexing, timeline_semaphore,
    ],
    v13: [
        dynamic_rendering, maintenance4, shader_demote_to_helper_invocation, shader_terminate_invocation,
        synchronization2,
    ],
}

fn camel_case(snake_case: &str) -> String {
    let mut words = snake_case.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..])
}

/// A queue family that the renderer uses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QueueFamily {
    pub index: u32,
    pub timestamp_bits: u32,
}

#[derive(Clone)]
pub struct Adapter {
    pub raw: vk::PhysicalDevice,
    pub info: DeviceInfo,
    pub properties: vk::PhysicalDeviceProperties,
    /// By [`Queue`], where the device has a family for that work alone.
    pub families: [Option<QueueFamily>; MAX_HW_QUEUES],
    pub has_blocks: bool,
    pub has_statistics: bool,
    pub has_wide_atomics: bool,
    pub has_draw_counts: bool,
    pub has_ray_queries: bool,
    /// Whether it can say when a frame has reached the display.
    pub has_present_wait: bool,
    extensions: Vec<CString>,
}

impl Adapter {
    /// The device that `wanted` names by index or part of its name, or else the best fit one.
    pub fn choose(
        instance: &Instance,
        wanted: Option<&str>,
        surface: Option<vk::SurfaceKHR>,
    ) -> Result<Self> {
        let mut all = Self::all(instance, surface)?;
        let infos: Vec<_> = all.iter().map(|adapter| &adapter.info).collect();
        let index = choose(&infos, wanted)?;
        if wanted.is_none() {
            passed_over(&infos, index).for_each(|warning| log::warn!("{warning}"));
        }
        Ok(all.swap_remove(index))
    }

    pub fn has_extension(&self, name: &CStr) -> bool {
        self.extensions.iter().any(|known| known.as_c_str() == name)
    }

    fn all(instance: &Instance, surface: Option<vk::SurfaceKHR>) -> Result<Vec<Self>> {
        // SAFETY: a query of a live instance.
        let devices = match unsafe { instance.raw.enumerate_physical_devices() } {
            // The loader's way of saying that no driver found any hardware.
            Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
            other => other.during("listing devices")?,
        };
        devices
            .into_iter()
            .enumerate()
            .map(|(index, raw)| Self::inspect(instance, index, raw, surface))
            .collect()
    }

    fn inspect(
        instance: &Instance,
        index: usize,
        raw: vk::PhysicalDevice,
        surface: Option<vk::SurfaceKHR>,
    ) -> Result<Self> {
        // SAFETY: queries of a device that this instance listed.
        let (features, properties, families, extensions) = unsafe {
            (
                instance.raw.get_physical_device_features(raw),
                instance.raw.get_physical_device_properties(raw),
                instance.raw.get_physical_device_queue_family_properties(raw),
                instance
                    .raw
                    .enumerate_device_extension_properties(raw)
                    .during("listing device extensions")?,
            )
        };
        let families = pick_families(&families, |family| {
            surface.is_none_or(|surface| {
                // SAFETY: the surface belongs to this instance, and the family to this device.
                unsafe {
                    instance.surfaces().get_physical_device_surface_support(raw, family, surface) == Ok(true)
                }
            })
        });
        let version = properties.api_version;
        let info = DeviceInfo {
            index,
            name: properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(),
            kind: KINDS
                .iter()
                .find(|(kind, _)| *kind == properties.device_type)
                .map_or("other", |kind| kind.1),
            vulkan: format!("{}.{}", vk::api_version_major(version), vk::api_version_minor(version)),
            queues: Queue::ALL
                .iter()
                .filter(|&&q| families[q as usize].is_some())
                .map(|q| q.name())
                .collect(),
            lacks: if version < vk::API_VERSION_1_3 {
                vec!["Vulkan 1.3".into()]
            } else {
                lacks(instance, raw)
            },
        };
        let extensions =
            extensions.iter().filter_map(|e| Some(e.extension_name_as_c_str().ok()?.into())).collect();
        let has_blocks = features.texture_compression_bc == vk::TRUE;
        let optional =
            if info.lacks.is_empty() { optional_features(instance, raw) } else { Default::default() };
        let [has_wide_atomics, has_draw_counts] =
            [optional.shader_buffer_int64_atomics, optional.draw_indirect_count].map(|it| it == vk::TRUE);
        let mut adapter = Self {
            raw,
            info,
            properties,
            families,
            has_blocks,
            has_statistics: features.pipeline_statistics_query == vk::TRUE,
            has_wide_atomics,
            has_draw_counts,
            has_ray_queries: false,
            has_present_wait: false,
            extensions,
        };
        adapter.has_ray_queries = adapter.info.lacks.is_empty()
            && RAY_QUERY_EXTENSIONS.iter().all(|name| adapter.has_extension(name))
            && has_ray_query_features(instance, raw);
        adapter.has_present_wait = surface.is_some()
            && adapter.info.lacks.is_empty()
            && PRESENT_WAIT_EXTENSIONS.iter().all(|name| adapter.has_extension(name))
            && has_present_wait_features(instance, raw);
        if families[0].is_none() {
            let presents = if surface.is_some() { " that presents to this window" } else { "" };
            adapter.info.lacks.push(format!("a graphics queue{presents}"));
        }
        if surface.is_some() && !adapter.has_extension(khr::swapchain::NAME) {
            adapter.info.lacks.push("VK_KHR_swapchain".into());
        }
        Ok(adapter)
    }
}

fn optional_features(
    instance: &Instance,
    device: vk::PhysicalDevice,
) -> vk::PhysicalDeviceVulkan12Features<'static> {
    let mut features = vk::PhysicalDeviceVulkan12Features::default();
    let mut all = vk::PhysicalDeviceFeatures2::default().push_next(&mut features);
    // SAFETY: the caller has checked the device's version.
    unsafe { instance.raw.get_physical_device_features2(device, &mut all) };
    features
}

fn has_present_wait_features(instance: &Instance, device: vk::PhysicalDevice) -> bool {
    let mut ids = vk::PhysicalDevicePresentIdFeaturesKHR::default();
    let mut waits = vk::PhysicalDevicePresentWaitFeaturesKHR::default();
    let mut all = vk::PhysicalDeviceFeatures2::default().push_next(&mut ids).push_next(&mut waits);
    // SAFETY: the caller has checked the device's extensions.
    unsafe { instance.raw.get_physical_device_features2(device, &mut all) };
    ids.present_id == vk::TRUE && waits.present_wait == vk::TRUE
}

fn has_ray_query_features(instance: &Instance, device: vk::PhysicalDevice) -> bool {
    let mut queries = vk::PhysicalDeviceRayQueryFeaturesKHR::default();
    let mut structures = vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default();
    let mut all = vk::PhysicalDeviceFeatures2::default().push_next(&mut queries).push_next(&mut structures);
    // SAFETY: the caller has checked the device's extensions.
    unsafe { instance.raw.get_physical_device_features2(device, &mut all) };
    queries.ray_query == vk::TRUE && structures.acceleration_structure == vk::TRUE
}

/// What a Vulkan 1.3 device lacks.
fn lacks(instance: &Instance, device: vk::PhysicalDevice) -> Vec<String> {
    let mut features = DeviceFeatures::default();
    let mut subgroups = vk::PhysicalDeviceSubgroupProperties::default();
    let mut tables = vk::PhysicalDeviceDescriptorIndexingProperties::default();
    let mut all =
        vk::PhysicalDeviceFeatures2::default().push_next(&mut features.v12).push_next(&mut features.v13);
    // SAFETY: the device's version covers every structure in both chains.
    unsafe {
        instance.raw.get_physical_device_features2(device, &mut all);
        let mut properties =
            vk::PhysicalDeviceProperties2::default().push_next(&mut subgroups).push_next(&mut tables);
        instance.raw.get_physical_device_properties2(device, &mut properties);
    }
    features.v10 = all.features;
    let mut lacks = features.missing();
    let operations = vk::SubgroupFeatureFlags::VOTE
        | vk::SubgroupFeatureFlags::BALLOT
        | vk::SubgroupFeatureFlags::ARITHMETIC;
    if !subgroups.supported_operations.contains(operations)
        || !subgroups.supported_stages.contains(vk::ShaderStageFlags::FRAGMENT)
    {
        lacks.push("subgroup votes, ballots and arithmetic in fragment shaders".into());
    }
    // A combined image of a task counts against both limits.
    let count = |kind| {
        Binding::ALL.map(Binding::descriptors).iter().filter(|it| it.0 == kind).map(|it| it.1).sum::<u32>()
    };
    let own = count(vk::DescriptorType::COMBINED_IMAGE_SAMPLER);
    let limits = [
        (
            "maxPerStageDescriptorUpdateAfterBindSampledImages",
            tables.max_per_stage_descriptor_update_after_bind_sampled_images,
            TABLES[0].1 + own,
        ),
        (
            "maxPerStageDescriptorUpdateAfterBindSamplers",
            tables.max_per_stage_descriptor_update_after_bind_samplers,
            TABLES[1].1 + own,
        ),
        (
            "maxPerStageDescriptorUpdateAfterBindStorageImages",
            tables.max_per_stage_descriptor_update_after_bind_storage_images,
            count(vk::DescriptorType::STORAGE_IMAGE),
        ),
    ];
    let too_low = limits.into_iter().filter(|it| it.1 < it.2);
    lacks.extend(too_low.map(|(name, _, needed)| format!("{name} of {needed}")));
    // SAFETY: a query of a device that this instance listed.
    let of_format = |format| unsafe { instance.raw.get_physical_device_format_properties(device, format) };
    lacks.extend(formats::lacks(|format| of_format(format).optimal_tiling_features));
    lacks
}

fn pick_families(
    families: &[vk::QueueFamilyProperties],
    presents: impl Fn(u32) -> bool,
) -> [Option<QueueFamily>; MAX_HW_QUEUES] {
    use vk::QueueFlags as Can;
    let find = |with: Can, without: Can, must_present: bool| {
        (0..).zip(families).find_map(|(index, family)| {
            let fits = family.queue_flags.contains(with) && !family.queue_flags.intersects(without);
            (fits && (!must_present || presents(index)))
                .then_some(QueueFamily { index, timestamp_bits: family.timestamp_valid_bits })
        })
    };
    let engines = Can::VIDEO_DECODE_KHR | Can::VIDEO_ENCODE_KHR | Can::OPTICAL_FLOW_NV;
    [
        find(Can::GRAPHICS | Can::COMPUTE, Can::empty(), true),
        find(Can::COMPUTE, Can::GRAPHICS, false),
        find(Can::TRANSFER, Can::GRAPHICS | Can::COMPUTE | engines, false),
    ]
}

fn choose(devices: &[&DeviceInfo], wanted: Option<&str>) -> Result<usize> {
    let is_wanted = |device: &DeviceInfo| match wanted.map(|text| (text, text.parse::<usize>())) {
        None => true,
        Some((_, Ok(index))) if index < devices.len() => device.index == index,
        Some((text, _)) => device.name.to_lowercase().contains(&text.to_lowercase()),
    };
    let rank =
        |device: &DeviceInfo| KINDS.iter().position(|kind| kind.1 == device.kind).unwrap_or(KINDS.len());
    let candidates: Vec<_> = devices.iter().filter(|device| is_wanted(device)).collect();
    if let Some(best) =
        candidates.iter().filter(|device| device.lacks.is_empty()).min_by_key(|device| rank(device))
    {
        return Ok(best.index);
    }
    Err(Error::NoDevice(match wanted {
        _ if devices.is_empty() => "no Vulkan device was found".into(),
        Some(text) if candidates.is_empty() => {
            let names: Vec<_> =
                devices.iter().map(|device| format!("{}: {}", device.index, device.name)).collect();
            format!("no device matches '{text}'; there are {}", names.join(", "))
        }
        _ => {
            let reasons =
                candidates.iter().map(|device| format!("{} lacks {}", device.name, device.lacks.join(", ")));
            format!("no fit device: {}", reasons.collect::<Vec<_>>().join("; "))
        }
    }))
}

/// Why each GPU was not taken, if the software driver was.
fn passed_over(devices: &[&DeviceInfo], chosen: usize) -> impl Iterator<Item = String> {
    let chosen = devices[chosen];
    let unfit = devices
        .iter()
        .filter(|it| chosen.kind == "software" && it.kind != "software" && !it.lacks.is_empty());
    unfit.map(|DeviceInfo { name, vulkan, lacks, .. }| {
        format!(
            "{name} lacks {}, so {} draws on the CPU, which is very slow. Its driver has Vulkan {vulkan}: update that, \
             which is Mesa or NVIDIA's on Linux, the GPU maker's on Windows, and MoltenVK on macOS",
            lacks.join(", "),
            chosen.name
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn machine() -> Vec<DeviceInfo> {
        let mut old = DeviceFeatures::required();
        old.v12.runtime_descriptor_array = vk::FALSE;
        let devices = [
            ("llvmpipe", "software", vec![]),
            ("Old 580", "discrete", old.missing()),
            ("Iris", "integrated", vec![]),
            ("Radeon 6800", "discrete", vec![]),
        ];
        (0..)
            .zip(devices)
            .map(|(index, (name, kind, lacks))| DeviceInfo {
                index,
                name: name.into(),
                kind,
                vulkan: "1.3".into(),
                queues: vec![],
                lacks,
            })
            .collect()
    }

    fn pick(wanted: Option<&str>) -> Result<usize, String> {
        choose(&Vec::from_iter(&machine()), wanted).map_err(|error| error.to_string())
    }

    #[test]
    fn a_fit_discrete_device_comes_first_unless_another_is_named() {
        assert_eq!(pick(None), Ok(3));
        assert_eq!(pick(Some("0")), Ok(0));
        assert_eq!(pick(Some("iris")), Ok(2));
        assert_eq!(pick(Some("6800")), Ok(3));
    }

    #[test]
    fn a_refusal_says_what_is_lacking_or_what_there_is() {
        assert_eq!(pick(Some("old")), Err("no fit device: Old 580 lacks runtimeDescriptorArray".into()));
        assert!(pick(Some("voodoo")).unwrap_err().contains("there are 0: llvmpipe, 1: Old 580"));
    }

    #[test]
    fn falling_back_on_software_says_why_and_what_to_update() {
        let all = machine();
        let said = Vec::from_iter(passed_over(&[&all[0], &all[1]], 0));
        assert!(
            said.len() == 1
                && said[0].starts_with("Old 580 lacks runtimeDescriptorArray, so llvmpipe")
                && said[0].contains("update")
        );
        assert_eq!(passed_over(&Vec::from_iter(&all), 3).count(), 0);
    }

    #[test]
    fn video_engines_are_not_taken_for_the_transfer_queue() {
        use vk::QueueFlags as Can;
        let families = [Can::GRAPHICS | Can::COMPUTE, Can::TRANSFER | Can::VIDEO_DECODE_KHR, Can::TRANSFER]
            .map(|queue_flags| vk::QueueFamilyProperties { queue_flags, ..Default::default() });
        let picked = pick_families(&families, |_| true).map(|family| family.map(|family| family.index));
        assert_eq!(picked, [Some(0), None, Some(2)]);
    }
}
