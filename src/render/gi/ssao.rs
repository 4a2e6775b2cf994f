//! Ambient occlusion from depth: ground-truth slices (Jimenez 2016), with a mask of blocked sectors in place of two
//! horizons (Therrien 2023), so that light can pass behind thin things.
//!
//! Each sector counts by the environment's brightness in its direction, so a bright window casts a soft shadow. Nothing
//! in it is measured in metres, so it suits a ring and a town alike.

use glam::{IVec2, Vec2};

use super::gather::grid_size;
use crate::gpu::Queue;
use crate::graph::{Image, RenderGraph, Sampled, Stored};
use crate::render::common::bilateral::{blur, decimate_depth, enlarge};
use crate::render::common::{
    Ambient, AmbientLight, HDR_FORMAT, Occlusion, PastRadiance, ViewConstants, ViewContext,
};
use crate::shader::{Program, gpu_struct, permutation};

/// With `gi=on`, it looks no farther than so many texels of the gather, in so many steps.
const CONTACT_TEXELS: f32 = 3.0;
const CONTACT_STEPS: u32 = 3;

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
        /// The texels of `picture` along one of these.
        picture_scale: Vec2,
        radius_texels: f32,
        slices: u32,
        steps: u32,
        /// Turns the pattern, for a picture that accumulates.
        turn: u32,
    }
}

permutation! {
    pub struct SearchKey {
        bounce: bool,
        /// It only adds what is too small for the gather, and weighs all directions alike.
        contact: bool,
    }
}

pub static SEARCH: Program<SearchParams, SearchKey> =
    Program::compute("ssao/search", "gi/ssao.comp", [8, 8, 1]);

/// Occlusion at the size at which it is found.
pub struct Found {
    depths: Image,
    occlusion: Occlusion,
}

/// It reads only a copy of the depth, so it can run on the compute queue.
pub fn search(
    graph: &mut RenderGraph,
    view: &ViewContext,
    ambient: &Ambient,
    depth: &Image,
    past: Option<PastRadiance>,
) -> Found {
    let settings = view.settings;
    let stride = 1 + u32::from(settings.ssao_half_size);
    let depths = decimate_depth(graph, "ssao depths", depth, stride, 4);
    let (size, mip_count, stride) = (depths.size(), depths.desc.mips, stride as i32);
    let (mut blocked, past) =
        (graph.image("ssao", HDR_FORMAT, size), past.filter(|_| settings.ssao_bounce && !settings.gi));
    let mut bounce = past.map(|_| graph.image("bounce", HDR_FORMAT, size));

    let (radius, steps) = match settings.gi {
        true => (
            settings.ssao_radius.min(CONTACT_TEXELS / grid_size(view).y as f32),
            settings.ssao_steps.min(CONTACT_STEPS),
        ),
        false => (settings.ssao_radius, settings.ssao_steps),
    };
    // The earlier frames' light belongs to the graphics queue.
    let queue = if past.is_some() { Queue::Graphics } else { Queue::Compute };
    let mut task = graph.task("ssao", queue);
    let params = SearchParams {
        view: view.constants,
        ambient: ambient.bind(&mut task),
        depths: task.fetch(&depths),
        picture: past.map(|past| task.fetch(past.image)).unwrap_or_default(),
        target: task.store(&mut blocked),
        bounce: bounce.as_mut().map(|image| task.store(image)).unwrap_or_default(),
        size: size.as_ivec2(),
        last_mip: mip_count as i32 - 1,
        stride,
        picture_scale: stride as f32 * view.resolved_size().as_vec2() / view.size.as_vec2(),
        radius_texels: radius * size.y as f32,
        slices: view.samples_per_frame(settings.ssao_slices),
        steps,
        turn: view.sample,
    };
    task.dispatch(
        SEARCH.with(SearchKey { bounce: past.is_some(), contact: settings.gi }),
        params,
        size.extend(1),
    );

    let mut filter = |found| blur(graph, ("ssao filter", queue), view, &found, &depths);
    let blocked = filter(blocked);
    let bounce = bounce.map(filter).zip(past.map(|past| past.exposure.recip()));
    Found { depths, occlusion: Occlusion { blocked, bounce } }
}

impl Found {
    pub fn at_full_size(self, graph: &mut RenderGraph, view: &ViewContext, depth: &Image) -> Occlusion {
        let Occlusion { blocked, bounce } = self.occlusion;
        let mut enlarge = |found| enlarge(graph, "ssao upsample", view, found, [&self.depths, depth]);
        Occlusion { blocked: enlarge(blocked), bounce: bounce.map(|(image, unit)| (enlarge(image), unit)) }
    }
}
