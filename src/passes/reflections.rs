//! Screen-space reflections.
//!
//! Forward shading leaves no normals behind, so glossy surfaces are drawn once more, for their glossiest lobe alone. Where a
//! ray finds something, that takes the place of the environment's light. Elsewhere the pixel stays as it was shaded.

use glam::{IVec2, UVec2, Vec2};

use super::backdrop::{Backdrop, BackdropMips};
use super::culling::{Culler, DrawList};
use super::forward::{self, ForwardKey, ForwardParams};
use super::lighting::{Lighting, Shading, ShadowKey};
use super::terrain::pages::PageImages;
use super::terrain::surface::{self, Surface};
use super::viewpoint::ViewConstants;
use super::{HDR_FORMAT, Viewpoint};
use crate::Settings;
use crate::gpu::{Blend, Format, Queue, RasterState};
use crate::graph::{Image, RenderGraph, Sampled, Stored, Task};
use crate::scene::Features;
use crate::shader::{Permutation, PipelineKey, Program, gpu_struct};

/// See `reflections/mirror.glsl`.
pub(super) const MIRROR_FORMAT: Format = Format::R32G32B32A32_UINT;

gpu_struct! {
    pub struct Screen {
        mirrors: Sampled,
        depth: Sampled,
        depth_per_pixel: Vec2,
        /// The pixels from one ray to the next.
        stride: i32,
        roughest: f32,
    }
}
gpu_struct! {
    pub struct TraceParams { view: ViewConstants, screen: Screen, backdrop: BackdropMips, target: Stored, size: UVec2, steps: f32, turn: u32 }
}
gpu_struct! {
    pub struct SmoothParams { screen: Screen, hits: Sampled, target: Stored, axis: IVec2 }
}
gpu_struct! {
    pub struct ResolveParams { screen: Screen, hits: Sampled }
}

pub static MIRRORS: Program<ForwardParams, ForwardKey> = Program::raster(
    "reflections/standard",
    "forward/standard.vert",
    Some("reflections/standard.frag"),
    |key| RasterState {
        color: Some(MIRROR_FORMAT),
        more_colors: &[],
        blend: Blend::Off,
        ..forward::state(key)
    },
)
.named(&forward::NAMED);
pub static TRACE: Program<TraceParams> =
    Program::compute("reflections/trace", "reflections/trace.comp", [8, 8, 1]);
pub static SMOOTH: Program<SmoothParams> =
    Program::compute("reflections/smooth", "reflections/smooth.comp", [8, 8, 1]);
pub static RESOLVE: Program<ResolveParams> =
    Program::raster("reflections/resolve", "fullscreen.vert", Some("reflections/resolve.frag"), |_| {
        RasterState { blend: Blend::Add, ..RasterState::fullscreen(HDR_FORMAT) }
    });

/// `None` for a surface that reflects no picture.
pub fn pipeline(features: Features, shading: Shading) -> Option<PipelineKey> {
    let mut key = forward::key(features - Features::EMISSIVE_MAP, shading, true);
    key.shading.light.shadows = ShadowKey::NONE;
    features.contains(Features::GLOSSY).then(|| MIRRORS.key(ForwardKey { split: false, ..key }))
}

/// `None` if nothing is glossy.
pub fn mirrors(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    (culler, lists): (&Culler, &[DrawList]),
    (ground, pages): (Option<&Surface>, Option<&PageImages>),
    light: Lighting,
    depth: &Image,
) -> Option<Image> {
    let Culler { scene, settings, .. } = *culler;
    let has_puddles = settings.wetness && scene.air.weather.is_some_and(|it| it.0.puddles > 0.0);
    let has_meshes = scene.lists.states.iter().any(|bucket| bucket.features.contains(Features::GLOSSY));
    let ground =
        ground.filter(|it| settings.ssr && (it.ground.features.contains(Features::GLOSSY) || has_puddles));
    let mut mirrors =
        (has_meshes || ground.is_some()).then(|| graph.image("mirrors", MIRROR_FORMAT, view.size))?;
    if has_meshes {
        let mut task = graph.task("reflecting surfaces", Queue::Graphics);
        task.color(&mut mirrors);
        task.depth_test(depth);
        let params = forward::params(&mut task, view, culler, light, None);
        lists.iter().for_each(|list| {
            list.draw(&mut task, &params, culler, |features| pipeline(features, light.shading))
        });
    }
    ground.iter().for_each(|ground| {
        ground.shade(graph, ("reflecting terrain", &surface::MIRRORS), pages, light, depth, &mut mirrors)
    });
    Some(mirrors)
}

pub fn reflect(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    settings: &Settings,
    [mirrors, depth]: [&Image; 2],
    color: &mut Image,
) {
    let stride = 1 + u32::from(settings.ssr_half_size);
    let screen = |task: &mut Task| Screen {
        mirrors: task.fetch(mirrors),
        depth: task.fetch(depth),
        depth_per_pixel: view.depth_per_pixel(),
        stride: stride as i32,
        roughest: settings.ssr_roughness,
    };
    let (backdrop, size) =
        (Backdrop::new(graph, view, (color, None), depth), view.size.map(|edge| edge.div_ceil(stride)));
    let mut hits = graph.image("reflections", HDR_FORMAT, size);
    let mut task = graph.task("reflection rays", Queue::Graphics);
    let params = TraceParams {
        view: view.constants,
        screen: screen(&mut task),
        backdrop: backdrop.bind(&mut task),
        target: task.store(&mut hits),
        size,
        steps: settings.ssr_steps as f32,
        turn: view.sample,
    };
    task.dispatch(&TRACE, params, size.extend(1));

    for axis in IVec2::AXES {
        let mut target = graph.image("reflections", HDR_FORMAT, size);
        let mut task = graph.task("reflection filter", Queue::Graphics);
        let params = SmoothParams {
            screen: screen(&mut task),
            hits: task.fetch(&hits),
            target: task.store(&mut target),
            axis,
        };
        task.dispatch(&SMOOTH, params, size.extend(1));
        hits = target;
    }

    let mut task = graph.task("reflections", Queue::Graphics);
    task.color(color);
    let params = ResolveParams { screen: screen(&mut task), hits: task.fetch(&hits) };
    task.fullscreen(&RESOLVE, params);
}
