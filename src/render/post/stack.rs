//! The post stack: all that follows the lit scene, in order.

use super::accumulate::Accumulator;
use super::bloom::Bloom;
use super::compose::{self, Output, Overlays};
use super::sizes::BLUR_REACH;
use super::smaa::{self, Smoothing};
use super::temporal::{self, SmoothedHistory, TemporalResolve};
use super::{aberration, dof, motion_blur, tonemap};
use crate::gpu::{DisplayMode, ImageDesc};
use crate::graph::{Image, RenderGraph};
use crate::render::common::{HDR_FORMAT, Sampling, SceneTextures, ViewContext};
use crate::settings::AntiAliasing;

/// A still picture's samples take over from SMAA in this many frames.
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
        if dof::is_on(view, settings) {
            textures.color = dof::blur(graph, view, settings, &textures.color, &textures.depth);
        }
        motion_blur::blur(graph, view, &output.noise, &mut textures);
        if settings.aberration {
            textures.color = aberration::part(graph, settings, &textures.color);
        }
        let [radiance, shown] = match accumulator {
            Some(accumulator) => accumulator.add(graph, view, &textures.color),
            None => [textures.color.clone(), textures.color.clone()],
        };
        if self.is_linear {
            return tonemap::copy(graph, output, &radiance, target);
        }

        let (bloom, size) =
            (Bloom::new(graph, settings, &output.noise, &radiance), view.size / settings.supersampling);
        let needs_more =
            settings.aa != AntiAliasing::Off || size != target.size() || settings.sharpening > 0.0;
        if !needs_more && self.overlays.is_empty() {
            return tonemap::map(graph, view, output, bloom, &shown, target, true);
        }
        let signal = graph.image("signal", HDR_FORMAT, size);
        let signal = tonemap::map(graph, view, output, bloom, &shown, signal, false);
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
        graph.prewarm(settings.needs_motion().then(|| temporal::RESOLVE.base()));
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
        let desc = ImageDesc::new(HDR_FORMAT, signal.size());
        let (before, target) = match sampling {
            Sampling::Single => (None, graph.image_of("smoothed", desc)),
            Sampling::Moving | Sampling::Still => {
                graph.history(&view.state::<SmoothedHistory>().0, "smoothed", desc)
            }
        };
        let smoothed = smaa::smooth(graph, how, &signal, target);
        let before = before.filter(|_| sampling == Sampling::Moving);
        let resolve = |before| view.state::<TemporalResolve>().render(graph, [&smoothed, &before], textures);
        before.and_then(resolve).unwrap_or(smoothed)
    }
}

/// How far from a pixel of the target its colour may come from.
pub fn reach_px(view: &ViewContext) -> f32 {
    let (settings, height) = (view.settings, view.output_size.y);
    let blurs = settings.motion_blur || settings.aberration || dof::is_on(view, settings);
    let texel_px = (height * settings.supersampling) as f32 / view.size.y as f32;
    (FILTER_REACH * texel_px).max(f32::from(blurs) * BLUR_REACH * height as f32)
}
