//! The whole frame, in order: the work that all views share, and then each view.

use super::desc::ViewTarget;
use super::gi::indirect::GlobalIllumination;
use super::light::SharedLight;
use super::particles::influence::InfluenceHistory;
use super::particles::simulation::ParticlePool;
use super::results::FrameResults;
use super::state::{PlannedFrame, PlannedView};
use super::view::{self, ViewInputs};
use super::visibility::mip_feedback;
use super::{output, settling, shared};
use crate::graph::RenderGraph;

/// Adds the frame's tasks. The first view is the main one.
///
/// Shared work follows the lead view, which is the first that draws the scene. Particles collide with its depth, and the terrain's
/// pages are made for it, so the others shade the terrain from its layers.
pub fn render(graph: &mut RenderGraph, planned: &PlannedFrame, views: &[PlannedView]) -> FrameResults {
    puffin::profile_scope!("declare");
    let (PlannedFrame { scene, settings, state, .. }, main) = (*planned, &views[0]);
    let (flat, seeing) = views.split_at(usize::from(!main.desc.target.draws_scene(scene)));
    let mut results =
        Vec::from_iter(flat.iter().map(|flat| output::present_without_scene(graph, scene, flat)));
    if seeing.is_empty() {
        return FrameResults { views: results, ..settling::measure_mips(graph, planned, main) };
    }
    if flat.is_empty() && main.desc.target.is_picture() {
        graph.release_unused();
    }

    if settings.render_scale_target_ms > 0.0 {
        graph.keep_heaps();
    }

    let pages = state.paging.generate(graph, &scene.terrain, settings);
    let mut frame = shared::begin(graph, planned, main);
    let mut particles = ParticlePool::new(graph, state.techniques.get(), scene, settings);
    frame.influence = state.techniques.get::<InfluenceHistory>().render(graph, &frame, particles.as_ref());

    let (mut mip_needs, mut gi) = (None, None);
    for (index, each) in seeing.iter().enumerate() {
        let (view, is_lead) = (&each.context(scene), index == 0);
        let winds =
            scene.wind.winds.map(|wind| if is_lead { wind } else { wind.facing(&view.camera, scene.player) });
        let terrain =
            shared::place_terrain(graph, view, pages.as_ref().filter(|_| is_lead), &mut frame.tables);
        let terrain = terrain.map(|terrain| terrain.with_wind(winds, frame.influence.clone()));
        if is_lead {
            shared::update_light(graph, state, &mut frame, view, terrain.as_ref());
            gi = GlobalIllumination::new(graph, &frame, &state.techniques, view, true);
        }
        if is_lead && main.desc.target != ViewTarget::Nowhere {
            mip_needs = mip_feedback::measure(graph, &main.context(scene), &frame.tables);
        }
        let inputs = ViewInputs {
            light: SharedLight { plan: state.lights.plan(), gi: gi.as_mut() },
            terrain: terrain.as_ref(),
            particles: particles.as_mut(),
            winds,
        };
        results.push(view::render(graph, &frame, each, inputs));
    }
    let rays = gi.map(|gi| gi.finish(graph, &state.techniques)).unwrap_or_default();
    let particles = particles.and_then(|pool| pool.copy);
    FrameResults { mip_needs, particles, rays, tone_curve: None, views: results }
}
