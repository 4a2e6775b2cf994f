//! Text as a texture.

use ab_glyph::{Font, FontRef, ScaleFont, point};

use super::{ColorSpace, Texture, check_size};
use crate::{Error, Result};

impl Texture {
    /// One line of white text on nothing, this many texels high, for a label. The font has Latin, Greek and Cyrillic letters.
    pub fn from_text(text: &str, height: u32) -> Result<Self> {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT)
            .map_err(|error| Error::System(error.to_string()))?;
        let (font, mut caret, mut last, mut glyphs) = (font.as_scaled(height as f32), 1.0, None, Vec::new());
        for mut glyph in text.chars().map(|letter| font.scaled_glyph(letter)) {
            caret += last.replace(glyph.id).map_or(0.0, |last| font.kern(last, glyph.id));
            glyph.position = point(caret, font.ascent());
            caret += font.h_advance(glyph.id);
            glyphs.push(glyph);
        }
        let width = (caret + 1.0).ceil() as u32;
        check_size(glam::uvec2(width, height))?;
        let mut texels = vec![[255, 255, 255, 0]; (width * height) as usize];
        for outline in glyphs.into_iter().filter_map(|glyph| font.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, share| {
                let (x, y) = (x.wrapping_add_signed(corner.x as i32), y.wrapping_add_signed(corner.y as i32));
                if x < width && y < height {
                    let alpha = &mut texels[(y * width + x) as usize][3];
                    *alpha = u8::saturating_add(*alpha, (share * 255.0).round() as u8);
                }
            });
        }
        Self::from_rgba8(width, height, texels.into_flattened(), ColorSpace::Srgb)
    }
}
