//! A view's flat parts, in order: the UI, which comes first, and all that follows the lit scene.

use super::desc::{Sampling, Target, ViewDesc};
use crate::asset::PictureKind;
use crate::gpu::{DisplayMode, ImageDesc};
use crate::graph::{Fence, Image, Readback, RenderGraph};
use crate::passes::blue_noise::Noise;
use crate::passes::culling::Culler;
use crate::passes::particles::Stepped;
use crate::passes::post::accumulate::Accumulator;
use crate::passes::post::bloom::Bloom;
use crate::passes::post::compose::{Covers, Output};
use crate::passes::post::smaa::Smoothing;
use crate::passes::post::tonemap::Look;
use crate::passes::post::*;
use crate::passes::silhouette::outline;
use crate::passes::terrain::grass::Meadow;
use crate::passes::{HDR_FORMAT, Viewpoint, canvas, motion, readback, sketch};
use crate::scene::Level;
use crate::settings::{AntiAliasing, StreamingDebug};

/// A still picture's samples take over from SMAA in this many frames.
const SMOOTHED_SAMPLES: f32 = 4.0;
/// How far anti-aliasing, enlarging and the filters of screen-space light read, in texels of the scene.
const FILTER_REACH: f32 = 8.0;

/// The scene, shaded.
pub struct Lit<'a> {
    pub color: &'a Image,
    pub depth: &'a Image,
    pub culler: &'a Culler<'a>,
    pub grass: Option<&'a Meadow<'a>>,
    pub particles: Option<&'a Stepped>,
    pub accumulator: Option<Accumulator>,
}

pub struct Presenter<'a> {
    desc: &'a ViewDesc<'a>,
    /// The target is to hold radiance, and so nothing that is made for a display.
    is_linear: bool,
    covers: Covers,
    output: Output,
}

impl<'a> Presenter<'a> {
    /// There is a `culler` if the scene shows.
    pub fn new(graph: &mut RenderGraph, desc: &'a ViewDesc<'a>, culler: Option<&Culler>) -> Self {
        let ViewDesc { scene, settings, target_size, .. } = *desc;
        let (format, display) = match desc.target {
            Target::Window(format, display) => (format, Some(display)),
            Target::Capture(kind) => (kind.format(), kind.display()),
            Target::Texture => (PictureKind::Display.format(), Some(DisplayMode::Srgb)),
            _ => (PictureKind::ready_for(settings.display).format(), Some(settings.display)),
        };
        let covers = display.filter(|_| desc.target != Target::Texture).map_or_else(Covers::default, |_| {
            let cross_fade = scene.layers.cross_fade;
            let sprites = if cross_fade == Some(0.0) { &[][..] } else { &[Level::Sprites] };
            let below = culler.and_then(|culler| annotate(graph, desc, culler));
            Covers {
                ui: canvas::paint(
                    graph,
                    "ui",
                    (scene, &[Level::Ui, Level::Legend, Level::Overlay]),
                    target_size,
                    below,
                ),
                sprites: canvas::paint(graph, "sprites", (scene, sprites), target_size, None),
                cross_fade,
            }
        });
        let adds_noise = display.is_some() && (settings.dither || settings.bloom || settings.lens_flare);
        let output = Output {
            display: display.unwrap_or(DisplayMode::Srgb),
            format,
            is_opaque: desc.shows_sky
                || matches!(desc.target, Target::Window(..))
                || display.is_some_and(|it| it != DisplayMode::Srgb),
            dithers: settings.dither,
            noise: Noise::new(graph, &desc.state.blue_noise, adds_noise || settings.motion_blur),
            done: graph.fence("picture done"),
        };
        Self { desc, is_linear: display.is_none(), covers, output }
    }

    /// Keeps what the UI hides from being drawn.
    pub fn stencil(&self, graph: &mut RenderGraph, depth: &mut Image) {
        let ViewDesc { settings, view, target_size, .. } = *self.desc;
        let blurs = settings.motion_blur || settings.aberration || dof::is_on(view, settings);
        let texel_px = (target_size.y * settings.supersampling) as f32 / view.size.y as f32;
        let margin_px = (FILTER_REACH * texel_px).max(f32::from(blurs) * BLUR_REACH * target_size.y as f32);
        if let Some(ui) = self.covers.ui.as_ref().filter(|_| settings.ui_stencil) {
            canvas::stencil(graph, ui, margin_px, depth);
        }
    }

    /// Returns the fence that is signalled when the target is done, and its texels if they are for the CPU.
    pub fn present(self, graph: &mut RenderGraph, lit: Option<Lit>) -> (Fence, Option<Readback<u8>>) {
        let (ViewDesc { settings, target, target_size, .. }, format) = (*self.desc, self.output.format);
        let picture = match target {
            Target::Window(..) => graph.window(format, target_size),
            Target::Capture(_) | Target::Texture => graph.image("picture", format, target_size),
            _ => {
                graph
                    .persistent(&self.desc.state.offscreen, "picture", ImageDesc::new(format, target_size), 0)
                    .resource
            }
        };
        let picture = match lit {
            Some(lit) => self.develop(graph, lit, picture),
            None => compose::compose(graph, settings, &self.output, (None, &self.covers), picture),
        };
        let is_read = matches!(target, Target::Capture(_) | Target::Texture);
        (self.output.done, is_read.then(|| readback::picture(graph, &picture)))
    }

