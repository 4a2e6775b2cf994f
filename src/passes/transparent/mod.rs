//! Blended surfaces and particles: sorted or in any order, and at the full size or a smaller one.

mod buckets;
mod cover;
mod layer;
mod meshes;
mod peel;
mod plan;

use layer::Layer;
pub use layer::{COMPOSITE, LayerRow, REDUCE, Style};
pub use meshes::SURFACE;
use plan::{Item, Run, Thing};

use super::backdrop::Backdrop;
use super::culling::Culler;
use super::lighting::{Lighting, Shading};
use super::particles::Stepped;
use super::visible::Visible;
use super::{Viewpoint, depth, harmonics};
use crate::gpu::Queue;
use crate::graph::{Buffer, Image, RenderGraph};
use crate::scene::Features;
use crate::settings::Transparency;
use crate::shader::PipelineKey;

/// What blended surfaces are seen with.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub view: &'a Viewpoint,
    pub culler: &'a Culler<'a>,
    pub light: Lighting<'a>,
    pub backdrop: Option<&'a Backdrop>,
    pub particles: Option<&'a Stepped>,
}

/// Draws the opaque parts of blended surfaces into the picture's depth. A mean of layers would otherwise show what they hide.
pub fn draw_solid_parts(graph: &mut RenderGraph, Stage { view, culler, .. }: Stage, depth: &mut Image) {
    if culler.scene.lists.features.contains(Features::SOLID_PARTS) {
        let solid = Visible::new(view, culler, |features, _, _| features.contains(Features::SOLID_PARTS));
        solid.draw_depth(graph, "solid parts", view, culler, f32::MAX, depth);
    }
}

/// Draws those that it `takes`, by their features and by how far ahead their middles are. Returns the number of triangles,
/// or `None` if there was nothing to draw.
pub fn blend(
    graph: &mut RenderGraph,
    stage @ Stage { view, culler, light, .. }: Stage,
    depth: &Image,
    takes: impl Fn(Features, f32) -> bool,
    color: &mut Image,
) -> Option<u64> {
    let mut visible = Visible::new(view, culler, |features, _, ahead_m| takes(features, ahead_m));
    let spheres = visible.give_probes(light.shading);
    let harmonics = (!spheres.is_empty()).then(|| harmonics::gather(graph, view, light, &spheres));
    let ghosts = Visible(visible.0.iter().filter(|it| it.is(Features::GHOST)).copied().collect());
    let ghost_depth = ghosts.0.first().map(|_| {
        let mut front = depth::copy_of(graph, "ghost depth", depth);
        ghosts.draw_depth(graph, "ghost fronts", view, culler, f32::MAX, &mut front);
        front
    });
    let sight = view.sight();
    let swarms = (0..)
        .zip(&culler.scene.particles.swarms)
        .filter_map(|(number, swarm)| Item::of_swarm(number, swarm, view, &sight));
    let items = Vec::from_iter(
        visible
            .0
            .into_iter()
            .map(Item::from)
            .chain(swarms.filter(|it| takes(it.features - Features::TRANSMISSION, it.ahead_m))),
    );
    items.first()?;
    let mut painter = Painter {
        stage,
        depth,
        ghost_depth,
        peeled: None,
        harmonics,
        reduced: Default::default(),
        triangles: 0,
    };
    let runs = plan::runs(items, view, culler.settings);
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
            painter.draw_apart(graph, run).lay_over(graph, &run.cover, depth, color);
        } else {
            let mut picture = Layer::on(color);
            painter.draw(graph, run, &mut picture);
            *color = picture.color;
        }
    }
    Some(painter.triangles)
}

struct Painter<'a> {
    stage: Stage<'a>,
    depth: &'a Image,
    ghost_depth: Option<Image>,
    peeled: Option<Image>,
    harmonics: Option<Buffer<glam::Vec4>>,
    /// At half and at a quarter of the size.
    reduced: [Option<layer::Depths>; 2],
    triangles: u64,
}

impl Painter<'_> {
    /// All sizes are summed before they are divided, so that their order does not matter either.
    fn weigh(&mut self, graph: &mut RenderGraph, runs: &[Run], color: &mut Image) {
        match runs {
            [] => {}
            [only] => self.draw_apart(graph, only).lay_over(graph, &only.cover, self.depth, color),
            _ => {
                let mut sums =
                    Layer::new(graph, Style { reduced: false, ..runs[0].style }, self.stage.view.size, None);
                for run in runs {
                    if run.style.reduced {
                        self.draw_apart(graph, run).add_to(graph, &run.cover, self.depth, &mut sums);
                    } else {
                        self.draw(graph, run, &mut sums);
                    }
                }
                sums.lay_over(graph, &runs.iter().map(|run| &run.cover).collect(), self.depth, color);
            }
        }
    }

    fn draw_apart(&mut self, graph: &mut RenderGraph, run: &Run) -> Layer {
        let depths = run.halvings.checked_sub(1).map(|tier| {
            let make = || layer::Depths::new(graph, self.depth, run.halvings);
            self.reduced[tier as usize].get_or_insert_with(make).clone()
        });
        let mut layer = Layer::new(graph, run.style, self.stage.view.size, depths);
        self.draw(graph, run, &mut layer);
        layer
    }

    fn draw(&mut self, graph: &mut RenderGraph, run: &Run, layer: &mut Layer) {
        let mut task = graph.task(run.name(), Queue::Graphics);
        let tested = self.ghost_depth.as_ref().filter(|_| run.has_ghosts).unwrap_or(self.depth);
        let mut row = layer.bind(&mut task, self.stage.culler.settings, [tested, self.depth]);
        if let Some(peeled) = self.peeled.as_ref().filter(|_| run.style.weighted) {
            (row.peeled, row.side) =
                (task.fetch(peeled), if run.is_behind { LayerRow::BEHIND } else { LayerRow::IN_FRONT });
        }
        let harmonics = self.harmonics.as_ref().map(|it| task.read(it)).unwrap_or_default();
        for alike in run.items.chunk_by(|one, other| one.surface().is_some() == other.surface().is_some()) {
            let swarms = alike
                .iter()
                .filter_map(|it| if let Thing::Swarm(number) = it.thing { Some(number) } else { None });
            self.triangles += match self.stage.particles.filter(|_| alike[0].surface().is_none()) {
                Some(particles) => particles.draw(&mut task, self.stage, (run.style, row), swarms),
                None => Visible(alike.iter().filter_map(Item::surface).collect()).shade(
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
    for style in Style::all_for(features, shading.settings) {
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
