//! Vulkan's results as ours.

use super::vk;
use crate::{Error, Result};

/// Turns a Vulkan result into ours.
pub(super) trait During<T> {
    /// `action` completes the sentence "… failed while".
    fn during(self, action: &str) -> Result<T>;
}

impl<T> During<T> for ash::prelude::VkResult<T> {
    fn during(self, action: &str) -> Result<T> {
        self.map_err(|code| match code {
            // A new surface may call for another queue or another device, so it takes the same way back.
            vk::Result::ERROR_DEVICE_LOST | vk::Result::ERROR_SURFACE_LOST_KHR => Error::DeviceLost,
            vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY => {
                Error::OutOfMemory(format!("{code:?} while {action}"))
            }
            _ => Error::System(format!("Vulkan failed with {code:?} while {action}")),
        })
    }
}
