//! One step of depth peeling, for weighted layers.
//!
//! Weights cannot tell apart layers at much the same distance, so a sign would mix with the pane behind it. The nearest dense layer's depth
//! parts the fragments into two means, and the one that it is in goes over the other. Any depth would be a right place to part them, so the
//! pass that finds it can do without fades and custom functions.

use super::coverage::TileCoverage;
use super::plan::{BlendedItem, BlendedRun};
use crate::gpu::Topology;
use crate::gpu_scene::Features;
use crate::graph::{Image, RenderGraph};
use crate::render::common::{DEPTH_FORMAT, TranslucentContext, VisibleMesh, VisibleMeshes};

/// The least alpha of a layer that is peeled.
const DENSE: f32 = 0.5;

/// Whether surfaces of these features may be.
pub fn takes(features: Features) -> bool {
    !features.intersects(Features::ADDITIVE | Features::GHOST) && features.topology() == Topology::Triangles
}

/// The depth of the nearest dense layer among weighted runs, and runs of all that may be behind it.
pub fn peel<'a>(
    graph: &mut RenderGraph,
    TranslucentContext { view, context, .. }: TranslucentContext,
    runs: &[BlendedRun<'a>],
) -> Option<(Image, Vec<BlendedRun<'a>>)> {
    let whole = runs.iter().filter(|run| !run.style.reduced && context.settings.transparency_peel);
    let is_dense = |it: &VisibleMesh| {
        // It is the last of four 16-bit numbers.
        let alpha =
            (context.scene.materials.rows[it.batch.material as usize].base_color >> 48) as f32 / 65535.0;
        takes(it.bucket.features) && alpha >= DENSE
    };
    let dense = Vec::from_iter(
        whole.flat_map(|run| &run.items).filter(|it| it.surface().as_ref().is_some_and(is_dense)),
    );
    dense.first()?;
    let coverage = TileCoverage::from_iter(&Vec::from_iter(dense.iter().map(|it| it.coverage(view))));
    let mut depth = graph.image("peeled depth", DEPTH_FORMAT, view.size);
    VisibleMeshes(dense.into_iter().filter_map(BlendedItem::surface).collect())
        .draw_depth(graph, "peel", view, context, DENSE, &mut depth);

    let behind = runs.iter().filter_map(|run| {
        let items =
            Vec::from_iter(run.items.iter().copied().filter(|it| it.coverage(view).overlaps(&coverage)));
        (!items.is_empty()).then(|| BlendedRun { items, is_behind: true, coverage: coverage.clone(), ..*run })
    });
    Some((depth, behind.collect()))
}
