//! How large a texture may be.

use glam::UVec2;

use crate::Result;
use crate::error::require;
use crate::gpu::ImageDesc;

/// The longest edge of a texture or an environment.
pub const MAX_SIZE: u32 = 16_384;

pub fn check_size(size: UVec2) -> Result<()> {
    require!(
        size.min_element() > 0 && size.max_element() <= MAX_SIZE,
        "a texture of {}x{} is not within 1 to {MAX_SIZE}",
        size.x,
        size.y
    );
    Ok(())
}

pub fn first_mip_within(desc: ImageDesc, extent: u32) -> Option<u32> {
    (0..desc.mips).find(|&mip| desc.mip_size(mip).max_element() <= extent)
}
