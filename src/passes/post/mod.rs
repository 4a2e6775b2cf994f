//! From the lit scene to the target.
//!
//! Up to the tone curve an image holds exposed radiance. After it, it holds a *signal*: sRGB, or for either kind of HDR
//! display PQ in BT.2020. Both are premultiplied.

pub mod aberration;
pub mod accumulate;
pub mod bloom;
pub mod color_lut;
pub mod compose;
pub mod dof;
pub mod motion_blur;
pub mod smaa;
pub mod temporal;
pub mod tonemap;

use glam::{UVec2, Vec2};

/// The farthest that depth of field or motion blur reads from a pixel, as a share of the picture's height.
pub const BLUR_REACH: f32 = 0.025;

fn pixel_uv(size: UVec2) -> Vec2 {
    size.as_vec2().recip()
}

fn halved(size: UVec2) -> UVec2 {
    size.map(|edge| edge.div_ceil(2))
}
