//! Depth of field, through a thin lens.
//!
//! It is gathered at half size in two layers: each texel's own surface, and the blurred things before it.

use glam::{UVec2, Vec2};

use super::sizes::{BLUR_REACH, halved};
use crate::gpu::{Format, Queue};
use crate::graph::{Image, RenderGraph, Sampled, Stored, Task};
use crate::render::common::tile_max::{self, Measure};
use crate::render::common::{HDR_FORMAT, Viewpoint};
use crate::settings::Settings;
use crate::shader::{PipelineKey, Program, gpu_struct};

gpu_struct! {
    /// At a depth `d`, the circle of confusion has a radius of `circle.x + circle.y * d` pixels.
    pub struct ThinLens { depth: Sampled, circle: Vec2, largest: f32 }
}
gpu_struct! {
    pub struct DownsampleParams { lens: ThinLens, color: Sampled, colors: Stored, circles: Stored, size: UVec2 }
}
gpu_struct! {
    pub struct GatherParams {
        colors: Sampled,
        circles: Sampled,
        tiles: Sampled,
        own: Stored,
        near: Stored,
        cover: Stored,
        size: UVec2,
        /// Turns the pattern, for a picture that accumulates.
        first_way: Vec2,
        tile_texels: i32,
        taps: u32,
    }
}
gpu_struct! {
    pub struct MergeParams { lens: ThinLens, color: Sampled, circles: Sampled, own: Sampled, near: Sampled, cover: Sampled }
}

pub static DOWNSAMPLE: Program<DownsampleParams> =
    Program::compute("post/dof/halve", "post/dof/downsample.comp", [8, 8, 1]);
pub static GATHER: Program<GatherParams> =
    Program::compute("post/dof/gather", "post/dof/gather.comp", [8, 8, 1]);
pub static MERGE: Program<MergeParams> = Program::fullscreen("post/dof/merge", "post/dof/merge.frag");

pub fn pipelines() -> [PipelineKey; 5] {
    let [circles, tiles] = [Measure::Negative, Measure::Vector].map(|it| tile_max::REDUCE.key(it));
    [DOWNSAMPLE.base(), circles, tiles, GATHER.base(), MERGE.base()]
}

pub fn is_on(view: &Viewpoint, settings: &Settings) -> bool {
    settings.dof && view.camera.aperture_m > 0.0 && view.constants.perspective > 0.0
}

pub fn blur(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    settings: &Settings,
    color: &Image,
    depth: &Image,
) -> Image {
    let (size, largest, circle) = (halved(view.size), BLUR_REACH * view.size.y as f32, circle(view));
    let lens = |task: &mut Task| ThinLens { depth: task.fetch(depth), circle, largest };
    let [mut colors, mut own, mut near] =
        ["dof colours", "dof own", "dof near"].map(|name| graph.image(name, HDR_FORMAT, size));
    let [mut circles, mut cover] =
        ["dof circles", "dof cover"].map(|name| graph.image(name, Format::R16_SFLOAT, size));

    let mut task = graph.task("dof downsample", Queue::Graphics);
    let params = DownsampleParams {
        lens: lens(&mut task),
        color: task.fetch(color),
        colors: task.store(&mut colors),
        circles: task.store(&mut circles),
        size,
    };
    task.dispatch(&DOWNSAMPLE, params, size.extend(1));

    let tile_texels = (largest / 4.0).ceil() as u32;
    let tiles = tile_max::largest(graph, "dof tiles", (&circles, Measure::Negative), [tile_texels, 2]);
    let mut task = graph.task("dof gather", Queue::Graphics);
    let params = GatherParams {
        colors: task.fetch(&colors),
        circles: task.fetch(&circles),
        tiles: task.fetch(&tiles),
        own: task.store(&mut own),
        near: task.store(&mut near),
        cover: task.store(&mut cover),
        size,
        first_way: Vec2::from_angle((view.sample % 1024) as f32),
        tile_texels: tile_texels as i32,
        taps: settings.dof_taps,
    };
    task.dispatch(&GATHER, params, size.extend(1));

    let target = graph.image("focused", HDR_FORMAT, view.size);
    graph.fullscreen_pass("dof", target, &MERGE, |task| MergeParams {
        lens: lens(task),
        color: task.fetch(color),
        circles: task.fetch(&circles),
        own: task.fetch(&own),
        near: task.sample(&near),
        cover: task.sample(&cover),
    })
}

/// Depth is linear in the inverse of distance, and so is the radius.
fn circle(view: &Viewpoint) -> Vec2 {
    let [scale, offset] = [view.clip_from_view.w_axis.z, view.clip_from_view.z_axis.z];
    let pixels = 0.5 * view.camera.aperture_m / view.pixel_m().y;
    pixels * Vec2::new(view.camera.focus_m.recip() - offset / scale, -scale.recip())
}
