//! The whole frame, in order: the work that all views share, and then each view.

use super::desc::ViewTarget;
use super::extension::ExtensionPasses;
use super::geometry::cloth;
use super::gi::indirect::GlobalIllumination;
use super::light::SharedLight;
use super::particles::influence::InfluenceHistory;
use super::particles::simulation::ParticlePool;
use super::results::{FrameResults, ViewResults};
use super::shared::{self, ViewInputs};
use super::state::{PlannedFrame, PlannedView};
use super::visibility::mip_feedback;
use super::{output, view};
use crate::graph::RenderGraph;

/// Adds the frame's tasks. The views come in the order in which they are drawn, so those of textures are before those that show them.
///
/// Shared work follows the lead view. Particles collide with its depth, and its rays age the radiance cache.
pub fn render(graph: &mut RenderGraph, planned: &PlannedFrame, views: &[PlannedView]) -> FrameResults {
    puffin::profile_scope!("declare");
    let PlannedFrame { scene, settings, state, target, .. } = *planned;
    let mut extensions = ExtensionPasses::new(graph, scene, target.is_picture());
    let (lead, pages) =
        (&planned.lead.context(scene), state.paging.generate(graph, &scene.terrain, settings));
    let mut frame = shared::begin(graph, planned, views, &mut extensions);
    let cloth = cloth::read_back(graph, &scene.deformation.cloth, frame.deformed.as_ref());
    let mut results = FrameResults { cloth, ..FrameResults::default() };
    if target != ViewTarget::Nowhere {
        results.mip_needs = mip_feedback::measure(graph, scene, settings, planned.viewpoints, &frame.tables);
    }
    if !views.is_empty() {
        shared::choose_memory(graph, planned);
        let mut particles = ParticlePool::new(graph, state.techniques.get(), scene, settings);
        frame.influence =
            state.techniques.get::<InfluenceHistory>().render(graph, &frame, particles.as_ref());
        shared::update_light(graph, state, &mut frame, lead, pages.as_ref());
        let mut gi =
            GlobalIllumination::new(graph, &frame, &state.techniques, lead, planned.viewpoints, true);
        if let Some(pool) = particles.as_mut().filter(|_| !views[0].is_lead || lead.layers & 1 == 0) {
            shared::move_particles_early(graph, &frame, lead, pool);
        }
        for (index, each) in views.iter().enumerate() {
            graph.set_view(Some(index));
            let (drawn, owners) = graph.noting_owners(|graph| {
                let pages = pages.as_ref().filter(|_| each.desc.target != ViewTarget::Readback);
                let light = SharedLight { plan: state.lights.plan(), gi: gi.as_mut(), is_lead: each.is_lead };
                let inputs = ViewInputs { light, particles: particles.as_mut(), extensions: &mut extensions };
                shared::for_view(graph, &mut frame, each, pages, |graph, own, terrain| {
                    view::render(graph, own, each, terrain, inputs)
                })
            });
            results.views.push(ViewResults { owners, ..drawn });
        }
        graph.set_view(None);
        results.rays = gi.map(|gi| gi.finish(graph, &state.techniques)).unwrap_or_default();
        results.particles = particles.and_then(|pool| pool.copy);
    }
    results.buffers = extensions.end_frame(graph, lead, planned.buffer_reads);
    let drawn = views
        .iter()
        .zip(&mut results.views)
        .filter_map(|(each, it)| Some((each.state, it.presented.viewport.take()?)));
    let drawn = Vec::from_iter(drawn);
    results.picture =
        planned.screen.and_then(|screen| output::present_viewports(graph, scene, screen, &drawn));
    results
}
