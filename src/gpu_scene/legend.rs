//! The legend of a validation view, as a canvas.

use glam::{Vec2, Vec4, vec2};

use crate::Result;
use crate::asset::canvas::{Canvas, Sprite};
use crate::asset::texture::Texture;
use crate::settings::Inspection;

/// Of the picture, in the units of the canvas.
const HEIGHT: f32 = 720.0;
const LINE: f32 = 22.0;
const MARGIN: f32 = 10.0;

pub fn draw(inspection: Inspection) -> Result<Canvas> {
    let mut canvas = Canvas::new(HEIGHT);
    if inspection == Inspection::Off {
        return Ok(canvas);
    }
    let lines = [(None, inspection.title())]
        .into_iter()
        .chain(inspection.legend().map(|(color, label)| (Some(color), label)));
    let lines = lines
        .map(|(color, label)| Ok((color, Texture::from_text(label, 2 * (LINE as u32 - 2))?)))
        .collect::<Result<Vec<_>>>()?;
    let indent = |color: &Option<_>| if color.is_some() { LINE + 2.0 } else { 0.0 };
    let width =
        lines.iter().map(|(color, text)| indent(color) + text.size().x as f32 / 2.0).fold(0.0, f32::max);
    let size = vec2(width, LINE * lines.len() as f32) + 2.0 * MARGIN;
    canvas.sprite(Sprite::new(Vec2::splat(MARGIN), size).tint(Vec4::W * 0.8));
    for (line, (color, text)) in lines.iter().enumerate() {
        let corner = vec2(0.0, LINE * line as f32) + 2.0 * MARGIN;
        if let Some([r, g, b]) = color.map(|color| color.map(|byte| f32::from(byte) / 255.0)) {
            canvas.sprite(Sprite::new(corner + 2.0, Vec2::splat(LINE - 6.0)).tint(Vec4::new(r, g, b, 1.0)));
        }
        canvas
            .sprite(Sprite::new(corner + Vec2::X * indent(color), text.size().as_vec2() / 2.0).texture(text));
    }
    Ok(canvas)
}
