//! Draws runs of blended things to their layers, and composites those over the picture.

use super::layer::{self, BlendLayer};
use super::plan::{self, BlendedItem, BlendedKind, BlendedRun};
use super::{meshes, peel};
use crate::gpu::Queue;
use crate::gpu_scene::Features;
use crate::graph::{Buffer, Image, RenderGraph};
use crate::render::common::{
    LayerRow, LayerStyle, Shading, TranslucentContext, VisibleMeshes, depth, harmonics,
};
use crate::settings::Transparency;
use crate::shader::PipelineKey;

/// Draws the opaque parts of blended surfaces into the picture's depth. A mean of layers would otherwise show what they hide.
pub fn draw_solid_parts(
    graph: &mut RenderGraph,
    TranslucentContext { view, context, .. }: TranslucentContext,
    depth: &mut Image,
) {
    if context.scene.lists.features.contains(Features::SOLID_PARTS) {
        let solid =
            VisibleMeshes::new(view, context, |features, _, _| features.contains(Features::SOLID_PARTS));
        solid.draw_depth(graph, "solid parts", view, context, f32::MAX, depth);
    }
}

/// Draws those that it `takes`, by their features and by how far ahead their centres are. Returns the number of triangles,
/// or `None` if there was nothing to draw.
pub fn blend(
    graph: &mut RenderGraph,
    stage @ TranslucentContext { view, context, light, .. }: TranslucentContext,
    depth: &Image,
    takes: impl Fn(Features, f32) -> bool,
    color: &mut Image,
) -> Option<u64> {
    let mut visible = VisibleMeshes::new(view, context, |features, _, ahead_m| takes(features, ahead_m));
    let spheres = visible.give_probes(light.shading);
    let harmonics = (!spheres.is_empty()).then(|| harmonics::gather(graph, view, light, &spheres));
    let ghosts = VisibleMeshes(visible.0.iter().filter(|it| it.is(Features::GHOST)).copied().collect());
    let ghost_depth = ghosts.0.first().map(|_| {
        let mut front = depth::copy_of(graph, "ghost depth", depth);
        ghosts.draw_depth(graph, "ghost fronts", view, context, f32::MAX, &mut front);
        front
    });
    let sight = view.sight();
    let live_emitters = (0..)
        .zip(stage.particles.map_or(&[][..], |_| &context.scene.particles.live_emitters))
        .filter_map(|(number, live_emitter)| BlendedItem::of_emitter(number, live_emitter, view, &sight));
    let items = Vec::from_iter(
        visible
            .0
            .into_iter()
            .map(BlendedItem::from)
            .chain(live_emitters.filter(|it| takes(it.features - Features::TRANSMISSION, it.ahead_m))),
    );
    items.first()?;
    let mut painter = LayerPasses {
        stage,
        depth,
        ghost_depth,
        peeled: None,
        harmonics,
        reduced: Default::default(),
        triangles: 0,
    };
    let runs = plan::runs(items, view, context.settings);
    let (weighted, rest) = runs.split_at(runs.partition_point(|run| run.style.weighted));
    if let Some((peeled, behind)) = peel::peel(graph, stage, weighted) {
        painter.peeled = Some(peeled);
        painter.weigh(graph, &behind, color);
        // All of those are drawn again.
        painter.triangles = 0;
    }
    painter.weigh(graph, weighted, color);
    for run in rest {
        if run.style.reduced {
            painter.draw_apart(graph, run).lay_over(graph, &run.coverage, depth, color);
        } else {
            let mut picture = BlendLayer::on(color);
            painter.draw(graph, run, &mut picture);
            *color = picture.color;
        }
    }
    Some(painter.triangles)
}

struct LayerPasses<'a> {
    stage: TranslucentContext<'a>,
    depth: &'a Image,
    ghost_depth: Option<Image>,
    peeled: Option<Image>,
    harmonics: Option<Buffer<glam::Vec4>>,
    /// At half and at a quarter of the size.
    reduced: [Option<layer::Depths>; 2],
    triangles: u64,
}

