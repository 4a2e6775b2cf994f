//! A view's depth prepass, in two rounds if occlusion culling is on.

use super::culling::{self, CullRound, SelectKey};
use super::depth_pyramid::DepthPyramids;
use super::micro::plan::MicroPlan;
use super::micro::raster::MicroRaster;
use crate::gpu::Queue;
use crate::gpu_scene::Features;
use crate::graph::{Image, RenderGraph};
use crate::render::common::{
    DEPTH_FORMAT, DrawContext, DrawList, Frustum, ViewContext, depth, standard_material,
};
use crate::shader::Permutation;

/// The opaque surfaces that a view sees.
pub struct VisibleSet<'a> {
    /// One for each round of culling.
    pub lists: Vec<DrawList>,
    /// What those leave out.
    pub micro: Option<MicroRaster<'a>>,
    pub terrain_triangles: u64,
}

pub fn draw<'a>(
    graph: &mut RenderGraph,
    view: &ViewContext,
    context: &DrawContext,
    micro_plan: Option<&'a MicroPlan>,
    depth: &mut Image,
) -> VisibleSet<'a> {
    let (settings, frustum) = (view.settings, Frustum::of(view, view.settings));
    graph.prewarm(culling::round_pipelines(settings, false));
    graph.prewarm(
        settings.needs_motion().then(|| culling::SELECT.key(SelectKey { moved: true, ..SelectKey::NONE })),
    );
    let mut micro = micro_plan.map(|plan| MicroRaster::of_picture(graph, plan, view));
    let has_surfaces = view.scene.lists.seen().next().is_some();
    let (previous, current) = (has_surfaces && settings.occludes())
        .then(|| view.state::<DepthPyramids>().next(graph, view))
        .unzip();
    let previous = previous.flatten();

    let takes = |features: Features| {
        features.is_opaque()
            && (context.has_prepass() || standard_material::needs_prepass(features, settings))
    };
    let mut draw_round = |graph: &mut RenderGraph, name, round: CullRound, depth: &mut Image| {
        let list = has_surfaces.then(|| culling::cull(graph, context, frustum, round, micro.as_mut()));
        micro.iter_mut().for_each(|micro| micro.draw(graph, &frustum, depth, None));
        depth::PREPASS.draw(graph, name, context, (&frustum, list.as_slice()), takes, depth);
        list
    };
    let mut lists =
        Vec::from_iter(draw_round(graph, "depth prepass", CullRound::Early(previous.as_ref()), depth));
    let terrain_triangles = context.terrain.map_or(0, |terrain| {
        let mut task = graph.task("terrain depth", Queue::Graphics);
        task.depth(depth);
        terrain.draw_depth(&mut task, &frustum, DEPTH_FORMAT)
    });
    if let Some(mut pyramid) = current {
        pyramid.build(graph, depth);
        lists.extend(draw_round(graph, "depth prepass late", CullRound::Late(&lists[0], &pyramid), depth));
    }
    VisibleSet { lists, micro, terrain_triangles }
}
