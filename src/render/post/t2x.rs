//! The temporal half of SMAA T2x: two frames, with their samples on a pixel's diagonal, mixed along motion vectors.

use glam::{UVec2, Vec2};

use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{History, Image, RenderGraph, Sampled, Stored};
use crate::render::common::{HDR_FORMAT, SceneTextures};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct T2xParams {
        now: Sampled,
        before: Sampled,
        older_luma: Sampled,
        motion: Sampled,
        depth: Sampled,
        target: Stored,
        luma: Stored,
        size: UVec2,
        motion_scale: Vec2,
        has_older: u32,
    }
}

pub static RESOLVE: Program<T2xParams> = Program::compute("post/temporal", "post/t2x.comp", [8, 8, 1]);

/// The last frame's picture, after SMAA.
#[derive(Default)]
pub struct SmoothedHistory(pub History<Image>);

#[derive(Default)]
pub struct T2xResolve {
    /// That of the frame before the last.
    luma: History<Image>,
}

impl T2xResolve {
    pub fn render(
        &self,
        graph: &mut RenderGraph,
        [now, before]: [&Image; 2],
        scene: &SceneTextures,
    ) -> Option<Image> {
        let (velocity, size) = (scene.velocity.as_ref()?, now.size());
        let (older_luma, mut luma) =
            graph.history(&self.luma, "older luma", ImageDesc::new(Format::R16_SFLOAT, size));
        let mut target = graph.image("resolved", HDR_FORMAT, size);
        let mut task = graph.task("t2x", Queue::Graphics);
        let params = T2xParams {
            now: task.fetch(now),
            before: task.sample(before),
            older_luma: task.fetch(older_luma.as_ref().unwrap_or(now)),
            motion: task.fetch(velocity),
            depth: task.fetch(&scene.depth),
            target: task.store(&mut target),
            luma: task.store(&mut luma),
            size,
            motion_scale: size.as_vec2() / velocity.size().as_vec2(),
            has_older: older_luma.is_some().into(),
        };
        task.dispatch(&RESOLVE, params, size.extend(1));
        Some(target)
    }
}
