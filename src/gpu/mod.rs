//! Vulkan through ash and gpu-allocator: devices, queues, memory, the bindless table, the swapchain.
//!
//! This is the crate's `unsafe` boundary. Objects are owned by [`Owned`], which destroys them only
//! after the GPU has passed every submission that could use them. So a raw handle that is copied out
//! of an owner stays valid until the end of the frame in which the owner is dropped.
#![allow(unsafe_code)]

mod adapter;
mod arena;
mod bindless;
mod commands;
mod context;
mod device;
mod display;
mod faults;
mod formats;
mod image;
mod image_set;
mod inspector;
mod instance;
mod loader;
mod memory;
mod pipeline;
mod queue;
mod retire;
mod swapchain;
mod tally;
mod timestamps;
mod upload;

pub use adapter::{DeviceInfo, devices};
pub use ash::vk::{self, Format};
pub use bindless::{Descriptor, Filter, SamplerDesc};
pub use commands::{CommandPool, Commands};
pub use context::{Context, MAX_PARAMS_BYTES};
pub use device::{Device, DeviceOptions};
pub use display::DisplayMode;
pub use faults::Faults;
pub use formats::is_assured;
pub use image::{AS_STORED, Image, ImageDesc, ImageKind, Swizzle};
pub use image_set::{Binding, ImageSet};
pub use inspector::Inspector;
pub use instance::ValidationCount;
pub use memory::{Buffer, Location, Memory, ParamsBuffer};
pub use pipeline::{
    Blend, Depth, PipelineCache, RasterState, Stage, Topology, VertexAttribute, VertexStream,
};
pub use queue::{LANES, Queue, Submission, Timeline, later};
pub use retire::Owned;
pub use swapchain::{Acquired, PresentMode, Swapchain, Window};
pub use tally::{Claim, Tally};
pub use timestamps::Timestamps;
pub use upload::{Bytes, Upload, Uploader, uploaded_bytes};

use crate::{Error, Result};

/// Turns a Vulkan result into ours.
trait During<T> {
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
