//! Depth at a smaller size, and the depth-aware blur that brings an effect of that size back.

use glam::{IVec2, Vec2};

use super::formats::HDR_FORMAT;
use super::viewpoint::Viewpoint;
use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{Image, RenderGraph, Sampled, Stored};
use crate::shader::{Program, gpu_struct, permutation};

gpu_struct! {
    pub struct DecimateParams { depth: Sampled, mips: [Stored; 4], size: IVec2, mip_count: i32, stride: i32 }
}

gpu_struct! {
    pub struct BlurParams {
        source: Sampled,
        source_depth: Sampled,
        depth: Sampled,
        target: Stored,
        size: IVec2,
        axis: IVec2,
        /// Moving back by the width of one of the source's texels changes a depth `d` by `x + y * d`.
        depth_per_texel: Vec2,
    }
}
permutation! {
    pub struct BlurKey { enlarge: bool }
}

pub static DECIMATE: Program<DecimateParams> =
    Program::compute("ssao/thin", "common/decimate_depth.comp", [8, 8, 1]);
pub static BLUR: Program<BlurParams, BlurKey> =
    Program::compute("ssao/smooth", "common/bilateral_blur.comp", [8, 8, 1]);

/// Keeps the depth of one pixel in `stride` along each axis, with up to four mips.
pub fn decimate_depth(
    graph: &mut RenderGraph,
    name: &'static str,
    depth: &Image,
    stride: u32,
    mips: u32,
) -> Image {
    let size = depth.size().map(|extent| extent.div_ceil(stride));
    let mut depths = graph.image_of(name, ImageDesc::new(Format::R32_SFLOAT, size).mips(mips));
    let (mut task, mip_count) = (graph.task(name, Queue::Graphics), depths.desc.mips);
    let mips = [0, 1, 2, 3].map(|mip| task.store_mip(&mut depths, mip.min(mip_count - 1)));
    let params = DecimateParams {
        depth: task.fetch(depth),
        mips,
        size: size.as_ivec2(),
        mip_count: mip_count as i32,
        stride: stride as i32,
    };
    task.dispatch(&DECIMATE, params, size.extend(1));
    depths
}

/// Smooths an image of the size of `thinned`.
pub fn blur(
    graph: &mut RenderGraph,
    task: (&'static str, Queue),
    view: &Viewpoint,
    found: &Image,
    thinned: &Image,
) -> Image {
    let across = filter(graph, task, view, (found, IVec2::X), [thinned; 2]);
    filter(graph, task, view, (&across, IVec2::Y), [thinned; 2])
}

/// Brings an image from the size of `thinned` to that of `depth`. It stays on the graphics queue, so that `depth` stays compressed.
pub fn enlarge(
    graph: &mut RenderGraph,
    name: &'static str,
    view: &Viewpoint,
    found: Image,
    [thinned, depth]: [&Image; 2],
) -> Image {
    if thinned.desc.size == depth.desc.size {
        return found;
    }
    filter(graph, (name, Queue::Graphics), view, (&found, IVec2::ZERO), [thinned, depth])
}

fn filter(
    graph: &mut RenderGraph,
    (name, queue): (&'static str, Queue),
    view: &Viewpoint,
    (source, axis): (&Image, IVec2),
    [source_depth, depth]: [&Image; 2],
) -> Image {
    let (size, stride) = (depth.desc.size, view.size.y.div_ceil(source.desc.size.y));
    let mut target = graph.image(name, HDR_FORMAT, size);
    let mut task = graph.task(name, queue);
    let params = BlurParams {
        source: task.sample(source),
        source_depth: task.sample(source_depth),
        depth: task.fetch(depth),
        target: task.store(&mut target),
        size: size.as_ivec2(),
        axis,
        depth_per_texel: view.depth_per_pixel() * stride as f32,
    };
    task.dispatch(BLUR.with(BlurKey { enlarge: axis == IVec2::ZERO }), params, size.extend(1));
    target
}
