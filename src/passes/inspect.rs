//! Validation views. Surfaces write a value in place of their light, and this gives it the legend's colour.

use glam::Vec4;

use super::culling::{Culler, DrawList, Frustum};
use super::depth::DepthParams;
use super::surfaces::{BareKey, bare_streams};
use super::visible::Visible;
use super::{HDR_FORMAT, Viewpoint};
use crate::asset::ColorSpace;
use crate::gpu::{Blend, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Sampled};
use crate::settings::Inspection;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    /// A band is a colour, and the value at which it starts.
    pub struct PaintParams { bands: Read<Vec4>, band_count: u32, values: Sampled }
}

pub static PAINT: Program<PaintParams> = Program::fullscreen("inspect/paint", "inspect/paint.frag");
pub static LAYERS: Program<DepthParams, BareKey> =
    Program::raster("inspect/layers", "depth/opaque.vert", Some("inspect/layers.frag"), |key| RasterState {
        streams: bare_streams(key.features),
        topology: key.features.topology(),
        blend: Blend::Add,
        ..RasterState::fullscreen(HDR_FORMAT)
    });

pub fn paint(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    (culler, lists): (&Culler, &[DrawList]),
    values: Image,
) -> Image {
    let inspection = culler.settings.inspect;
    let values =
        if inspection == Inspection::Overdraw { count_layers(graph, view, culler, lists) } else { values };
    let bands = inspection
        .bands()
        .iter()
        .map(|&(start, [r, g, b], _)| ColorSpace::Srgb.to_linear([r, g, b, 0]).with_w(start));
    let (bands, target) = (Vec::from_iter(bands), graph.image("inspection", HDR_FORMAT, view.size));
    graph.paint("inspection", target, &PAINT, |task| PaintParams {
        bands: task.upload(&bands),
        band_count: bands.len() as u32,
        values: task.fetch(&values),
    })
}

/// Draws all that culling has left, with no depth test and with its holes filled, as the rasteriser gets it.
fn count_layers(graph: &mut RenderGraph, view: &Viewpoint, culler: &Culler, lists: &[DrawList]) -> Image {
    let mut counts = graph.image("layers", HDR_FORMAT, view.size);
    let mut task = graph.task("count layers", Queue::Graphics);
    task.color(&mut counts);
    let params = DepthParams::new(&mut task, culler, &Frustum::of(view, culler.settings));
    let pipeline = |features| LAYERS.key(BareKey::new(features));
    lists.iter().for_each(|list| list.draw(&mut task, &params, culler, |features| Some(pipeline(features))));
    Visible::new(view, culler, |_, _, _| true)
        .draw(&mut task, &params, (culler, false), |features, _| pipeline(features));
    counts
}
