//! The post stack: all that follows the lit scene, in order.

use super::accumulate::Accumulator;
use super::bloom::Bloom;
use super::compose::{self, Output, Overlays};
use super::sizes::BLUR_REACH;
use super::smaa::{self, Smoothing};
use super::t2x::{self, SmoothedHistory, T2xResolve};
use super::upscaler::TemporalUpscaler;
use super::{aberration, dof, motion_blur, tonemap};
use crate::gpu::{DisplayMode, ImageDesc};
use crate::graph::{Image, RenderGraph};
use crate::render::common::{HDR_FORMAT, Sampling, SceneTextures, ViewContext};
use crate::settings::AntiAliasing;

/// The samples of a still picture, or of the upscaler's history, take over from SMAA in this many frames.
const SMOOTHED_SAMPLES: f32 = 4.0;
/// How far anti-aliasing, upscaling and the filters of screen-space light read, in texels of the scene.
const FILTER_REACH: f32 = 8.0;

pub struct PostStack {
    pub output: Output,
    pub overlays: Overlays,
    /// The target is to hold radiance, and so nothing that is made for a display.
    pub is_linear: bool,
}

impl PostStack {
    pub fn render(
        &self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        mut textures: SceneTextures,
        accumulator: Option<Accumulator>,
        target: Image,
    ) -> Image {
        let (settings, output) = (view.settings, &self.output);
        graph.prewarm(dof::pipelines().into_iter().filter(|_| settings.dof));
        if dof::is_on(view, settings) {
            textures.color = dof::blur(graph, view, settings, &textures.color, &textures.depth);
        }
        // Depth of field goes by jittered depth, so it comes before the jitter is resolved. All that follows has the full size.
        let upscaled =
            view.history_frames.map(|_| view.state::<TemporalUpscaler>().render(graph, view, &textures));
        let mean =
            accumulator.map(|accumulator| accumulator.add(graph, view, &textures.color, upscaled.as_ref()));
        let still = mean.as_ref().map(|mean| if self.is_linear { &mean.radiance } else { &mean.shown });
        textures.color = still.cloned().or(upscaled).unwrap_or(textures.color);
        motion_blur::blur(graph, view, &output.noise, &mut textures);
        if settings.aberration {
            textures.color = aberration::part(graph, settings, &textures.color);
        }
        let shown = &textures.color;
        if self.is_linear {
            return tonemap::copy(graph, output, shown, target);
        }

        let bloom =
            Bloom::new(graph, settings, &output.noise, mean.as_ref().map_or(shown, |mean| &mean.radiance));
        let size = shown.size() / settings.supersampling;
        graph.prewarm((settings.aa == AntiAliasing::T2x).then(|| t2x::RESOLVE.base()));
        let needs_more = smaa_strength(view) > 0.0 || size != target.size() || settings.sharpening > 0.0;
        if !needs_more && self.overlays.is_empty() {
            return tonemap::map(graph, view, output, bloom, shown, target, true);
        }
        let signal = graph.image("signal", HDR_FORMAT, size);
        let signal = tonemap::map(graph, view, output, bloom, shown, signal, false);
        let signal = self.anti_alias(graph, view, signal, &textures);
        let signal = compose::upscale(graph, signal, target.size());
        compose::compose(graph, settings, output, (Some(&signal), &self.overlays), target)
    }

    fn anti_alias(
        &self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        signal: Image,
        textures: &SceneTextures,
    ) -> Image {
        let ViewContext { settings, sampling, .. } = *view;
        let is_t2x = settings.aa == AntiAliasing::T2x;
        let how = Smoothing {
            // PQ spends about half its range on what sRGB shows.
            threshold: settings.aa_threshold
                * if self.output.display == DisplayMode::Srgb { 1.0 } else { 0.5 },
            jitter: view.jitter * f32::from(is_t2x && sampling == Sampling::Moving)
                / settings.supersampling as f32,
            strength: smaa_strength(view),
        };
        if how.strength <= 0.0 {
            return signal;
        }
        let desc = ImageDesc::new(HDR_FORMAT, signal.size());
        let (before, target) = match is_t2x && sampling != Sampling::Single {
            true => graph.history(&view.state::<SmoothedHistory>().0, "smoothed", desc),
            false => (None, graph.image_of("smoothed", desc)),
        };
        let smoothed = smaa::smooth(graph, how, &signal, target);
        let before = before.filter(|_| sampling == Sampling::Moving);
        let resolve = |before| view.state::<T2xResolve>().render(graph, [&smoothed, &before], textures);
        before.and_then(resolve).unwrap_or(smoothed)
    }
}

fn smaa_strength(view: &ViewContext) -> f32 {
    let samples = view.history_frames.unwrap_or(view.sample) as f32;
    f32::from(view.settings.aa != AntiAliasing::Off) * (1.0 - samples / SMOOTHED_SAMPLES)
}

/// How far from a pixel of the target its colour may come from.
pub fn reach_px(view: &ViewContext) -> f32 {
    let (settings, height) = (view.settings, view.output_size.y);
    let blurs = settings.motion_blur || settings.aberration || dof::is_on(view, settings);
    let texel_px = (height * settings.supersampling) as f32 / view.size.y as f32;
    (FILTER_REACH * texel_px).max(f32::from(blurs) * BLUR_REACH * height as f32)
}
