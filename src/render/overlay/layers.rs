//! The images that go over the scene.

use super::{canvas, debug_lines, outline};
use crate::graph::{Image, RenderGraph};
use crate::render::common::{DrawContext, ViewContext, Viewpoint};
use crate::settings::StreamingDebug;
use crate::world::CanvasLayer;

pub fn draw_ui(graph: &mut RenderGraph, view: &ViewContext, below: Option<Image>) -> Option<Image> {
    let layers = [CanvasLayer::Ui, CanvasLayer::Legend, CanvasLayer::Overlay];
    canvas::paint(graph, "ui", (view.scene, &layers), view.output_size, below)
}

pub fn draw_sprites(graph: &mut RenderGraph, view: &ViewContext) -> Option<Image> {
    let layers = if view.scene.layers.cross_fade == Some(0.0) { &[][..] } else { &[CanvasLayer::Sprites] };
    canvas::paint(graph, "sprites", (view.scene, layers), view.output_size, None)
}

/// Outlines and debug drawing, which lie under the UI and are as sharp.
pub fn annotate(graph: &mut RenderGraph, view: &ViewContext, context: &DrawContext) -> Option<Image> {
    let ViewContext { scene, settings, output_size: size, .. } = *view;
    let unjittered = &Viewpoint {
        layers: view.layers,
        ..Viewpoint::new(view.camera, size, size.x as f32 / size.y as f32, 1.0)
    };
    graph.prewarm([debug_lines::LINES.base()]);
    let mut image = outline::draw(graph, unjittered, context);
    if settings.streaming_debug == StreamingDebug::Rooms {
        debug_lines::draw(graph, unjittered, (scene, &scene.outlines.sketch()), &mut image);
    }
    debug_lines::draw(graph, unjittered, (scene, &scene.layers.sketch), &mut image);
    image
}