    fn develop(&self, graph: &mut RenderGraph, lit: Lit, picture: Image) -> Image {
        let (ViewDesc { scene, settings, view, before, sampling, shutter, .. }, output) =
            (*self.desc, &self.output);
        let needs_motion = shutter > 0.0 || sampling == Sampling::Moving;
        let motion = before.filter(|_| needs_motion).map(|before| {
            let mut motion = motion::vectors(graph, [view, before], lit.culler, [lit.color, lit.depth]);
            lit.grass.iter().for_each(|grass| grass.draw_motion(graph, before, lit.depth, &mut motion));
            if let Some(particles) = lit.particles {
                particles.draw_motion(graph, [view, before], lit.culler, [lit.color, lit.depth], &mut motion);
            }
            motion
        });
        let color = self.through_lens(graph, &lit, motion.as_ref());
        let [radiance, shown] = match lit.accumulator {
            Some(accumulator) => accumulator.add(graph, view, &color),
            None => [color.clone(), color],
        };
        if self.is_linear {
            return tonemap::copy(graph, output, &radiance, picture);
        }

        let look = Look {
            scene,
            settings,
            luts: &self.desc.state.luts,
            eye: view.camera.position,
            bloom: Bloom::new(graph, settings, &output.noise, &radiance),
        };
        let size = view.size / settings.supersampling;
        if settings.aa == AntiAliasing::Off
            && size == picture.size()
            && settings.sharpening == 0.0
            && self.covers.is_empty()
        {
            return tonemap::map(graph, look, output, &shown, (picture, true));
        }
        let signal = graph.image("signal", HDR_FORMAT, size);
        let signal = tonemap::map(graph, look, output, &shown, (signal, false));
        let signal = self.smooth(graph, signal, motion.as_ref().map(|motion| [motion, lit.depth]));
        let signal = compose::enlarge(graph, signal, picture.size());
        compose::compose(graph, settings, output, (Some(&signal), &self.covers), picture)
    }

    fn through_lens(&self, graph: &mut RenderGraph, lit: &Lit, motion: Option<&Image>) -> Image {
        let (ViewDesc { settings, view, shutter, .. }, mut color) = (*self.desc, lit.color.clone());
        if dof::is_on(view, settings) {
            color = dof::blur(graph, view, settings, &color, lit.depth);
        }
        if let Some(motion) = motion.filter(|_| shutter > 0.0) {
            color = motion_blur::blur(
                graph,
                view,
                (settings, shutter),
                &self.output.noise,
                [&color, motion, lit.depth],
            );
        }
        if settings.aberration {
            color = aberration::part(graph, settings, &color);
        }
        color
    }

    fn smooth(&self, graph: &mut RenderGraph, signal: Image, motion_and_depth: Option<[&Image; 2]>) -> Image {
        let ViewDesc { settings, view, sampling, .. } = *self.desc;
        let how = Smoothing {
            // PQ spends about half its range on what sRGB shows.
            threshold: settings.aa_threshold
                * if self.output.display == DisplayMode::Srgb { 1.0 } else { 0.5 },
            jitter: view.jitter * f32::from(sampling == Sampling::Moving) / settings.supersampling as f32,
            strength: 1.0 - view.sample as f32 / SMOOTHED_SAMPLES,
        };
        if settings.aa == AntiAliasing::Off || how.strength <= 0.0 {
            return signal;
        }
        let (before, target) = match sampling {
            Sampling::Single => (None, graph.image("smoothed", HDR_FORMAT, signal.size())),
            Sampling::Moving | Sampling::Still => self.desc.state.temporal.history(graph, signal.size()),
        };
        let smoothed = smaa::smooth(graph, how, &signal, target);
        match before.zip(motion_and_depth).filter(|_| sampling == Sampling::Moving) {
            Some((before, motion_and_depth)) => {
                self.desc.state.temporal.resolve(graph, [&smoothed, &before], motion_and_depth)
            }
            None => smoothed,
        }
    }
}

/// Outlines and debug drawing, which lie under the UI and are as sharp.
fn annotate(graph: &mut RenderGraph, desc: &ViewDesc, culler: &Culler) -> Option<Image> {
    let ViewDesc { scene, settings, target_size: size, .. } = *desc;
    let view = &Viewpoint::new(desc.view.camera, size, size.x as f32 / size.y as f32, 1.0);
    let mut cover = outline::draw(graph, view, culler);
    if settings.streaming_debug == StreamingDebug::Rooms {
        sketch::draw(graph, view, (scene, &scene.outlines.sketch()), &mut cover);
    }
    sketch::draw(graph, view, (scene, &scene.layers.sketch), &mut cover);
    cover
}
