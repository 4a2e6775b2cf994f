//! One view's passes, in order.

use super::atmosphere::fog::Air;
use super::common::{FrameContext, SceneTextures};
use super::debug::inspect;
use super::light::ViewLight;
use super::opaque::OpaquePasses;
use super::overlay::picking;
use super::post::accumulate::Accumulator;
use super::post::{custom, exposure};
use super::results::ViewResults;
use super::shared::ViewInputs;
use super::state::PlannedView;
use super::terrain::grass::GrassPass;
use super::terrain::mesh::TerrainView;
use super::translucent::TranslucentPasses;
use super::visibility::culling::GpuCuller;
use super::visibility::prepass;
use super::{output, particles};
use crate::graph::RenderGraph;
use crate::world::PassPoint;
use crate::world::extension::TaskPoint;

pub fn render(
    graph: &mut RenderGraph,
    frame: &FrameContext,
    planned: &PlannedView,
    terrain: Option<&TerrainView>,
    inputs: ViewInputs,
) -> ViewResults {
    let (desc, view) = (&planned.desc, &planned.context(frame.scene));
    let culler = GpuCuller { micro_shadow: planned.micro.cascades.as_ref() };
    let context = &frame.draw_context(&culler, terrain.map(|terrain| terrain as _));
    let mut light = ViewLight::new(graph, frame, view, context, inputs.light, desc);
    graph.set_clip_plane(view.clip_plane_in(view.constants.clip_from_offset));
    let mut grass = terrain.and_then(|terrain| GrassPass::place(graph, view, terrain));
    let mut textures = SceneTextures::new(graph, view);
    let post = output::begin(graph, view, desc, Some((context, &mut textures.depth)));

    let visible = prepass::draw(graph, view, context, planned.micro.picture.as_ref(), &mut textures.depth);
    let picks = picking::pick(graph, view, context, desc.picks, &textures.depth);
    grass.iter_mut().for_each(|grass| grass.draw_depth(graph, &mut textures.depth));
    let opaque = OpaquePasses { view, context, visible: &visible, grass: grass.as_ref() };
    if context.has_prepass() {
        opaque.update_velocity(graph, &mut textures);
    }

    inputs.extensions.in_view(graph, TaskPoint::AfterDepth, view, &mut textures);
    let accumulator = Accumulator::new(graph, view);
    opaque.shade(graph, &mut light, accumulator.as_ref().and_then(Accumulator::past), &mut textures);
    light.reflections().add_to_opaque(graph, &mut textures);
    let mut particles = inputs.particles.filter(|_| view.layers & 1 != 0);
    let media = particles::fog::media(graph, view, context, particles.as_deref_mut(), &textures.depth);
    let air = Air::new(graph, view, light.opaque(), media, &textures.depth);
    air.fog_opaque(graph, view, light.opaque(), &mut textures);
    custom::run(graph, view, PassPoint::AfterOpaque, &mut textures);
    inputs.extensions.in_view(graph, TaskPoint::AfterOpaque, view, &mut textures);

    let translucent = TranslucentPasses { opaque, desc, light: &light, air: &air };
    let drawn = translucent.draw(graph, particles, &mut textures);
    custom::run(graph, view, PassPoint::AfterScene, &mut textures);
    translucent.update_velocity(graph, drawn.particles.as_ref(), &mut textures);
    inputs.extensions.in_view(graph, TaskPoint::AfterScene, view, &mut textures);
    light.inspect(graph, &mut textures);
    inspect::paint(graph, view, context, &visible.lists, &mut textures);
    if let Some(pages) = terrain.and_then(|terrain| terrain.pages).filter(|_| desc.shows_page_cache) {
        pages.show_cache(graph, &mut textures.color);
    }

    graph.set_clip_plane(None);
    let distances = light.measure_depth(graph, &textures.depth);
    let done = post.as_ref().map(|post| &post.output.done);
    let histograms =
        desc.meters_exposure.then(|| exposure::meter(graph, &textures, drawn.unblended.as_ref(), done));
    ViewResults {
        presented: post
            .map(|post| output::present(graph, view, desc.target, &post, (textures, accumulator)))
            .unwrap_or_default(),
        owners: Default::default(),
        triangles: visible.terrain_triangles + drawn.triangles,
        triangle_counts: visible.lists.into_iter().filter_map(|list| list.triangles).collect(),
        grass_card_counts: grass.map(|grass| grass.card_counts),
        grid_samples: light.grid_samples,
        distances,
        histograms,
        picks,
    }
}
