//! Debug lines and text.

use glam::{Vec2, Vec4};

use super::canvas;
use crate::asset::canvas::Canvas;
use crate::asset::{Line, Sketch};
use crate::gpu::{Blend, Queue, RasterState};
use crate::gpu_scene::GpuScene;
use crate::graph::{Image, Read, RenderGraph};
use crate::render::common::{UI_FORMAT, ViewConstants, Viewpoint};
use crate::shader::{Program, gpu_struct};

/// In a picture of 720 rows.
const WIDTH_PX: f32 = 2.0;
const TEXT_PX: f32 = 16.0;

gpu_struct! {
    pub struct LineParams { lines: Read<Line>, view: ViewConstants, size: Vec2, width_px: f32 }
}

pub static LINES: Program<LineParams> =
    Program::raster("lines", "overlay/lines.vert", Some("overlay/lines.frag"), |_| RasterState {
        blend: Blend::Premultiplied,
        ..RasterState::fullscreen(UI_FORMAT)
    });

/// Unless it is empty, it makes the cover if there is none yet.
pub fn draw(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    (scene, sketch): (&GpuScene, &Sketch),
    overlay: &mut Option<Image>,
) {
    graph.prewarm([LINES.base()]);
    if sketch.lines.is_empty() && sketch.labels.is_empty() {
        return;
    }
    let overlay = overlay.get_or_insert_with(|| graph.image("ui", UI_FORMAT, view.size));
    let (mut task, size) = (graph.task("sketch", Queue::Graphics), view.size.as_vec2());
    task.color(overlay);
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
