//! The work that a frame does once, whatever its views.

use super::common::tables::{self, Tables};
use super::common::{FrameContext, ProbeImages, TerrainMesh, ViewContext, Viewpoint};
use super::geometry::{skinning, velocity};
use super::lighting::environment;
use super::shadows::sun;
use super::state::{FrameState, PlannedFrame, PlannedView};
use super::terrain::clutter;
use super::terrain::mesh::TerrainView;
use super::terrain::pages::PageImages;
use super::visibility::culling::GpuCuller;
use crate::graph::RenderGraph;

/// Uploads the tables, skins vertices and filters the environment.
pub fn begin<'a>(
    graph: &mut RenderGraph,
    planned: &PlannedFrame<'a>,
    main: &PlannedView,
) -> FrameContext<'a> {
    let PlannedFrame { scene, settings, state } = *planned;
    let needs_velocity = main.context(scene).velocity_origin().is_some() && velocity::has_dynamic(scene);
    let sky = &state.lights.plan().sky;
    FrameContext {
        scene,
        settings,
        tables: tables::update(graph, &state.techniques.get(), scene),
        deformed: skinning::deform(graph, &scene.deformation),
        previous_deformed: needs_velocity.then(|| skinning::earlier(graph, &scene.deformation)).flatten(),
        influence: None,
        ambient: environment::prepare(graph, &state.techniques.get(), scene, sky.sky, sky.refilter),
        local_shadows: None,
        probes: None,
    }
}

/// Picks the terrain's patches for a view, and writes the clutter around its eye to the instance table.
pub fn place_terrain<'a>(
    graph: &mut RenderGraph,
    view: &ViewContext<'a>,
    pages: Option<&'a PageImages>,
    tables: &mut Tables,
) -> Option<TerrainView<'a>> {
    TerrainView::new(view, pages).inspect(|terrain| clutter::place(graph, view, terrain, tables))
}

/// Draws the shadows of local lights, and captures and lights this frame's probes.
pub fn update_light(
    graph: &mut RenderGraph,
    state: &FrameState,
    frame: &mut FrameContext,
    lead: &Viewpoint,
    terrain: Option<&TerrainView>,
) {
    let (plan, culler, winds) = (state.lights.plan(), GpuCuller::default(), frame.scene.wind.winds);
    let terrain = terrain.map(|terrain| terrain as &dyn TerrainMesh);
    let context = &frame.draw_context(&culler, terrain, winds);
    frame.local_shadows = state.lights.atlas_cache.draw(graph, context, &plan.shadows);

    let context = &frame.draw_context(&culler, terrain, winds);
    let mut probes = ProbeImages::capture(graph, &state.lights.probe_cache, lead, context, &plan.probes);
    if let Some(probes) = probes.as_mut().filter(|_| !plan.probes.relights.is_empty()) {
        let volumes =
            plan.probes.relights.iter().map(|batch| plan.probes.volumes[batch.volume].probes.bounds());
        let maps = sun::draw_for_probes(
            graph,
            (lead, context),
            &state.techniques.get(),
            volumes,
            &plan.static_changes,
        );
        probes.relight(graph, lead, (frame.lighting(), &maps), &plan.probes);
    }
    frame.probes = probes;
}
