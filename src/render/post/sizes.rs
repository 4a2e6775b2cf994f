//! Sizes that several passes share.

use glam::{UVec2, Vec2};

/// The farthest that depth of field or motion blur reads from a pixel, as a fraction of the picture's height.
pub const BLUR_REACH: f32 = 0.025;

pub(super) fn pixel_uv(size: UVec2) -> Vec2 {
    size.as_vec2().recip()
}

pub(super) fn halved(size: UVec2) -> UVec2 {
    size.map(|extent| extent.div_ceil(2))
}
