//! Frames that draw no picture. Each does one part of a frame's work, so that a capture can wait for all of it.

use super::common::{
    DEPTH_FORMAT, FrameContext, Frustum, SceneTextures, TerrainMesh, ViewContext, depth, tables,
};
use super::gi::indirect::{GatherFor, GlobalIllumination};
use super::results::{FrameResults, ViewResults};
use super::shadows::depth_range;
use super::shared;
use super::state::{PlannedFrame, PlannedView};
use super::terrain::grass::GrassPass;
use super::terrain::mesh::TerrainView;
use super::terrain::pages::PageImages;
use super::visibility::culling::GpuCuller;
use super::visibility::mip_feedback;
use crate::gpu::Queue;
use crate::gpu_scene::Features;
use crate::graph::{Image, RenderGraph};

/// Makes the terrain pages that have been planned.
pub fn generate_pages(graph: &mut RenderGraph, planned: &PlannedFrame) -> Option<PageImages> {
    planned.state.paging.generate(graph, &planned.scene.terrain, planned.settings)
}

/// Measures which mips a view needs.
pub fn measure_mips(graph: &mut RenderGraph, planned: &PlannedFrame, main: &PlannedView) -> FrameResults {
    generate_pages(graph, planned);
    let view = &main.context(planned.scene);
    let mut tables = tables::update(graph, &planned.state.techniques.get(), planned.scene);
    shared::place_terrain(graph, view, None, &mut tables);
    FrameResults { mip_needs: mip_feedback::measure(graph, view, &tables), ..FrameResults::default() }
}

/// Measures how near and how far the things in a view are.
pub fn measure_depth(graph: &mut RenderGraph, planned: &PlannedFrame, main: &PlannedView) -> FrameResults {
    generate_pages(graph, planned);
    let view = &main.context(planned.scene);
    let mut frame = shared::begin(graph, planned, main);
    let terrain = shared::place_terrain(graph, view, None, &mut frame.tables);
    let mut image = graph.image("depth", DEPTH_FORMAT, view.size);
    draw_depth(graph, view, &frame, terrain.as_ref(), &mut image);
    let distances = Some(depth_range::sample(graph, view, &image));
    FrameResults {
        views: vec![ViewResults { distances, ..ViewResults::default() }],
        ..FrameResults::default()
    }
}

/// Gathers a view's indirect light, as its next picture's history.
pub fn gather_light(graph: &mut RenderGraph, planned: &PlannedFrame, main: &PlannedView) {
    generate_pages(graph, planned);
    let (view, states) = (&main.context(planned.scene), &planned.state.techniques);
    let mut frame = shared::begin(graph, planned, main);
    let terrain = shared::place_terrain(graph, view, None, &mut frame.tables);
    let terrain = terrain.map(|terrain| terrain.with_wind(planned.scene.wind.winds, None));
    let mut textures = SceneTextures::new(graph, view);
    draw_depth(graph, view, &frame, terrain.as_ref(), &mut textures.depth);
    let grass = terrain.as_ref().and_then(|terrain| GrassPass::place(graph, view, terrain));
    grass.into_iter().for_each(|mut grass| grass.draw_depth(graph, &mut textures.depth));
    if let Some(mut gi) = GlobalIllumination::new(graph, &frame, states, view, false) {
        gi.gather(graph, view, frame.lighting(), &textures, GatherFor::Settling);
        gi.finish(graph, states);
    }
}

/// Without occlusion culling, which would need the frames before it.
fn draw_depth(
    graph: &mut RenderGraph,
    view: &ViewContext,
    frame: &FrameContext,
    terrain: Option<&TerrainView>,
    depth: &mut Image,
) {
    let (culler, frustum) = (GpuCuller::default(), Frustum::of(view, view.settings));
    let context = &frame.draw_context(&culler, None, view.scene.wind.winds);
    let list = context.casters(graph, frustum, u32::MAX);
    let mut task = graph.task("depth prepass", Queue::Graphics);
    task.depth(depth);
    depth::PREPASS.draw_in(&mut task, context, (&frustum, list.as_slice()), Features::is_opaque);
    terrain.iter().for_each(|terrain| _ = terrain.draw_depth(&mut task, &frustum, DEPTH_FORMAT));
}

/// Works on the light that all views share: the sky's, the shadows of local lights, and the probes.
pub fn update_light(graph: &mut RenderGraph, planned: &PlannedFrame, main: &PlannedView) {
    let (pages, view) = (generate_pages(graph, planned), &main.context(planned.scene));
    let mut frame = shared::begin(graph, planned, main);
    let terrain = shared::place_terrain(graph, view, pages.as_ref(), &mut frame.tables);
    shared::update_light(graph, planned.state, &mut frame, view, terrain.as_ref());
}
