//! A view's flat parts: the overlays, which are drawn first, and the target that the post stack writes.

use super::common::{DrawContext, SceneTextures, ViewContext};
use super::desc::{ViewDesc, ViewTarget};
use super::overlay::{canvas, layers};
use super::post::accumulate::Accumulator;
use super::post::blue_noise::NoiseTile;
use super::post::compose::{self, Output, Overlays};
use super::post::stack::{self, PostStack};
use super::results::ViewResults;
use super::state::PlannedView;
use crate::asset::PictureKind;
use crate::gpu::{DisplayMode, ImageDesc, Queue};
use crate::gpu_scene::GpuScene;
use crate::graph::{Image, Persistent, Readback, RenderGraph};

/// The picture of a renderer that has no window.
#[derive(Default)]
struct OffscreenImage(Persistent<Image>);

/// Draws the overlays. If the scene shows, the UI keeps what it hides from being drawn to its depth. `None` if there is no target.
pub fn begin(
    graph: &mut RenderGraph,
    view: &ViewContext,
    desc: &ViewDesc,
    scene: Option<(&DrawContext, &mut Image)>,
) -> Option<PostStack> {
    let (settings, (context, depth)) = (view.settings, scene.unzip());
    let (format, display) = match desc.target {
        ViewTarget::Window(format, display) => (format, Some(display)),
        ViewTarget::Offscreen => (PictureKind::ready_for(settings.display).format(), Some(settings.display)),
        ViewTarget::Capture(kind) => (kind.format(), kind.display()),
        ViewTarget::Texture => (PictureKind::Display.format(), Some(DisplayMode::Srgb)),
        ViewTarget::Nowhere => return None,
    };
    let overlays = match display.is_some() && desc.target.is_picture() {
        true => Overlays {
            ui: layers::draw_ui(graph, view, context),
            sprites: layers::draw_sprites(graph, view),
            cross_fade: view.scene.layers.cross_fade,
        },
        false => Overlays::default(),
    };
    if let Some(depth) = depth.filter(|_| settings.ui_stencil) {
        canvas::stencil(graph, overlays.ui.as_ref(), stack::reach_px(view), depth);
    }
    let adds_noise = display.is_some() && (settings.dither || settings.bloom || settings.lens_flare);
    let output = Output {
        display: display.unwrap_or(DisplayMode::Srgb),
        format,
        is_opaque: desc.shows_sky()
            || matches!(desc.target, ViewTarget::Window(..))
            || display.is_some_and(|display| display != DisplayMode::Srgb),
        dithers: settings.dither,
        noise: NoiseTile::new(graph, view, adds_noise || settings.motion_blur),
        done: graph.fence("picture done"),
    };
    Some(PostStack { output, overlays, is_linear: display.is_none() })
}

/// Returns the target's texels if they are for the CPU.
pub fn present(
    graph: &mut RenderGraph,
    view: &ViewContext,
    target: ViewTarget,
    post: &PostStack,
    scene: Option<(SceneTextures, Option<Accumulator>)>,
) -> Option<Readback<u8>> {
    let desc = ImageDesc::new(post.output.format, view.output_size);
    let image = match target {
        ViewTarget::Window(..) => graph.window(desc.format, desc.size),
        ViewTarget::Offscreen => {
            graph.persistent(&view.state::<OffscreenImage>().0, "picture", desc, 0).resource
        }
        _ => graph.image_of("picture", desc),
    };
    let image = match scene {
        Some((textures, accumulator)) => post.render(graph, view, textures, accumulator, image),
        None => compose::compose(graph, view.settings, &post.output, (None, &post.overlays), image),
    };
    matches!(target, ViewTarget::Capture(_) | ViewTarget::Texture).then(|| read_back(graph, &image))
}

/// For a view whose 2D layer hides all else.
pub fn present_without_scene(
    graph: &mut RenderGraph,
    scene: &GpuScene,
    planned: &PlannedView,
) -> ViewResults {
    let (view, desc) = (&planned.context(scene), &planned.desc);
    let picture =
        begin(graph, view, desc, None).and_then(|post| present(graph, view, desc.target, &post, None));
    ViewResults { picture, ..ViewResults::default() }
}

fn read_back(graph: &mut RenderGraph, image: &Image) -> Readback<u8> {
    let (mut texels, readback) = graph.readback("picture readback", image.desc.mip_bytes(0) as usize);
    graph.task("read picture", Queue::Graphics).copy(image, &mut texels);
    readback
}
