//! Flat pictures: sprites and UI.

use std::ops::Range;

use glam::{Vec2, Vec4};

use super::material::TextureHandle;
use super::setters::setters;
use super::texture::Texture;
use crate::Result;
use crate::error::require;
use crate::gpu::Filter;
use crate::shader::gpu_struct;

/// A million sprites.
const MAX_CORNERS: usize = 6_000_000;

/// A corner of a triangle on a [`Canvas`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CanvasVertex {
    /// From the canvas's anchor.
    pub position: Vec2,
    /// Its place in the texture.
    pub uv: Vec2,
    /// sRGB with premultiplied alpha, as UI libraries give it. It multiplies the texture.
    pub color: [u8; 4],
}

impl CanvasVertex {
    /// From its fields.
    pub fn new(position: Vec2, uv: Vec2, color: [u8; 4]) -> Self {
        Self { position, uv, color }
    }
}

/// A rectangle for a [`Canvas`], of one colour or of a texture.
#[derive(Clone, Copy)]
pub struct Sprite<'a> {
    texture: Option<&'a Texture>,
    handle: Option<TextureHandle>,
    position: Vec2,
    size: Vec2,
    part: [Vec2; 2],
    tint: Vec4,
    rotation_radians: f32,
}

impl<'a> Sprite<'a> {
    /// A white one, whose top left corner is at `position`.
    pub fn new(position: Vec2, size: Vec2) -> Self {
        Self {
            texture: None,
            handle: None,
            position,
            size,
            part: [Vec2::ZERO, Vec2::ONE],
            tint: Vec4::ONE,
            rotation_radians: 0.0,
        }
    }

    /// With a texture, whose alpha is straight.
    #[must_use = "it returns the changed value"]
    pub fn texture(self, texture: &'a Texture) -> Self {
        Self { texture: Some(texture), handle: None, ..self }
    }

    /// With one of the world's textures, as it is in each frame: a view's, or one that is updated in place.
    #[must_use = "it returns the changed value"]
    pub fn texture_handle(self, texture: TextureHandle) -> Self {
        Self { texture: None, handle: Some(texture), ..self }
    }

    setters! {
        /// The texture coordinates of its top left and bottom right corners, for an atlas.
        part: [Vec2; 2],
        /// Multiplies it. It is sRGB with straight alpha, from 0 to 1.
        tint: Vec4,
        /// Turns it clockwise about its centre.
        rotation_radians: f32
    }
}

gpu_struct! {
    pub plain struct Corner { position: Vec2, uv: Vec2, color: u32 }
}

/// What holds for all that is drawn next.
#[derive(Clone, Copy, PartialEq)]
pub struct Pen {
    pub anchor: Vec2,
    pub clip: Option<[Vec2; 2]>,
    pub filter: Filter,
    pub handle: Option<TextureHandle>,
}

/// Triangles that one draw can cover.
#[derive(Clone)]
pub struct Run {
    pub texture: Option<Texture>,
    pub pen: Pen,
    pub corners: Range<u32>,
}

impl PartialEq for Run {
    fn eq(&self, other: &Self) -> bool {
        let key = |run: &Self| (run.texture.as_ref().map(Texture::identity), run.pen, run.corners.clone());
        key(self) == key(other)
    }
}

/// Sprites and triangles, each over those before it. They are blended in sRGB, as in a paint program, and no grade changes them.
///
/// x runs right and y down, from an anchor, in units that follow the picture's height. Textures need not be in a world. Each is
/// uploaded once, and stays on the GPU for as long as a clone of it lives. A change of texture, anchor or clip starts a new draw.
#[derive(Clone, PartialEq)]
pub struct Canvas {
    pub(crate) height: f32,
    pub(crate) corners: Vec<Corner>,
    pub(crate) runs: Vec<Run>,
    pen: Pen,
}

impl Default for Canvas {
    fn default() -> Self {
        Self::new(1.0)
    }
}

impl Canvas {
    /// An empty one, on which the picture is `height` units high. Give its height in pixels to draw in pixels.
    pub fn new(height: f32) -> Self {
        let pen = Pen { anchor: Vec2::ZERO, clip: None, filter: Filter::Linear, handle: None };
        Self { height, corners: Vec::new(), runs: Vec::new(), pen }
    }

