//! One technique a file, as a function that adds tasks. `shaders/` mirrors this layout.

pub mod culling;
pub mod depth;
pub mod environment;
pub mod exposure;
pub mod forward;
pub mod light_bins;
pub mod occlusion;
pub mod readback;
pub mod shadow;
pub mod sky;
mod surfaces;
pub mod tables;
pub mod tonemap;
pub mod transparent;
mod viewpoint;

pub use viewpoint::Viewpoint;

use crate::gpu::Format;

/// Exposure is applied before light is stored, so half floats cover any scene.
const HDR_FORMAT: Format = Format::R16G16B16A16_SFLOAT;
const DEPTH_FORMAT: Format = Format::D32_SFLOAT;

/// A permutation from its features, lowest bit first.
fn permutation<const N: usize>(features: [bool; N]) -> u32 {
    features.iter().enumerate().map(|(bit, &on)| u32::from(on) << bit).sum()
}