impl LayerPasses<'_> {
    /// All sizes are summed before they are divided, so that their order does not matter either.
    fn weigh(&mut self, graph: &mut RenderGraph, runs: &[BlendedRun], color: &mut Image) {
        match runs {
            [] => {}
            [only] => self.draw_apart(graph, only).lay_over(graph, &only.coverage, self.depth, color),
            _ => {
                let mut sums = BlendLayer::new(
                    graph,
                    LayerStyle { reduced: false, ..runs[0].style },
                    self.stage.view.size,
                    None,
                );
                for run in runs {
                    if run.style.reduced {
                        self.draw_apart(graph, run).add_to(graph, &run.coverage, self.depth, &mut sums);
                    } else {
                        self.draw(graph, run, &mut sums);
                    }
                }
                sums.lay_over(graph, &runs.iter().map(|run| &run.coverage).collect(), self.depth, color);
            }
        }
    }

    fn draw_apart(&mut self, graph: &mut RenderGraph, run: &BlendedRun) -> BlendLayer {
        let depths = run.halvings.checked_sub(1).map(|tier| {
            let make = || layer::Depths::new(graph, self.depth, run.halvings);
            self.reduced[tier as usize].get_or_insert_with(make).clone()
        });
        let mut layer = BlendLayer::new(graph, run.style, self.stage.view.size, depths);
        self.draw(graph, run, &mut layer);
        layer
    }

    fn draw(&mut self, graph: &mut RenderGraph, run: &BlendedRun, layer: &mut BlendLayer) {
        let mut task = graph.task(run.name(), Queue::Graphics);
        let tested = self.ghost_depth.as_ref().filter(|_| run.has_ghosts).unwrap_or(self.depth);
        let mut row = layer.bind(&mut task, self.stage.context.settings, [tested, self.depth]);
        if let Some(peeled) = self.peeled.as_ref().filter(|_| run.style.weighted) {
            (row.peeled, row.side) =
                (task.fetch(peeled), if run.is_behind { LayerRow::BEHIND } else { LayerRow::IN_FRONT });
        }
        let harmonics = self.harmonics.as_ref().map(|it| task.read(it)).unwrap_or_default();
        for alike in run.items.chunk_by(|one, other| one.surface().is_some() == other.surface().is_some()) {
            let live_emitters = alike.iter().filter_map(|it| {
                if let BlendedKind::Emitter(number) = it.thing { Some(number) } else { None }
            });
            self.triangles += match self.stage.particles.filter(|_| alike[0].surface().is_none()) {
                Some(particles) => {
                    particles.draw(&mut task, self.stage, run.style, row, &Vec::from_iter(live_emitters))
                }
                None => VisibleMeshes(alike.iter().filter_map(BlendedItem::surface).collect()).shade(
                    &mut task,
                    self.stage,
                    (run.style, row),
                    harmonics,
                ),
            };
        }
    }
}

/// All that a frame may need for a blended surface.
pub fn pipelines(features: Features, shading: Shading) -> Vec<PipelineKey> {
    let mut keys = Vec::new();
    for style in LayerStyle::all_for(features, shading.settings) {
        keys.push(meshes::pipeline(features, shading, style));
        keys.extend(meshes::probe_lit_pipeline(features, shading, style));
        keys.extend(style.pipelines());
    }
    let may_peel = shading.settings.transparency == Transparency::Oit
        && shading.settings.transparency_peel
        && peel::takes(features);
    if may_peel || features.intersects(Features::GHOST | Features::SOLID_PARTS) {
        keys.push(depth::PREPASS.pipeline(features | Features::ALPHA_MASK));
    }
    keys.extend(features.contains(Features::GHOST).then(|| depth::COPY.base()));
    keys
}
