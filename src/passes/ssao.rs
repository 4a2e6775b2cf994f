//! Ambient occlusion from depth: ground-truth slices (Jimenez 2016), with a mask of blocked sectors in place of two
//! horizons (Therrien 2023), so that light can pass behind thin things.
//!
//! Each sector counts by the environment's brightness in its direction, so a bright window casts a soft shadow. Nothing
//! in it is measured in metres, so it suits a ring and a town alike.

use glam::{IVec2, Vec2};

use super::environment::{Ambient, AmbientLight};
use super::viewpoint::ViewConstants;
use super::{HDR_FORMAT, Viewpoint};
use crate::Settings;
use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{Image, RenderGraph, Sampled, Stored};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct ThinParams { depth: Sampled, mips: [Stored; 4], size: IVec2, mip_count: i32, stride: i32 }
}

gpu_struct! {
    pub struct SearchParams {
        view: ViewConstants,
        ambient: AmbientLight,
        depths: Sampled,
        target: Stored,
        size: IVec2,
        last_mip: i32,
        /// The pixels along one texel.
        stride: i32,
        radius_texels: f32,
        slices: u32,
        steps: u32,
        /// Turns the pattern, for a picture that accumulates.
        turn: u32,
    }
}

gpu_struct! {
    pub struct SmoothParams {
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

pub static THIN: Program<ThinParams> = Program::compute("ssao/thin", "ssao/thin.comp", [8, 8, 1]);
pub static SEARCH: Program<SearchParams> = Program::compute("ssao/search", "ssao/search.comp", [8, 8, 1]);
pub static SMOOTH: Program<SmoothParams> =
    Program::compute("ssao/smooth", "ssao/smooth.comp", [8, 8, 1]).features(&["ENLARGE"]);

/// For each pixel, the cosine-weighted sum of its blocked directions, and in alpha the share of light that arrives.
pub fn occlude(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    settings: &Settings,
    ambient: &Ambient,
    depth: &Image,
) -> Image {
    let stride = 1 + u32::from(settings.ssao_half_size);
    let size = view.size.map(|edge| edge.div_ceil(stride));
    let mut depths = graph.image_of("ssao depths", ImageDesc::new(Format::R32_SFLOAT, size).mips(4));
    let [mut found, mut smoothed] =
        ["ssao", "ssao smoothed across"].map(|name| graph.image(name, HDR_FORMAT, size));
    let (mip_count, stride) = (depths.desc.mips, stride as i32);

    let mut task = graph.task("ssao", Queue::Graphics);
    let mips = [0, 1, 2, 3].map(|mip| task.store_mip(&mut depths, mip.min(mip_count - 1)));
    let params = ThinParams {
        depth: task.fetch(depth),
        mips,
        size: size.as_ivec2(),
        mip_count: mip_count as i32,
        stride,
    };
    task.dispatch(&THIN, params, size.extend(1));
    let params = SearchParams {
        view: view.constants,
        ambient: ambient.bind(&mut task),
        depths: task.fetch(&depths),
        target: task.store(&mut found),
        size: size.as_ivec2(),
        last_mip: mip_count as i32 - 1,
        stride,
        radius_texels: settings.ssao_radius * size.y as f32,
        slices: settings.ssao_slices,
        steps: settings.ssao_steps,
        turn: view.sample,
    };
    task.dispatch(&SEARCH, params, size.extend(1));

    let depth_per_texel = view.pixel_m() * stride as f32 * Vec2::new(view.clip_from_view.z_axis.z, 1.0);
    let smooth =
        |graph: &mut RenderGraph, source: &Image, own_depth: &Image, target: &mut Image, axis: IVec2| {
            let (mut task, size) = (graph.task("ssao filter", Queue::Graphics), target.desc.size);
            let (source, source_depth, depth) =
                (task.fetch(source), task.fetch(&depths), task.fetch(own_depth));
            let params = SmoothParams {
                source,
                source_depth,
                depth,
                target: task.store(target),
                size: size.as_ivec2(),
                axis,
                depth_per_texel,
            };
            task.dispatch_permutation(&SMOOTH, (axis == IVec2::ZERO).into(), params, size.extend(1));
        };
    smooth(graph, &found, &depths, &mut smoothed, IVec2::X);
    smooth(graph, &smoothed, &depths, &mut found, IVec2::Y);
    if stride == 1 {
        return found;
    }
    let mut enlarged = graph.image("ssao enlarged", HDR_FORMAT, view.size);
    smooth(graph, &found, depth, &mut enlarged, IVec2::ZERO);
    enlarged
}
