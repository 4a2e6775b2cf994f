//! Ambient occlusion from depth: ground-truth slices (Jimenez 2016), with a mask of blocked sectors in place of two
//! horizons (Therrien 2023), so that light can pass behind thin things.
//!
//! Each sector counts by the environment's brightness in its direction, so a bright window casts a soft shadow. Nothing
//! in it is measured in metres, so it suits a ring and a town alike.

use glam::{IVec2, Vec2};

use super::environment::{Ambient, AmbientLight};
use super::post::accumulate::Mean;
use super::viewpoint::ViewConstants;
use super::{HDR_FORMAT, Viewpoint};
use crate::Settings;
use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{Image, RenderGraph, Sampled, Stored, Task};
use crate::shader::{Program, gpu_struct, permutation};

gpu_struct! {
    pub struct ThinParams { depth: Sampled, mips: [Stored; 4], size: IVec2, mip_count: i32, stride: i32 }
}

gpu_struct! {
    pub struct SearchParams {
        view: ViewConstants,
        ambient: AmbientLight,
        depths: Sampled,
        picture: Sampled,
        target: Stored,
        bounce: Stored,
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

permutation! {
    pub struct SearchKey { bounce: bool }
    pub struct SmoothKey { enlarge: bool }
}

pub static THIN: Program<ThinParams> = Program::compute("ssao/thin", "ssao/thin.comp", [8, 8, 1]);
pub static SEARCH: Program<SearchParams, SearchKey> =
    Program::compute("ssao/search", "ssao/search.comp", [8, 8, 1]);
pub static SMOOTH: Program<SmoothParams, SmoothKey> =
    Program::compute("ssao/smooth", "ssao/smooth.comp", [8, 8, 1]);

gpu_struct! {
    /// What shading reads.
    #[derive(Default)]
    pub struct ScreenLight { blocked: Sampled, bounce: Sampled, bounce_nits: f32, padding: u32 }
}

pub struct Occlusion {
    /// For each pixel, the cosine-weighted sum of its blocked directions, and in alpha the share of the environment that arrives.
    blocked: Image,
    /// The cosine-weighted sum of the radiance from those directions, and in alpha their share. With its unit, in nits.
    bounce: Option<(Image, f32)>,
}

impl Occlusion {
    pub(super) fn bind(&self, task: &mut Task) -> ScreenLight {
        let (bounce, bounce_nits) =
            self.bounce.as_ref().map(|(image, unit)| (task.fetch(image), *unit)).unwrap_or_default();
        ScreenLight { blocked: task.fetch(&self.blocked), bounce, bounce_nits, padding: 0 }
    }
}

/// `past` is the mean of a still picture's earlier frames, with its exposure. It shows how bright the things are that block light.
pub fn occlude(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    settings: &Settings,
    ambient: &Ambient,
    depth: &Image,
    past: Option<&(Mean, f32)>,
) -> Occlusion {
    let stride = 1 + u32::from(settings.ssao_half_size);
    let depths = thin(graph, "ssao depths", depth, stride, 4);
    let (size, mip_count, stride) = (depths.size(), depths.desc.mips, stride as i32);
    let (mut blocked, past) = (graph.image("ssao", HDR_FORMAT, size), past.filter(|_| settings.ssao_bounce));
    let mut bounce = past.map(|_| graph.image("bounce", HDR_FORMAT, size));

    let mut task = graph.task("ssao", Queue::Graphics);
    let params = SearchParams {
        view: view.constants,
        ambient: ambient.bind(&mut task),
        depths: task.fetch(&depths),
        picture: past.map(|past| task.fetch(&past.0.radiance)).unwrap_or_default(),
        target: task.store(&mut blocked),
        bounce: bounce.as_mut().map(|image| task.store(image)).unwrap_or_default(),
        size: size.as_ivec2(),
        last_mip: mip_count as i32 - 1,
        stride,
        radius_texels: settings.ssao_radius * size.y as f32,
        slices: settings.ssao_slices,
        steps: settings.ssao_steps,
        turn: view.sample,
    };
    task.dispatch(SEARCH.with(SearchKey { bounce: past.is_some() }), params, size.extend(1));

    let mut filter = |found| filter(graph, "ssao filter", view, found, [&depths, depth]);
    Occlusion { blocked: filter(blocked), bounce: bounce.map(filter).zip(past.map(|past| past.1.recip())) }
}

/// Keeps the depth of one pixel in `stride` along each axis, with up to four mips.
pub(super) fn thin(
    graph: &mut RenderGraph,
    name: &'static str,
    depth: &Image,
    stride: u32,
    mips: u32,
) -> Image {
    let size = depth.size().map(|edge| edge.div_ceil(stride));
    let mut depths = graph.image_of(name, ImageDesc::new(Format::R32_SFLOAT, size).mips(mips));
    let (mut task, mip_count) = (graph.task(name, Queue::Graphics), depths.desc.mips);
    let mips = [0, 1, 2, 3].map(|mip| task.store_mip(&mut depths, mip.min(mip_count - 1)));
    let params = ThinParams {
        depth: task.fetch(depth),
        mips,
        size: size.as_ivec2(),
        mip_count: mip_count as i32,
        stride: stride as i32,
    };
    task.dispatch(&THIN, params, size.extend(1));
    depths
}

/// Smooths an image of the size of `thinned`, and brings it to the size of `depth`.
pub(super) fn filter(
    graph: &mut RenderGraph,
    name: &'static str,
    view: &Viewpoint,
    mut found: Image,
    [thinned, depth]: [&Image; 2],
) -> Image {
    let stride = view.size.y.div_ceil(found.desc.size.y);
    let depth_per_texel = view.depth_per_pixel() * stride as f32;
    let enlarges = thinned.desc.size != depth.desc.size;
    for (axis, own_depth) in
        [(IVec2::X, thinned), (IVec2::Y, thinned)].into_iter().chain(enlarges.then_some((IVec2::ZERO, depth)))
    {
        let size = own_depth.desc.size;
        let mut next = graph.image(name, HDR_FORMAT, size);
        let mut task = graph.task(name, Queue::Graphics);
        let (source, source_depth, depth) = (task.fetch(&found), task.fetch(thinned), task.fetch(own_depth));
        let params = SmoothParams {
            source,
            source_depth,
            depth,
            target: task.store(&mut next),
            size: size.as_ivec2(),
            axis,
            depth_per_texel,
        };
        task.dispatch(SMOOTH.with(SmoothKey { enlarge: axis == IVec2::ZERO }), params, size.extend(1));
        found = next;
    }
    found
}
