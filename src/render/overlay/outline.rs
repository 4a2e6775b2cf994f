//! Lines around the instances whose looks ask for one.

use glam::Vec2;

use super::id_buffer;
use crate::asset::Bounds;
use crate::gpu::Queue;
use crate::graph::{Image, RenderGraph, Sampled};
use crate::render::common::{DEPTH_FORMAT, DrawContext, UI_FORMAT, Viewpoint, VisibleMeshes};
use crate::shader::{Program, gpu_struct};

/// In a picture of 720 rows.
const WIDTH_PX: f32 = 2.5;

gpu_struct! {
    pub struct OutlineParams { mask: Sampled, pixel_uv: Vec2, width_px: f32 }
}

pub static OUTLINE: Program<OutlineParams> =
    Program::fullscreen("silhouette/outline", "overlay/outline.frag");

/// A cover for the picture, unless there is nothing to outline.
pub fn draw(graph: &mut RenderGraph, view: &Viewpoint, context: &DrawContext) -> Option<Image> {
    graph.prewarm([OUTLINE.base().drawing_to(Some(UI_FORMAT))]);
    let mut identified = VisibleMeshes(Vec::new());
    for (bucket, batch, color) in &context.scene.lists.outlined {
        let mut own = VisibleMeshes::among(view, context, [(bucket, *batch)], |_, _| true);
        let color = ((color.truncate() * color.w).extend(color.w) * 255.0).round().as_u8vec4();
        own.0.iter_mut().for_each(|surface| surface.object_id(u32::from_le_bytes(color.into())));
        identified.0.append(&mut own.0);
    }
    let (size, bounds) =
        (view.size.as_vec2(), identified.0.iter().map(|it| it.bounds).reduce(Bounds::union)?);
    let mut mask = graph.image("outline mask", UI_FORMAT, view.size);
    let mut depth = graph.image("outline depth", DEPTH_FORMAT, view.size);
    let mut task = graph.task("outline mask", Queue::Graphics);
    task.color(&mut mask);
    task.depth(&mut depth);
    id_buffer::draw(&mut task, (view, view.constants.clip_from_offset), context, &identified);

    // Only the part of the picture that they can reach is searched.
    let width_px = (WIDTH_PX * size.y / 720.0).max(1.5);
    let around = |[low, high]: [Vec2; 2], corner| {
        view.camera.project(corner, size).map(|it| [low.min(it), high.max(it)])
    };
    let [low, high] =
        bounds.corners().into_iter().try_fold([size, Vec2::ZERO], around).unwrap_or([Vec2::ZERO, size]);
    let low = (low - width_px - 2.0).clamp(Vec2::ZERO, size - 1.0).as_uvec2();
    let high = (high + width_px + 2.0).min(size).as_uvec2().max(low + 1);
    let mut overlay = graph.image("ui", UI_FORMAT, view.size);
    let mut task = graph.task("outlines", Queue::Graphics);
    task.color(&mut overlay);
    task.tile(low, high - low, false);
    let params = OutlineParams { mask: task.sample(&mask), pixel_uv: size.recip(), width_px };
    task.fullscreen(&OUTLINE, params);
    Some(overlay)
}
