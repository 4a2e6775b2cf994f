//! Frames that draw no picture. Each does one part of a frame's work, so that a capture can wait for all of it.

use super::common::{DEPTH_FORMAT, FrameContext, SceneTextures};
use super::extension::ExtensionPasses;
use super::geometry::velocity;
use super::gi::indirect::{GatherFor, GlobalIllumination};
use super::results::{FrameResults, ViewResults};
use super::shadows::depth_range;
use super::shared;
use super::state::{PlannedFrame, PlannedView};
use super::terrain::grass::GrassPass;
use super::terrain::pages::PageImages;
use super::visibility::culling::GpuCuller;
use super::visibility::mip_feedback;
use crate::graph::RenderGraph;

/// Makes the terrain pages that have been planned.
pub fn generate_pages(graph: &mut RenderGraph, planned: &PlannedFrame) -> Option<PageImages> {
    planned.state.paging.generate(graph, &planned.scene.terrain, planned.settings)
}

/// Measures which mips the views need.
pub fn measure_mips(graph: &mut RenderGraph, planned: &PlannedFrame) -> FrameResults {
    let (mut frame, _) = begin(graph, planned, &[]);
    shared::for_view(graph, &mut frame, planned.lead, None, |_, _, _| ());
    let mip_needs =
        mip_feedback::measure(graph, planned.scene, planned.settings, planned.viewpoints, &frame.tables);
    FrameResults { mip_needs, ..FrameResults::default() }
}

/// Measures how near and how far the things in each view are.
pub fn measure_depth(graph: &mut RenderGraph, planned: &PlannedFrame, views: &[PlannedView]) -> FrameResults {
    let (mut frame, _) = begin(graph, planned, &[]);
    let measure = |each: &PlannedView| {
        let view = &each.context(planned.scene);
        let mut image = graph.image("depth", DEPTH_FORMAT, view.size);
        shared::for_view(graph, &mut frame, each, None, |graph, own, terrain| {
            shared::draw_depth(graph, view, own, terrain, &mut image)
        });
        ViewResults { distances: Some(depth_range::sample(graph, view, &image)), ..ViewResults::default() }
    };
    FrameResults { views: views.iter().map(measure).collect(), ..FrameResults::default() }
}

/// Gathers each view's indirect light, as its next picture's history.
pub fn gather_light(graph: &mut RenderGraph, planned: &PlannedFrame, views: &[PlannedView]) {
    let ((mut frame, _), states) = (begin(graph, planned, views), &planned.state.techniques);
    let lead = &planned.lead.samples.view;
    let Some(mut gi) = GlobalIllumination::new(graph, &frame, states, lead, planned.viewpoints, false) else {
        return;
    };
    for each in views.iter().filter(|it| it.desc.settings.gi) {
        let view = &each.context(planned.scene);
        shared::for_view(graph, &mut frame, each, None, |graph, own, terrain| {
            let mut textures = SceneTextures::new(graph, view);
            shared::draw_depth(graph, view, own, terrain, &mut textures.depth);
            let grass = terrain.and_then(|terrain| GrassPass::place(graph, view, terrain));
            grass.into_iter().for_each(|mut grass| grass.draw_depth(graph, &mut textures.depth));
            if view.marks_dither() {
                let culler = GpuCuller::default();
                let context = &own.draw_context(&culler, None);
                textures.update_velocity(|depth| velocity::of_opaque(graph, view, context, depth));
            }
            gi.gather(graph, view, own.lighting(), &textures, GatherFor::Settling, each.is_lead);
        });
    }
    gi.finish(graph, states);
}

/// Works on the light that all views share: the sky's, the shadows of local lights, and the probes.
pub fn update_light(graph: &mut RenderGraph, planned: &PlannedFrame) {
    let (mut frame, pages) = begin(graph, planned, &[]);
    shared::update_light(
        graph,
        planned.state,
        &mut frame,
        &planned.lead.context(planned.scene),
        pages.as_ref(),
    );
}

fn begin<'a>(
    graph: &mut RenderGraph,
    planned: &PlannedFrame<'a>,
    views: &[PlannedView],
) -> (FrameContext<'a>, Option<PageImages>) {
    let (pages, mut extensions) =
        (generate_pages(graph, planned), ExtensionPasses::new(graph, planned.scene, false));
    (shared::begin(graph, planned, views, &mut extensions), pages)
}
