//! How large a texture may be.

use glam::UVec2;

use crate::Result;
use crate::error::require;
use crate::gpu::ImageDesc;

/// The longest edge of a texture or an environment.
pub const MAX_EDGE: u32 = 16_384;

pub fn check_size(size: UVec2) -> Result<()> {
    require!(
        size.min_element() > 0 && size.max_element() <= MAX_EDGE,
        "a texture of {}x{} is not within 1 to {MAX_EDGE}",
        size.x,
        size.y
    );
    Ok(())
}

pub fn first_mip_within(desc: ImageDesc, edge: u32) -> Option<u32> {
    (0..desc.mips).find(|&mip| desc.mip_size(mip).max_element() <= edge)
}
