//! Validation views. Surfaces write a value in place of their light, and this gives it the legend's colour.

use glam::Vec4;

use crate::asset::texture::ColorSpace;
use crate::gpu::{Blend, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Sampled};
use crate::render::common::depth::DepthParams;
use crate::render::common::mesh_draws::{BareKey, bare_streams};
use crate::render::common::{
    DrawContext, DrawList, Frustum, HDR_FORMAT, SceneTextures, Viewpoint, VisibleMeshes,
};
use crate::settings::Inspection;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    /// A band is a colour, and the value at which it starts.
    pub struct PaintParams { bands: Read<Vec4>, band_count: u32, values: Sampled }
}

pub static PAINT: Program<PaintParams> = Program::fullscreen("inspect/paint", "debug/paint.frag");
pub static LAYERS: Program<DepthParams, BareKey> =
    Program::raster("inspect/layers", "common/depth/opaque.vert", Some("debug/layers.frag"), |key| {
        RasterState {
            streams: bare_streams(key.features),
            topology: key.features.topology(),
            blend: Blend::Add,
            ..RasterState::fullscreen(HDR_FORMAT)
        }
    });

pub fn paint(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    context: &DrawContext,
    lists: &[DrawList],
    textures: &mut SceneTextures,
) {
    let inspection = context.settings.inspect;
    let values = match inspection {
        _ if !inspection.replaces_light() => return,
        Inspection::Overdraw => count_layers(graph, view, context, lists),
        _ => textures.color.clone(),
    };
    let bands = inspection
        .bands()
        .iter()
        .map(|&(start, [r, g, b], _)| ColorSpace::Srgb.to_linear([r, g, b, 0]).with_w(start));
    let (bands, target) = (Vec::from_iter(bands), graph.image("inspection", HDR_FORMAT, view.size));
    textures.color = graph.fullscreen_pass("inspection", target, &PAINT, |task| PaintParams {
        bands: task.upload(&bands),
        band_count: bands.len() as u32,
        values: task.fetch(&values),
    });
}

/// Draws all that culling has left, with no depth test and with its holes filled, as the rasteriser gets it.
fn count_layers(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    context: &DrawContext,
    lists: &[DrawList],
) -> Image {
    let mut counts = graph.image("layers", HDR_FORMAT, view.size);
    let mut task = graph.task("count layers", Queue::Graphics);
    task.color(&mut counts);
    let params = DepthParams::new(&mut task, context, &Frustum::of(view, context.settings));
    let pipeline = |features| LAYERS.key(BareKey::new(features));
    lists.iter().for_each(|list| list.draw(&mut task, &params, context, |features| Some(pipeline(features))));
    VisibleMeshes::new(view, context, |_, _, _| true).draw(
        &mut task,
        &params,
        (context, false),
        |features, _| pipeline(features),
    );
    counts
}
