//! Debug lines and text.

use glam::{Vec2, Vec4};

use super::viewpoint::ViewConstants;
use super::{Viewpoint, canvas};
use crate::asset::{Canvas, Line, Sketch};
use crate::gpu::{Blend, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph};
use crate::scene::Scene;
use crate::shader::{Program, gpu_struct};

/// In a picture of 720 rows.
const WIDTH_PX: f32 = 2.0;
const TEXT_PX: f32 = 16.0;

gpu_struct! {
    pub struct LineParams { lines: Read<Line>, view: ViewConstants, size: Vec2, width_px: f32 }
}

pub static LINES: Program<LineParams> = Program::raster("lines", "lines.vert", Some("lines.frag"), |_| {
    RasterState { blend: Blend::Premultiplied, ..RasterState::fullscreen(canvas::FORMAT) }
});

/// Unless it is empty, it makes the cover if there is none yet.
pub fn draw(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    (scene, sketch): (&Scene, &Sketch),
    cover: &mut Option<Image>,
) {
    if sketch.lines.is_empty() && sketch.labels.is_empty() {
        return;
    }
    let cover = cover.get_or_insert_with(|| graph.image("ui", canvas::FORMAT, view.size));
    let (mut task, size) = (graph.task("sketch", Queue::Graphics), view.size.as_vec2());
    task.color(cover);
    let scale = (size.y / 720.0).max(0.75);
    if !sketch.lines.is_empty() {
        let params = LineParams {
            lines: task.upload(&sketch.lines),
            view: view.constants,
            size,
            width_px: WIDTH_PX * scale,
        };
        task.generate(&LINES, params, 6 * sketch.lines.len() as u32);
    }
    let mut labels = Canvas::new(size.y);
    for (position, text, color) in &sketch.labels {
        if let Some(pixel) = view.camera.project(*position, size).map(Vec2::round).filter(|it| it.is_finite())
        {
            labels.text(pixel + 1.0, TEXT_PX * scale, text, Vec4::W * *color).text(
                pixel,
                TEXT_PX * scale,
                text,
                *color,
            );
        }
    }
    canvas::paint_in(&mut task, scene, &labels, view.size);
}
