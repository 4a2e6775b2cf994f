//! The grass atlas of a terrain that brings none.

use glam::{UVec2, Vec2};

use crate::Result;
use crate::asset::texture::{ColorSpace, Texture};

pub const GRID: UVec2 = UVec2::new(4, 1);
const EDGE: u32 = 128;
const BLADES: u32 = 8;

/// Tufts of curved, tapering blades.
pub fn atlas() -> Result<Texture> {
    let texel = |index: u32| {
        let (x, y) = (index % (GRID.x * EDGE), index / (GRID.x * EDGE));
        let at = (Vec2::new((x % EDGE) as f32, (EDGE - 1 - y) as f32) + 0.5) / EDGE as f32;
        // Gaps have the blades' mean shade, so that filtering leaves no fringe.
        let (shade, alpha) = (0..BLADES).fold((0.86, 0.0f32), |(shade, alpha), blade| {
            // Multiples of irrationals spread evenly, and need no generator.
            let random = |step: f32| ((x / EDGE * BLADES + blade + 1) as f32 * step).fract();
            let (root, along) = (random(0.618_034) - 0.5, at.y / (0.4 + 0.57 * random(0.754_878)));
            let center = 0.5
                + root * (0.35 + 0.25 * along)
                + (root * 0.2 + (random(0.569_84) - 0.5) * 0.17) * along * along;
            let inside =
                ((0.023 * (1.0 - along * along) - (at.x - center).abs()) * EDGE as f32 + 0.5).clamp(0.0, 1.0);
            (shade + (0.72 + 0.28 * random(0.414_214) - shade) * inside, alpha.max(inside))
        });
        [shade, shade, shade, alpha].map(|value| (value * 255.0 + 0.5) as u8)
    };
    let texels = (0..GRID.x * EDGE * EDGE).flat_map(texel).collect();
    Ok(Texture {
        name: "grass blades".into(),
        ..Texture::from_rgba8(GRID.x * EDGE, EDGE, texels, ColorSpace::Srgb)?
    })
}
