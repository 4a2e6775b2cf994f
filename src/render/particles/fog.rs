//! Turns particles into balls of fog.

use glam::{UVec3, Vec2};

use super::simulation::{Listed, ParticlePool};
use crate::gpu::Queue;
use crate::gpu_scene::MediumRow;
use crate::graph::{Image, RenderGraph, Write};
use crate::render::common::{DrawContext, Media, ViewConstants, ViewContext};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    /// A froxel at distance `d` is `x + y * d` metres wide.
    pub struct FogParams { all: Listed, rows: Write<MediumRow>, view: ViewConstants, froxel_m: Vec2, first_row: u32, count: u32 }
}

pub static BALLS: Program<FogParams> = Program::compute("particles/fog", "particles/fog.comp", [64, 1, 1]);

/// A view's media, with its particles among them.
pub fn media(
    graph: &mut RenderGraph,
    view: &ViewContext,
    context: &DrawContext,
    pool: Option<&mut ParticlePool>,
    depth: &Image,
) -> Option<Media> {
    let mut media = Media::in_view(graph, view, pool.is_some())?;
    if let Some(pool) = pool.filter(|_| media.particle_count > 0) {
        pool.simulate(graph, view, context, depth);
        let mut task = graph.task("particles of fog", Queue::Graphics);
        let params = FogParams {
            all: pool.list(&mut task, view.scene, context.tables, media.emitters.iter().copied()).0,
            rows: task.write(&mut media.rows),
            view: view.constants,
            froxel_m: view.pixel_m() * view.size.y as f32 / view.settings.froxel_rows as f32,
            first_row: media.volume_count,
            count: media.particle_count,
        };
        task.dispatch(&BALLS, params, UVec3::new(media.particle_count, 1, 1));
    }
    Some(media)
}
