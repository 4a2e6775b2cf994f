//! A view's flat parts: the overlays, which are drawn first, and the target that the post stack writes.

use glam::UVec2;

use super::common::{DrawContext, HDR_FORMAT, SceneTextures, ViewContext, place, textures};
use super::desc::{ViewDesc, ViewTarget};
use super::overlay::{canvas, layers};
use super::post::accumulate::Accumulator;
use super::post::blue_noise::NoiseTile;
use super::post::compose::{self, Output, Overlays};
use super::post::stack::{self, PostStack};
use super::state::{PlannedScreen, ViewState};
use crate::asset::PictureKind;
use crate::gpu::{DisplayMode, Format, ImageDesc, Queue};
use crate::gpu_scene::GpuScene;
use crate::graph::{Image, Persistent, Readback, RenderGraph};

/// The picture of a renderer that has no window, or of a viewport.
#[derive(Default)]
struct KeptPicture(Persistent<Image>);

/// What a view's picture has become.
#[derive(Default)]
pub struct Presented {
    /// Its texels, if they are for the CPU.
    pub texels: Option<Readback<u8>>,
    /// Its image, if that is a viewport.
    pub viewport: Option<Image>,
}

/// Draws the overlays. If the scene shows, the UI keeps what it hides from being drawn to its depth. `None` if there is no target.
pub fn begin(
    graph: &mut RenderGraph,
    view: &ViewContext,
    desc: &ViewDesc,
    scene: Option<(&DrawContext, &mut Image)>,
) -> Option<PostStack> {
    let (settings, (context, depth)) = (view.settings, scene.unzip());
    let format = match desc.target {
        ViewTarget::Window(format, _) => format,
        ViewTarget::Offscreen => PictureKind::ready_for(settings.display).format(),
        ViewTarget::Capture(kind) | ViewTarget::Viewport(kind, _) => kind.format(),
        ViewTarget::Texture(_, true) => HDR_FORMAT,
        ViewTarget::Texture(_, false) => Format::R8G8B8A8_SRGB,
        ViewTarget::Readback => PictureKind::Display.format(),
        ViewTarget::Nowhere => return None,
    };
    let display = desc.target.display(settings);
    let below = context
        .filter(|_| display.is_some() && desc.target != ViewTarget::Readback)
        .and_then(|it| layers::annotate(graph, view, it));
    let overlays = match display.is_some() && desc.target.is_picture() {
        true => Overlays {
            ui: layers::draw_ui(graph, view, below),
            sprites: layers::draw_sprites(graph, view),
            cross_fade: view.scene.layers.cross_fade,
        },
        false => Overlays { ui: below, ..Overlays::default() },
    };
    if let Some(depth) = depth.filter(|_| settings.ui_stencil && desc.target.is_picture()) {
        canvas::stencil(graph, overlays.ui.as_ref(), stack::reach_px(view), depth);
    }
    let adds_noise = display.is_some() && (settings.dither || settings.bloom || settings.lens_flare);
    let output = Output {
        display: display.unwrap_or(DisplayMode::Srgb),
        format,
        is_opaque: desc.shows_sky()
            || display.is_some_and(|display| {
                display != DisplayMode::Srgb
                    || matches!(desc.target, ViewTarget::Window(..) | ViewTarget::Viewport(..))
            }),
        dithers: settings.dither,
        noise: NoiseTile::new(graph, view, adds_noise || settings.motion_blur),
        done: graph.fence("picture done"),
    };
    Some(PostStack { output, overlays, is_linear: display.is_none() })
}

/// Takes a lit scene through the post stack.
pub fn present(
    graph: &mut RenderGraph,
    view: &ViewContext,
    target: ViewTarget,
    post: &PostStack,
    (scene, accumulator): (SceneTextures, Option<Accumulator>),
) -> Presented {
    let image = target_image(graph, view, target, post);
    let image = post.render(graph, view, scene, accumulator, image);
    deliver(graph, view.scene, target, image)
}

/// For a picture that no one view fills: places the viewports, if it has any, and lays the 2D layer and the UI over them.
///
/// `drawn` has the images of those that have been drawn in this frame. The others show their last.
pub fn present_viewports(
    graph: &mut RenderGraph,
    scene: &GpuScene,
    screen: &PlannedScreen,
    drawn: &[(&ViewState, Image)],
) -> Option<Readback<u8>> {
    let (view, desc) = (&screen.whole.context(scene), &screen.whole.desc);
    let format = desc.target.viewport_kind(view.settings).format();
    let parts = screen.viewports.iter().filter_map(|&(state, [corner, size])| {
        let fresh = drawn.iter().find(|it| std::ptr::eq(it.0, state)).map(|it| it.1.clone());
        let kept = || {
            let kept = graph.persistent(
                &state.techniques.get::<KeptPicture>().0,
                "picture",
                ImageDesc::new(format, size),
                0,
            );
            kept.filled.then_some(kept.resource)
        };
        Some((fresh.or_else(kept)?, corner))
    });
    let parts: Vec<(Image, UVec2)> = parts.collect();
    let post = begin(graph, view, desc, None)?;
    let (target, placed) =
        (target_image(graph, view, desc.target, &post), parts.iter().map(|(image, corner)| (image, *corner)));
    let image = if post.is_linear {
        place::place(graph, "place viewports", placed, target)
    } else {
        let signal = (!parts.is_empty()).then(|| graph.image("viewports", format, view.output_size));
        let signal = signal.map(|signal| place::place(graph, "place viewports", placed, signal));
        compose::compose(graph, view.settings, &post.output, (signal.as_ref(), &post.overlays), target)
    };
    deliver(graph, scene, desc.target, image).texels
}

/// Whether a view's viewport still has its last picture.
pub fn holds_picture(graph: &RenderGraph, state: &ViewState) -> bool {
    graph.holds(&state.techniques.get::<KeptPicture>().0, 0)
}

fn target_image(graph: &mut RenderGraph, view: &ViewContext, target: ViewTarget, post: &PostStack) -> Image {
    let desc = ImageDesc::new(post.output.format, view.output_size);
    match target {
        ViewTarget::Window(..) => graph.window(desc.format, desc.size),
        ViewTarget::Offscreen | ViewTarget::Viewport(..) => {
            graph.persistent(&view.state::<KeptPicture>().0, "picture", desc, 0).resource
        }
        _ => graph.image_of("picture", desc),
    }
}

fn deliver(graph: &mut RenderGraph, scene: &GpuScene, target: ViewTarget, image: Image) -> Presented {
    match target {
        ViewTarget::Capture(_) | ViewTarget::Readback => {
            let (mut texels, readback) = graph.readback("picture readback", image.desc.mip_bytes(0) as usize);
            graph.task("read picture", Queue::Graphics).copy(&image, &mut texels);
            Presented { texels: Some(readback), viewport: None }
        }
        ViewTarget::Viewport(..) => Presented { texels: None, viewport: Some(image) },
        ViewTarget::Texture(texture, _) => {
            if let Some(to) = textures::writable(graph, scene, texture) {
                graph.task("write texture", Queue::Graphics).blit_to_texture(to, &image);
            }
            Presented::default()
        }
        _ => Presented::default(),
    }
}
