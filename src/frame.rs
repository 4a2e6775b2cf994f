//! The whole frame, in order.

use glam::UVec2;

use crate::asset::PictureKind;
use crate::gpu::Format;
use crate::graph::{Image, RenderGraph};
use crate::passes::culling::{Culler, DrawList, Frustum, Selection};
use crate::passes::forward::Lighting;
use crate::passes::occlusion::Pyramid;
use crate::passes::*;
use crate::scene::{Features, Scene};
use crate::settings::{Settings, Shadows};
use crate::shader::PipelineKey;

/// Everything that decides a frame's tasks.
pub struct Frame<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub view: &'a Viewpoint,
    pub last_view: Option<&'a Viewpoint>,
    pub shows_sky: bool,
    pub meters_exposure: bool,
    pub target: Target,
    pub target_size: UVec2,
}

/// Where the picture goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Window(Format),
    /// An image that stays on the GPU.
    Offscreen,
    Capture(PictureKind),
}

/// Adds the frame's tasks, and returns the number of triangles that the GPU will not count itself.
pub fn declare(graph: &mut RenderGraph, frame: &Frame) -> u64 {
    puffin::profile_function!();
    let Frame { scene, settings, view, .. } = *frame;
    let sky = scene.residency.environment.as_ref();

    let tables = tables::update(graph, scene);
    let light_count = scene.lights.rows.len() as u32;
    let culler = &Culler {
        scene,
        tables: &tables,
        settings,
        prepasses: settings.always_prepasses() || light_count > 0,
    };
    let ambient = environment::prepare(graph, sky);
    let shadow = shadow::sun(graph, view, culler);
    let (mut depth, visible) = prepass(graph, frame, culler);

    let bins = (light_count > 0).then(|| light_bins::bin(graph, view, &depth, &tables.lights, light_count));
    let [opaque_light, blended_light] = [0, 1].map(|kind| Lighting {
        ambient: &ambient,
        shadow: shadow.as_ref(),
        bins: bins.as_ref().map(|bins| &bins[kind]),
    });

    let mut color = forward::shade(graph, view, culler, &visible, &mut depth, opaque_light);
    if let Some(sky) = sky.filter(|_| frame.shows_sky) {
        sky::draw(graph, view, sky, &depth, &mut color);
    }
    let blended_triangles = transparent::blend(graph, view, culler, &depth, blended_light, &mut color);

    let mut picture = match frame.target {
        Target::Window(format) => graph.window(format, frame.target_size),
        Target::Offscreen => graph.output("picture", PictureKind::Display.format(), frame.target_size),
        Target::Capture(kind) => graph.image("picture", kind.format(), frame.target_size),
    };
    let opaque = frame.shows_sky || matches!(frame.target, Target::Window(_));
    let picture_done = tonemap::resolve(graph, settings, &color, opaque, &mut picture);
    if let Target::Capture(_) = frame.target {
        readback::picture(graph, &picture);
    }
    if frame.meters_exposure {
        exposure::meter(graph, &color, &picture_done);
    }
    blended_triangles
}

/// Culls and draws depth, twice over if occlusion culling is on. Returns the depth and what was drawn.
fn prepass(graph: &mut RenderGraph, frame: &Frame, culler: &Culler) -> (Image, Vec<DrawList>) {
    let (frustum, mut depth) = (Frustum::of(frame.view, frame.settings), depth::image(graph, frame.view));
    let has_surfaces = !frame.scene.lists.states.is_empty();
    let occludes = has_surfaces && frame.settings.occludes();
    let (before, now) = occludes.then(|| Pyramid::history(graph, frame.view, frame.last_view)).unzip();
    let before = before.flatten();

    let mut lists =
        Vec::from_iter(has_surfaces.then(|| culler.cull(graph, frustum, Selection::Early(before.as_ref()))));
    depth::PREPASS.draw(graph, "depth prepass", culler, (&frustum, lists.last()), &mut depth);
    if let Some(mut now) = now {
        now.build(graph, &depth);
        lists.push(culler.cull(graph, frustum, Selection::Late(&lists[0], &now)));
        depth::PREPASS.draw(graph, "depth prepass late", culler, (&frustum, lists.last()), &mut depth);
    }
    (depth, lists)
}

/// The pipelines that a frame needs to draw surfaces with these features.
pub fn surface_pipelines(features: Features, settings: &Settings) -> Vec<PipelineKey> {
    // With a prepass and without, so that adding a light never waits for a pipeline.
    let mut keys = Vec::from(
        [true, settings.always_prepasses()].map(|prepassed| forward::pipeline(features, settings, prepassed)),
    );
    if !features.contains(Features::ALPHA_BLEND) {
        keys.push(depth::PREPASS.pipeline(features));
        keys.extend((settings.shadows != Shadows::Off).then(|| depth::SHADOW.pipeline(features)));
    }
    keys
}
