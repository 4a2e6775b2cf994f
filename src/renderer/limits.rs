//! Whether a size and some settings fit a device.

use glam::UVec2;

use crate::Result;
use crate::error::require;
use crate::gpu::vk;
use crate::render::terrain::pages;
use crate::settings::Settings;
use crate::stream::Page;

fn max_image_size(limits: &vk::PhysicalDeviceLimits) -> u32 {
    limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height)
}

pub(super) fn check_fits(limits: &vk::PhysicalDeviceLimits, size: UVec2, settings: &Settings) -> Result<()> {
    let maximum = max_image_size(limits);
    let largest = maximum / settings.supersampling;
    require!(
        size.max_element() <= largest,
        "the size {}x{} is beyond this device's {largest} pixels an edge",
        size.x,
        size.y
    );
    require!(
        pages::slots_across(settings) * Page::SLOT_TEXELS <= maximum,
        "terrain.cache_pages is beyond this device's {maximum} texels"
    );
    require!(settings.shadow_size <= maximum, "shadows.size is beyond this device's {maximum} texels");
    let atlas = (settings.shadow_tiles as f32).sqrt().ceil() as u32 * settings.shadow_tile_size;
    require!(
        atlas <= maximum,
        "shadows.tiles of shadows.tile_size are beyond this device's {maximum} texels"
    );
    Ok(())
}
