//! The formats of images that several techniques draw to.

use crate::gpu::Format;

/// Exposure is applied before light is stored, so half floats cover any scene.
pub const HDR_FORMAT: Format = Format::R16G16B16A16_SFLOAT;
pub const DEPTH_FORMAT: Format = Format::D32_SFLOAT;

/// The depth range holds only the receivers, so 16 bits are finer than a texel is wide.
pub const SHADOW_FORMAT: Format = Format::D16_UNORM;

/// See `geometry/velocity/texel.glsl`.
pub const VELOCITY_FORMAT: Format = Format::R16G16B16A16_SFLOAT;

/// See `gi/reflections/specular_gbuffer.glsl`.
pub const SPECULAR_GBUFFER_FORMAT: Format = Format::R32G32B32A32_UINT;

pub const ALBEDO_FORMAT: Format = Format::R8G8B8A8_SRGB;
/// See `shading/deferred/gbuffer.glsl`.
pub static GBUFFER_FORMATS: [Format; 2] = [ALBEDO_FORMAT, Format::R32G32_UINT];

/// One more than the number of the material.
pub const SKINS_FORMAT: Format = Format::R32_UINT;
/// Diffuse light, the albedo, and that.
pub static SKIN_FORMATS: [Format; 3] = [HDR_FORMAT, ALBEDO_FORMAT, SKINS_FORMAT];

/// It holds encoded values, so that blending is in sRGB.
pub const UI_FORMAT: Format = Format::R8G8B8A8_UNORM;
