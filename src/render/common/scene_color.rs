//! The opaque mip chain: what has been drawn so far, at every blur, for surfaces that show what is behind them.
//!
//! It is premultiplied and has no sky, so a reader takes the rest from the filtered environment, which has no edges.

use glam::{UVec2, Vec2};

use super::formats::HDR_FORMAT;
use super::viewpoint::Viewpoint;
use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{Image, RenderGraph, Sampled, Stored, Task};
use crate::shader::{Program, gpu_struct, permutation};

gpu_struct! {
    #[derive(Default)]
    pub struct SceneColorMips {
        color: Sampled,
        /// Its mean over what is covered gives the distance at which a blur is to be measured.
        depth: Sampled,
        texel_uv: Vec2,
        /// A pixel at distance `d` is `x + y * d` metres high.
        pixel_m: Vec2,
    }
    /// Depths are stored times this, which puts them where half floats are precise.
    const DEPTH_SCALE: f32 = 16384.0;
}

gpu_struct! {
    pub struct DownsampleParams { source: SceneColorMips, behind_glass: Sampled, color: Stored, depth: Stored, size: UVec2 }
}

permutation! {
    pub struct DownsampleKey { copy: bool, veiled: bool }
}

pub static DOWNSAMPLE: Program<DownsampleParams, DownsampleKey> =
    Program::compute("backdrop", "common/scene_color.comp", [8, 8, 1]);

pub struct SceneColor {
    color: Image,
    depth: Image,
    pixel_m: Vec2,
}

impl SceneColor {
    /// `behind_glass` holds blended surfaces, which go over `color`.
    pub fn new(
        graph: &mut RenderGraph,
        view: &Viewpoint,
        (color, behind_glass): (&Image, Option<&Image>),
        depth: &Image,
    ) -> Self {
        graph.prewarm([false, true].map(|veiled| DOWNSAMPLE.key(DownsampleKey { copy: true, veiled })));
        let desc = |format| ImageDesc::new(format, view.size).mips(u32::MAX);
        let mut chain = Self {
            color: graph.image_of("opaque mips", desc(HDR_FORMAT)),
            depth: graph.image_of("opaque depth mips", desc(Format::R16_SFLOAT)),
            pixel_m: view.pixel_m(),
        };
        let mut task = graph.task("opaque mips", Queue::Graphics);
        for mip in 0..chain.color.desc.mips {
            let (color, depth) = match mip {
                0 => (task.fetch(color), task.fetch(depth)),
                _ => (task.sample_mip(&chain.color, mip - 1), task.sample_mip(&chain.depth, mip - 1)),
            };
            let behind_glass = behind_glass.filter(|_| mip == 0).map(|behind_glass| task.fetch(behind_glass));
            let size = chain.color.desc.mip_size(mip);
            let source = SceneColorMips {
                color,
                depth,
                texel_uv: size.as_vec2().recip(),
                ..SceneColorMips::default()
            };
            let (color, depth) =
                (task.store_mip(&mut chain.color, mip), task.store_mip(&mut chain.depth, mip));
            task.dispatch(
                DOWNSAMPLE.with(DownsampleKey { copy: mip == 0, veiled: behind_glass.is_some() }),
                DownsampleParams {
                    source,
                    behind_glass: behind_glass.unwrap_or_default(),
                    color,
                    depth,
                    size,
                },
                size.extend(1),
            );
        }
        chain
    }

    pub fn bind(&self, task: &mut Task) -> SceneColorMips {
        let texel_uv = self.color.desc.size.as_vec2().recip();
        SceneColorMips {
            color: task.sample(&self.color),
            depth: task.sample(&self.depth),
            texel_uv,
            pixel_m: self.pixel_m,
        }
    }
}
