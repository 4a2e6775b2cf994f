//! The frame's flat parts, in order: the UI, which comes first, and all that follows the lit scene.

use super::{Frame, Sampling, Target};
use crate::asset::PictureKind;
use crate::gpu::DisplayMode;
use crate::graph::{Fence, Image, RenderGraph};
use crate::passes::blue_noise::Noise;
use crate::passes::culling::{self, Culler};
use crate::passes::particles::Stepped;
use crate::passes::post::accumulate::Accumulator;
use crate::passes::post::bloom::Bloom;
use crate::passes::post::compose::{Covers, Output};
use crate::passes::post::smaa::Smoothing;
use crate::passes::post::tonemap::Look;
use crate::passes::post::*;
use crate::passes::silhouette::{outline, pick};
use crate::passes::terrain::grass::{self, Meadow};
use crate::passes::{
    HDR_FORMAT, Viewpoint, canvas, depth, exposure, light_grid, motion, readback, sketch, tables, tiles,
};
use crate::scene::{Level, Scene};
use crate::settings::{AntiAliasing, LightGrid, Settings, StreamingDebug};
use crate::shader::PipelineKey;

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
    frame: &'a Frame<'a>,
    /// The target is to hold radiance, and so nothing that is made for a display.
    is_linear: bool,
    covers: Covers,
    output: Output,
}

impl<'a> Presenter<'a> {
    /// There is a `culler` if the scene shows.
    pub fn new(graph: &mut RenderGraph, frame: &'a Frame<'a>, culler: Option<&Culler>) -> Self {
        let Frame { scene, settings, target_size, .. } = *frame;
        let (format, display) = match frame.target {
            Target::Window(format, display) => (format, Some(display)),
            Target::Capture(kind) => (kind.format(), kind.display()),
            Target::Texture => (PictureKind::Display.format(), Some(DisplayMode::Srgb)),
            _ => (PictureKind::ready_for(settings.display).format(), Some(settings.display)),
        };
        let covers = display.filter(|_| frame.target != Target::Texture).map_or_else(Covers::default, |_| {
            let cross_fade = scene.layers.cross_fade;
            let sprites = if cross_fade == Some(0.0) { &[][..] } else { &[Level::Sprites] };
            let below = culler.and_then(|culler| annotate(graph, frame, culler));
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
            is_opaque: frame.shows_sky
                || matches!(frame.target, Target::Window(..))
                || display.is_some_and(|it| it != DisplayMode::Srgb),
            dithers: settings.dither,
            noise: Noise::new(graph, adds_noise || settings.motion_blur),
            done: graph.fence("picture done"),
        };
        Self { frame, is_linear: display.is_none(), covers, output }
    }

    /// Keeps what the UI hides from being drawn.
    pub fn stencil(&self, graph: &mut RenderGraph, depth: &mut Image) {
        let Frame { settings, view, target_size, .. } = *self.frame;
        let blurs = settings.motion_blur || settings.aberration || dof::is_on(view, settings);
        let texel_px = (target_size.y * settings.supersampling) as f32 / view.size.y as f32;
        let margin_px = (FILTER_REACH * texel_px).max(f32::from(blurs) * BLUR_REACH * target_size.y as f32);
        if let Some(ui) = self.covers.ui.as_ref().filter(|_| settings.ui_stencil) {
            canvas::stencil(graph, ui, margin_px, depth);
        }
    }

    /// Returns the fence that is signalled when the target is done.
    pub fn present(self, graph: &mut RenderGraph, lit: Option<Lit>) -> Fence {
        let (Frame { settings, target, target_size, .. }, format) = (*self.frame, self.output.format);
        let picture = match target {
            Target::Window(..) => graph.window(format, target_size),
            Target::Capture(_) | Target::Texture => graph.image("picture", format, target_size),
            _ => graph.output("picture", format, target_size),
        };
        let picture = match lit {
            Some(lit) => self.develop(graph, lit, picture),
            None => compose::compose(graph, settings, &self.output, (None, &self.covers), picture),
        };
        if let Target::Capture(_) | Target::Texture = target {
            readback::picture(graph, &picture);
        }
        self.output.done
    }

    fn develop(&self, graph: &mut RenderGraph, lit: Lit, picture: Image) -> Image {
        let (Frame { scene, settings, view, before, sampling, shutter, .. }, output) =
            (*self.frame, &self.output);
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
        let (Frame { settings, view, shutter, .. }, mut color) = (*self.frame, lit.color.clone());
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
        let Frame { settings, view, sampling, .. } = *self.frame;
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
            Sampling::Moving | Sampling::Still => temporal::history(graph, signal.size()),
        };
        let smoothed = smaa::smooth(graph, how, &signal, target);
        match before.zip(motion_and_depth).filter(|_| sampling == Sampling::Moving) {
            Some((before, motion_and_depth)) => {
                temporal::resolve(graph, [&smoothed, &before], motion_and_depth)
            }
            None => smoothed,
        }
    }
}

/// Outlines and debug drawing, which lie under the UI and are as sharp.
fn annotate(graph: &mut RenderGraph, frame: &Frame, culler: &Culler) -> Option<Image> {
    let Frame { scene, settings, target_size: size, .. } = *frame;
    let view = &Viewpoint::new(frame.view.camera, size, size.x as f32 / size.y as f32, 1.0);
    let mut cover = outline::draw(graph, view, culler);
    if settings.streaming_debug == StreamingDebug::Rooms {
        sketch::draw(graph, view, (scene, &scene.outlines.sketch()), &mut cover);
    }
    sketch::draw(graph, view, (scene, &scene.layers.sketch), &mut cover);
    cover
}

/// The pipelines that a frame starts to need once it follows another, when something moves, or when UI appears.
pub fn spare_pipelines(scene: &Scene, settings: &Settings) -> Vec<PipelineKey> {
    let mut keys = vec![canvas::PAINT.base(), sketch::LINES.base(), outline::pipeline(), pick::GATHER.base()];
    keys.extend([tables::SCATTER.base(), exposure::METER.key(exposure::MeterKey { backdrop: true })]);
    keys.extend(
        (settings.light_grid == LightGrid::Auto)
            .then(|| [light_grid::SUM.base(), light_grid::CHECK.base()])
            .into_iter()
            .flatten(),
    );
    keys.extend(culling::round_pipelines(settings, false));
    if settings.needs_motion() {
        keys.extend([motion::CAMERA.base(), culling::select_movers(), temporal::RESOLVE.base()]);
        keys.extend(scene.ground.exists().then(|| grass::MOTION.base()));
    }
    if settings.lamps_cast() {
        keys.push(depth::COPY.base());
    }
    if settings.motion_blur {
        keys.extend([motion_blur::BLUR.base(), tiles::REDUCE.key(tiles::Measure::Vector)]);
    }
    if settings.ui_stencil {
        keys.push(canvas::STENCIL.base());
        keys.extend([tiles::Measure::Clearness, tiles::Measure::Vector].map(|it| tiles::REDUCE.key(it)));
    }
    keys
}