    /// What follows is placed from this point of the picture, where (0, 0) is its top left corner and (1, 1) its bottom right.
    pub fn anchor(&mut self, anchor: Vec2) -> &mut Self {
        self.pen.anchor = anchor;
        self
    }

    /// What follows shows only between these two corners.
    pub fn clip(&mut self, corners: Option<[Vec2; 2]>) -> &mut Self {
        self.pen.clip = corners;
        self
    }

    /// How the textures that follow are magnified. Pixel art wants [`Filter::Nearest`].
    pub fn filter(&mut self, filter: Filter) -> &mut Self {
        self.pen.filter = filter;
        self
    }

    /// Adds a sprite.
    pub fn sprite(&mut self, sprite: Sprite) -> &mut Self {
        let Sprite { texture, handle, position, size, part: [first, last], tint, rotation_radians } = sprite;
        let (tint, turn) = (tint.clamp(Vec4::ZERO, Vec4::ONE), Vec2::from_angle(rotation_radians));
        let color = ((tint.truncate() * tint.w).extend(tint.w) * 255.0).round().as_u8vec4().into();
        let corner = |fraction: Vec2| {
            let place = position + size / 2.0 + turn.rotate((fraction - 0.5) * size);
            CanvasVertex::new(place, first + (last - first) * fraction, color)
        };
        self.pen.handle = handle;
        self.triangles(texture, [Vec2::ZERO, Vec2::Y, Vec2::X, Vec2::X, Vec2::Y, Vec2::ONE].map(corner));
        self.pen.handle = None;
        self
    }

    /// Adds lines of Latin-1 in a font of fixed width, from their top left corner. The tint is a sprite's.
    ///
    /// It uploads nothing, so it suits text that changes. [`Texture::from_text`] is finer for large labels.
    pub fn text(&mut self, position: Vec2, line_height: f32, text: &str, tint: Vec4) -> &mut Self {
        let [cell, step] = Texture::GLYPH_WIDTHS.map(|width| Vec2::new(width, 1.0) * line_height);
        for (row, line) in text.lines().enumerate() {
            for (column, letter) in line.chars().enumerate().filter(|it| it.1 != ' ') {
                let sprite = Sprite::new(position + step * Vec2::new(column as f32, row as f32), cell);
                self.sprite(sprite.texture(Texture::glyphs()).part(Texture::glyph_cell(letter)).tint(tint));
            }
        }
        self
    }

    /// Adds a triangle for each three vertices. The texture's alpha is straight.
    pub fn triangles(
        &mut self,
        texture: Option<&Texture>,
        vertices: impl IntoIterator<Item = CanvasVertex>,
    ) -> &mut Self {
        let start = self.corners.len() as u32;
        let corner = |it: CanvasVertex| Corner {
            position: it.position,
            uv: it.uv,
            color: u32::from_le_bytes(it.color),
        };
        self.corners.extend(vertices.into_iter().map(corner));
        self.corners.truncate(self.corners.len() / 3 * 3);
        let (end, identity) = (self.corners.len() as u32, texture.map(Texture::identity));
        match self.runs.last_mut() {
            Some(run) if run.pen == self.pen && run.texture.as_ref().map(Texture::identity) == identity => {
                run.corners.end = end
            }
            _ if start == end => {}
            _ => self.runs.push(Run { texture: texture.cloned(), pen: self.pen, corners: start..end }),
        }
        self
    }

    pub(crate) fn textures(&self) -> impl Iterator<Item = &Texture> {
        self.runs.iter().flat_map(|run| &run.texture)
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!(self.height.is_normal() && self.height > 0.0, "a canvas's height is {}", self.height);
        require!(self.corners.len() <= MAX_CORNERS, "a canvas holds at most {MAX_CORNERS} vertices");
        let is_finite = self.corners.iter().all(|it| it.position.is_finite() && it.uv.is_finite())
            && self.runs.iter().all(|run| run.pen.anchor.is_finite());
        require!(is_finite, "a canvas has a position that is not finite");
        require!(
            self.textures().all(|it| it.more.is_none()),
            "a canvas cannot show a cooked texture, which streams"
        );
        Ok(())
    }
}
