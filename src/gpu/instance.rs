//! The Vulkan loader and instance, and the validation layer's messages.

use std::ffi::{CStr, c_char, c_void};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ash::{ext, khr, vk};

use super::loader;
use super::result::During;
use crate::{Error, Result};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

/// Counts validation messages. It outlives the instance, so that messages about teardown count too.
#[derive(Clone, Default)]
pub struct ValidationCount(Arc<AtomicUsize>);

impl ValidationCount {
    pub fn check(&self) -> Result<()> {
        match self.0.load(Ordering::Relaxed) {
            0 => Ok(()),
            count => Err(Error::Validation(count)),
        }
    }
}

pub struct Instance {
    pub raw: ash::Instance,
    pub entry: ash::Entry,
    pub has_debug_utils: bool,
    pub messages: ValidationCount,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
}

impl Instance {
    pub fn new(validate: bool, surface_extensions: &[*const c_char]) -> Result<Self> {
        puffin::profile_function!();
        let entry = loader::load()?;
        // SAFETY: a query without arguments.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None) }
            .during("listing instance extensions")?;
        let offers = |name| offered.iter().any(|known| known.extension_name_as_c_str() == Ok(name));

        let mut extensions = surface_extensions.to_vec();
        let mut flags = vk::InstanceCreateFlags::empty();
        let has_debug_utils = validate || offers(ext::debug_utils::NAME);
        if has_debug_utils {
            extensions.push(ext::debug_utils::NAME.as_ptr());
        }
        if !surface_extensions.is_empty() && offers(ext::swapchain_colorspace::NAME) {
            extensions.push(ext::swapchain_colorspace::NAME.as_ptr());
        }
        if offers(khr::portability_enumeration::NAME) {
            extensions.push(khr::portability_enumeration::NAME.as_ptr());
            flags |= vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }

        let application =
            vk::ApplicationInfo::default().engine_name(c"Emberline").api_version(vk::API_VERSION_1_3);
        let layers = [VALIDATION_LAYER.as_ptr()];
        let mut checks = vk::ValidationFeaturesEXT::default()
            .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
        let mut info = vk::InstanceCreateInfo::default().application_info(&application).flags(flags);
        if validate {
            extensions.push(ext::validation_features::NAME.as_ptr());
            info = info.enabled_layer_names(&layers).push_next(&mut checks);
        }
        // SAFETY: every pointer in `info` refers to a local or to a static string.
        let create = || unsafe { entry.create_instance(&info.enabled_extension_names(&extensions), None) };
        let raw = match loader::changing_devices(create) {
            Err(vk::Result::ERROR_LAYER_NOT_PRESENT) => Err(Error::System(
                "validation needs VK_LAYER_KHRONOS_validation, from the Vulkan SDK or your distribution"
                    .into(),
            )),
            Err(vk::Result::ERROR_INCOMPATIBLE_DRIVER) => {
                Err(Error::NoDevice("no Vulkan driver is installed".into()))
            }
            other => other.during("creating the instance"),
        }?;

        let mut instance =
            Self { raw, entry, has_debug_utils, messages: ValidationCount::default(), messenger: None };
        if validate {
            instance.listen()?;
        }
        Ok(instance)
    }

    fn listen(&mut self) -> Result<()> {
        use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(on_message))
            .user_data(Arc::as_ptr(&self.messages.0).cast_mut().cast());
        let debug = ext::debug_utils::Instance::new(&self.entry, &self.raw);
        // SAFETY: the counter behind `user_data` is dropped only after the messenger is destroyed.
        let messenger = unsafe { debug.create_debug_utils_messenger(&info, None) };
        self.messenger = Some(messenger.during("starting validation")?);
        Ok(())
    }

    pub fn surfaces(&self) -> khr::surface::Instance {
        khr::surface::Instance::new(&self.entry, &self.raw)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: devices and surfaces hold the instance, so they have already been destroyed.
        unsafe {
            if let Some(messenger) = self.messenger {
                ext::debug_utils::Instance::new(&self.entry, &self.raw)
                    .destroy_debug_utils_messenger(messenger, None);
            }
            loader::changing_devices(|| self.raw.destroy_instance(None));
        }
    }
}

unsafe extern "system" fn on_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    count: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data, and `count` is the counter that `listen` registered.
    let (message, count) = unsafe { ((*data).message_as_c_str(), &*count.cast::<AtomicUsize>()) };
    count.fetch_add(1, Ordering::Relaxed);
    log::warn!("{}", message.unwrap_or_default().to_string_lossy());
    vk::FALSE
}
