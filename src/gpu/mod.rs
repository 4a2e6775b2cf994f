//! Vulkan through ash and gpu-allocator: devices, queues, memory, the bindless table, the swapchain.
//!
//! This is the crate's `unsafe` boundary. Objects are owned by [`Owned`], which destroys them only
//! after the GPU has passed every submission that could use them. So a raw handle that is copied out
//! of an owner stays valid until the end of the frame in which the owner is dropped.
#![allow(unsafe_code)]

mod acceleration;
mod adapter;
mod arena;
mod bindless;
mod commands;
mod context;
mod descriptor;
mod device;
mod display;
mod faults;
mod formats;
mod garbage;
mod hardware_queue;
mod image;
mod image_desc;
mod image_set;
mod inspector;
mod instance;
mod loader;
mod memory;
mod memory_counter;
mod open;
mod pipeline;
mod queue;
mod reservation;
mod result;
mod retire;
mod rewrite;
mod sampler;
mod set_layout;
mod statistics;
mod submit;
mod swapchain;
mod timestamps;
mod triangle_upload;
mod upload;
mod window;

pub use acceleration::{AccelerationStructure, StructureItems};
pub use adapter::{DeviceInfo, devices};
pub use ash::vk::{self, Format};
pub use commands::{CommandPool, Commands};
pub use descriptor::Descriptor;
pub use device::Device;
pub use display::DisplayMode;
#[cfg(feature = "internals")]
pub use faults::Faults;
pub use formats::is_assured;
pub use image::{AS_STORED, Image, Swizzle};
pub use image_desc::{ImageDesc, ImageKind};
pub use image_set::ImageSet;
pub use inspector::Inspector;
pub use memory::{Buffer, Location, Memory, ParamsBuffer};
pub use memory_counter::MemoryCounter;
pub use open::DeviceOptions;
pub use pipeline::{
    Blend, Depth, PipelineCache, RasterState, ShaderStage, Topology, VertexAttribute, VertexStream,
};
pub use queue::{MAX_HW_QUEUES, Queue, Timeline, later};
pub use reservation::Reservation;
pub use retire::Owned;
pub use rewrite::{TexelBox, TexelSource, WritableTexture};
pub use sampler::{Filter, SamplerDesc};
pub use set_layout::{Binding, MAX_PARAMS_BYTES};
pub use statistics::{Statistics, Work};
pub use submit::Submission;
pub use swapchain::{Acquired, PresentMode, Swapchain};
pub use timestamps::Timestamps;
pub use triangle_upload::{TriangleUpload, UploadedTriangles, upload_triangles};
pub use upload::{Bytes, Upload, Uploader, uploaded_bytes};
pub use window::{LocalWindow, SharedWindow};
