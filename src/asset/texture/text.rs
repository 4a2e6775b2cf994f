//! Text as a texture.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};
use glam::{UVec2, Vec2};

use super::color_space::ColorSpace;
use super::data::Texture;
use super::size::check_size;
use crate::Result;

/// The strip of glyphs has a cell for each code up to 255, with two clear texels on either side of its letter.
const CELL: UVec2 = UVec2::new(16, 24);
const CELLS: u32 = 256;

fn font(bytes: &'static [u8]) -> FontRef<'static> {
    FontRef::try_from_slice(bytes).expect("the built-in fonts are sound")
}

impl Texture {
    /// Of a cell of [`glyphs`](Self::glyphs), and of the step from one letter to the next, for a height of 1.
    pub(crate) const GLYPH_WIDTHS: [f32; 2] = [CELL.x as f32 / CELL.y as f32, 0.52];

    /// One line of white text on nothing, this many texels high, for a label. The font has Latin, Greek and Cyrillic letters.
    pub fn from_text(text: &str, height: u32) -> Result<Self> {
        let font = font(epaint_default_fonts::UBUNTU_LIGHT);
        let (scaled, mut caret, mut last, mut glyphs) =
            (font.as_scaled(height as f32), 1.0, None, Vec::new());
        for mut glyph in text.chars().map(|letter| scaled.scaled_glyph(letter)) {
            caret += last.replace(glyph.id).map_or(0.0, |last| scaled.kern(last, glyph.id));
            glyph.position = point(caret, scaled.ascent());
            caret += scaled.h_advance(glyph.id);
            glyphs.push(glyph);
        }
        draw(&font, glyphs, UVec2::new((caret + 1.0).ceil() as u32, height))
    }

    /// A strip of Latin-1 in a font of fixed width.
    pub(crate) fn glyphs() -> &'static Self {
        static STRIP: LazyLock<Texture> = LazyLock::new(|| {
            let font = font(epaint_default_fonts::HACK_REGULAR);
            let scaled = font.as_scaled(CELL.y as f32);
            let glyphs = (0..=u8::MAX).filter(|&code| !char::from(code).is_control()).map(|code| Glyph {
                position: point((u32::from(code) * CELL.x + 2) as f32, scaled.ascent()),
                ..scaled.scaled_glyph(code.into())
            });
            draw(&font, glyphs.collect(), CELL * UVec2::new(CELLS, 1))
                .expect("the strip is within the limits")
        });
        &STRIP
    }

    /// The corners of a letter's cell. A question mark stands in for one that the strip lacks.
    pub(crate) fn glyph_cell(letter: char) -> [Vec2; 2] {
        let code = f32::from(u8::try_from(letter).unwrap_or(b'?'));
        [Vec2::new(code / CELLS as f32, 0.0), Vec2::new((code + 1.0) / CELLS as f32, 1.0)]
    }
}

fn draw(font: &FontRef, glyphs: Vec<Glyph>, size: UVec2) -> Result<Texture> {
    check_size(size)?;
    let mut texels = vec![[255, 255, 255, 0]; size.element_product() as usize];
    for outline in glyphs.into_iter().filter_map(|glyph| font.outline_glyph(glyph)) {
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, fraction| {
            let (x, y) = (x.wrapping_add_signed(corner.x as i32), y.wrapping_add_signed(corner.y as i32));
            if x < size.x && y < size.y {
                let alpha = &mut texels[(y * size.x + x) as usize][3];
                *alpha = u8::saturating_add(*alpha, (fraction * 255.0).round() as u8);
            }
        });
    }
    Texture::from_rgba8(size.x, size.y, texels.into_flattened(), ColorSpace::Srgb)
}
