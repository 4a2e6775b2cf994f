//! Sprites and UI, and the stencil that keeps the scene from being shaded under the UI.
//!
//! The stencil is the depth buffer itself, set to the near plane. So every depth test, the GPU's coarse one and
//! occlusion culling all honour it, and no pipeline has to know of it.

use glam::{UVec2, Vec2};

use crate::asset::canvas::{Canvas, Corner};
use crate::gpu::{Blend, Depth, Queue, RasterState, SamplerDesc};
use crate::gpu_scene::GpuScene;
use crate::graph::{Image, Read, RenderGraph, Sampled, Task};
use crate::render::common::tile_max::{self, Measure};
use crate::render::common::{DEPTH_FORMAT, UI_FORMAT, depth_state};
use crate::shader::{Program, gpu_struct};
use crate::world::CanvasLayer;

const TILE_PIXELS: u32 = 8;

gpu_struct! {
    pub struct PaintParams { corners: Read<Corner>, first: u32, anchor: Vec2, scale: Vec2, clip: [Vec2; 2], image: u32, has_texture: u32, is_linear: u32 }
}
gpu_struct! {
    pub struct StencilParams { tiles: Sampled, tile_size: Vec2 }
}

pub static PAINT: Program<PaintParams> =
    Program::raster("canvas/paint", "overlay/canvas/corner.vert", Some("overlay/canvas/paint.frag"), |_| {
        RasterState { blend: Blend::Premultiplied, ..RasterState::fullscreen(UI_FORMAT) }
    });
pub static STENCIL: Program<StencilParams> =
    Program::raster("canvas/stencil", "overlay/canvas/stencil.vert", None, |_| {
        depth_state(&[], Depth::Write, DEPTH_FORMAT)
    });

/// Draws some of a scene's canvases over an image, or to a new one, unless they are empty.
pub fn paint(
    graph: &mut RenderGraph,
    name: &'static str,
    (scene, levels): (&GpuScene, &[CanvasLayer]),
    size: UVec2,
    below: Option<Image>,
) -> Option<Image> {
    graph.prewarm([PAINT.base()]);
    let mut canvases =
        levels.iter().map(|&level| scene.layers.get(level)).filter(|it| !it.runs.is_empty()).peekable();
    if canvases.peek().is_none() {
        return below;
    }
    let mut image = below.unwrap_or_else(|| graph.image(name, UI_FORMAT, size));
    let mut task = graph.task(name, Queue::Graphics);
    task.color(&mut image);
    canvases.for_each(|canvas| paint_in(&mut task, scene, canvas, size));
    Some(image)
}

/// What lacks its texture is left out.
pub(super) fn paint_in(
    task: &mut Task,
    scene: &GpuScene,
    Canvas { height, corners, runs, .. }: &Canvas,
    size: UVec2,
) {
    let (corners, scale) = (task.upload(corners), 2.0 * size.y as f32 / height / size.as_vec2());
    for run in runs {
        let handle = run.texture.as_ref().map(|it| scene.residency.sprites.handle(it, run.pen.filter));
        let sampler = SamplerDesc { filter: run.pen.filter, ..SamplerDesc::CLAMP };
        let handle =
            handle.or(run.pen.handle.map(|it| scene.residency.textures.arrived(it, sampler).ok().flatten()));
        let Some(image) = handle.unwrap_or(Some(0)) else { continue };
        let params = PaintParams {
            corners,
            first: run.corners.start,
            anchor: run.pen.anchor * 2.0 - 1.0,
            scale,
            clip: run
                .pen
                .clip
                .map_or([Vec2::MIN, Vec2::MAX], |[one, other]| [one.min(other), one.max(other)]),
            image,
            has_texture: handle.is_some().into(),
            is_linear: run.pen.handle.is_some().into(),
        };
        task.generate(&PAINT, params, run.corners.len() as u32);
    }
}

/// Hides the tiles that have only opaque UI within `margin_px`, which filters may read.
pub fn stencil(graph: &mut RenderGraph, ui: Option<&Image>, margin_px: f32, depth: &mut Image) {
    graph.prewarm([
        STENCIL.base(),
        tile_max::REDUCE.key(Measure::Clearness),
        tile_max::REDUCE.key(Measure::Vector),
    ]);
    let Some(ui) = ui else { return };
    let margin = (margin_px / TILE_PIXELS as f32).ceil() as u32;
    let tiles = tile_max::largest(graph, "ui tiles", (ui, Measure::Clearness), [TILE_PIXELS, margin]);
    let mut task = graph.task("ui stencil", Queue::Graphics);
    task.depth(depth);
    let params = StencilParams {
        tiles: task.sample_early(&tiles, SamplerDesc::FETCH),
        tile_size: 2.0 * TILE_PIXELS as f32 / ui.size().as_vec2(),
    };
    task.generate(&STENCIL, params, 6 * tiles.size().element_product());
}
