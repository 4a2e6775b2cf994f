//! All that deforms vertices, in order: skinning and morph targets, then cloth or tessellation.

use super::cloth::{self, ClothSolver};
use super::{skinning, tessellation};
use crate::gpu_scene::{GpuScene, Kinds};
use crate::graph::RenderGraph;
use crate::render::common::Deformed;

/// This frame's vertices and, if it `needs_earlier`, where they were in the last picture. Making those again costs less than keeping every frame's.
pub fn deform(
    graph: &mut RenderGraph,
    scene: &GpuScene,
    solver: &ClothSolver,
    needs_earlier: bool,
) -> [Option<Deformed>; 2] {
    graph.prewarm(
        [skinning::DEFORM.base()]
            .into_iter()
            .chain(scene.shows(Kinds::TESSELLATION).then(|| tessellation::TESSELLATE.base())),
    );
    let (plan, particles) = (&scene.deformation, solver.solve(graph, scene));
    [false, true].map(|is_earlier| {
        let mut out = (needs_earlier || !is_earlier).then(|| skinning::skin(graph, plan, is_earlier))??;
        particles
            .iter()
            .for_each(|particles| cloth::drape(graph, &plan.cloth, particles, is_earlier, &mut out));
        tessellation::tessellate(graph, &plan.tessellated, is_earlier, &mut out);
        Some(Deformed { cloth: particles.clone(), ..out })
    })
}
