//! The work that a frame does once, whatever its views, and what each of those gets of it.

use glam::UVec2;

use super::common::ProbeImages;
use super::common::{
    DEPTH_FORMAT, FrameContext, Frustum, TerrainMesh, ViewContext, Viewpoint, depth, tables,
};
use super::extension::ExtensionPasses;
use super::geometry::{deformation, velocity};
use super::light::SharedLight;
use super::lighting::environment;
use super::particles::simulation::ParticlePool;
use super::shadows::sun;
use super::state::{FrameState, PlannedFrame, PlannedView};
use super::terrain::clutter;
use super::terrain::mesh::TerrainView;
use super::terrain::pages::PageImages;
use super::visibility::culling::GpuCuller;
use crate::gpu::Queue;
use crate::gpu_scene::{Features, Kinds};
use crate::graph::{Image, RenderGraph};

/// What the frame has made ready for one view.
pub struct ViewInputs<'a, 'frame> {
    pub light: SharedLight<'a, 'frame>,
    pub particles: Option<&'a mut ParticlePool>,
    pub extensions: &'a mut ExtensionPasses<'frame>,
}

/// Uploads the tables, runs the extensions' first tasks, skins vertices and filters the environment.
pub fn begin<'a>(
    graph: &mut RenderGraph,
    planned: &PlannedFrame<'a>,
    views: &[PlannedView],
    extensions: &mut ExtensionPasses,
) -> FrameContext<'a> {
    let PlannedFrame { scene, settings, state, lead, .. } = *planned;
    let needs_velocity =
        views.iter().any(|it| it.context(scene).velocity_origin().is_some()) && velocity::has_dynamic(scene);
    let (sky, mut tables) = (&state.lights.plan().sky, tables::update(graph, &state.techniques.get(), scene));
    extensions.start_frame(graph, &lead.samples.view, &mut tables);
    let [deformed, previous_deformed] =
        deformation::deform(graph, scene, &state.techniques.get(), needs_velocity);
    FrameContext {
        scene,
        settings,
        layers: lead.desc.viewpoint.layers,
        winds: scene.wind.winds,
        tables,
        deformed,
        previous_deformed,
        influence: None,
        ambient: environment::prepare(graph, &state.techniques.get(), scene, sky.sky, sky.refilter),
        local_shadows: None,
        probes: None,
    }
}

/// A frame that draws its picture's scene frees what it has no use for.
pub fn choose_memory(graph: &mut RenderGraph, planned: &PlannedFrame) {
    if planned.target.is_picture() && planned.target.draws_scene(planned.scene) {
        graph.release_unused();
    }
    if planned.settings.render_scale_target_ms > 0.0 {
        graph.keep_heaps();
    }
}

/// Calls `draw` with the frame as one view has it: with its settings, its lights, its billboards, and its terrain and clutter.
pub fn for_view<T>(
    graph: &mut RenderGraph,
    frame: &mut FrameContext,
    planned: &PlannedView,
    pages: Option<&PageImages>,
    draw: impl FnOnce(&mut RenderGraph, &FrameContext, Option<&TerrainView>) -> T,
) -> T {
    let (scene, view) = (frame.scene, &planned.context(frame.scene));
    let winds =
        frame.winds.map(|wind| if planned.is_lead { wind } else { wind.facing(&view.camera, scene.player) });
    let terrain =
        terrain_of(view, pages).inspect(|terrain| clutter::place(graph, view, terrain, &mut frame.tables));
    let terrain = terrain.map(|terrain| terrain.with_wind(winds, frame.influence.clone()));
    let mut own = FrameContext { settings: view.settings, layers: view.layers, winds, ..frame.clone() };
    if let Some(rows) = scene.lights.rows_seen_by(view.layers) {
        own.tables.lights = graph.buffer("lights of a view", rows.len());
        graph.task("update lights", Queue::Graphics).fill(&mut own.tables.lights, &rows);
    }
    draw(graph, &own, terrain.as_ref())
}

fn terrain_of<'a>(view: &ViewContext<'a>, pages: Option<&'a PageImages>) -> Option<TerrainView<'a>> {
    (view.layers & 1 != 0 && view.scene.shows(Kinds::TERRAIN)).then(|| TerrainView::new(view, pages))?
}

/// Draws the shadows of local lights, and captures and lights this frame's probes.
pub fn update_light(
    graph: &mut RenderGraph,
    state: &FrameState,
    frame: &mut FrameContext,
    lead: &ViewContext,
    pages: Option<&PageImages>,
) {
    let (plan, culler) = (state.lights.plan(), GpuCuller::default());
    let has_work = !plan.shadows.lamps.is_empty() || !plan.probes.volumes.is_empty();
    let terrain = has_work
        .then(|| terrain_of(lead, pages))
        .flatten()
        .map(|it| it.with_wind(frame.winds, frame.influence.clone()));
    let terrain = terrain.as_ref().map(|terrain| terrain as &dyn TerrainMesh);
    frame.local_shadows =
        state.lights.atlas_cache.draw(graph, &frame.draw_context(&culler, terrain), &plan.shadows);

    let (context, lead) = (&frame.draw_context(&culler, terrain), lead.viewpoint);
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

/// For a frame in which another view is drawn before the lead. They collide with a coarse depth buffer of the lead's.
pub fn move_particles_early(
    graph: &mut RenderGraph,
    frame: &FrameContext,
    lead: &ViewContext,
    pool: &mut ParticlePool,
) {
    let viewpoint = &lead.resized((lead.size / 2).max(UVec2::ONE));
    let (view, mut depth) =
        (&ViewContext { viewpoint, ..*lead }, graph.image("collision depth", DEPTH_FORMAT, viewpoint.size));
    draw_depth(graph, view, frame, terrain_of(view, None).as_ref(), &mut depth);
    pool.simulate(graph, view, &frame.draw_context(&GpuCuller::default(), None), &depth);
}

/// Without occlusion culling, which would need the frames before it.
pub fn draw_depth(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    frame: &FrameContext,
    terrain: Option<&TerrainView>,
    depth: &mut Image,
) {
    let (culler, frustum) = (GpuCuller::default(), Frustum::of(view, frame.settings));
    let context = &frame.draw_context(&culler, None);
    let list = context.casters(graph, frustum, u32::MAX);
    graph.set_clip_plane(view.clip_plane_in(view.constants.clip_from_offset));
    let mut task = graph.task("depth prepass", Queue::Graphics);
    task.depth(depth);
    depth::PREPASS.draw_in(&mut task, context, (&frustum, list.as_slice()), Features::is_opaque);
    terrain.iter().for_each(|terrain| _ = terrain.draw_depth(&mut task, &frustum, DEPTH_FORMAT));
    graph.set_clip_plane(None);
}
