//! The temporal upscaler: anti-aliasing (TAA) at a render scale of 1, and reconstruction of the full size below that.
//!
//! Its histories have the output's size, so a change of scale keeps them. `post/upscaler/resolve.comp` has the method.

use glam::{Mat4, UVec2, Vec2};

use super::sizes::pixel_uv;
use crate::gpu::{ImageDesc, Queue};
use crate::graph::{History, Image, RenderGraph, Sampled, Stored};
use crate::render::common::{HDR_FORMAT, SceneTextures, ViewContext, before_from_pixel};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    /// How the scene's texels lie to the output's pixels, and to the last frame.
    pub struct UpscaleFrame {
        before_from_pixel: Mat4,
        size: UVec2,
        render_size: Vec2,
        /// The last texel that has all its neighbours.
        last_inside: Vec2,
        pixels_per_texel: Vec2,
        pixel_uv: Vec2,
        texel_uv: Vec2,
        jitter: Vec2,
        depth_per_pixel: Vec2,
        /// This frame's exposure over the last one's.
        exposure_ratio: f32,
        /// 0 for a still, which has no velocity.
        moves: u32,
    }
}
gpu_struct! {
    /// The Gaussian filters that spread samples over a pixel's quarters. Falloffs are per square pixel of the output.
    pub struct SampleFilters {
        pixels_per_sample: f32,
        falloff: f32,
        /// That of an empty history.
        young_falloff: f32,
        /// How far each frame of history takes the filter from that to the other.
        growth: f32,
    }
}
gpu_struct! {
    pub struct UpscalerParams {
        frame: UpscaleFrame,
        filters: SampleFilters,
        color: Sampled,
        depth: Sampled,
        velocity: Sampled,
        past_color: Sampled,
        past_quarters: Sampled,
        past_state: Sampled,
        next_color: Stored,
        next_quarters: Stored,
        next_state: Stored,
        target: Stored,
        has_past: u32,
    }
}

pub static UPSCALE: Program<UpscalerParams> =
    Program::compute("post/upscaler", "post/upscaler/resolve.comp", [8, 8, 1]);

/// See `post/upscaler/history.glsl`.
#[derive(Default)]
pub struct TemporalUpscaler {
    color: History<Image>,
    quarters: History<Image>,
    state: History<Image>,
}

impl TemporalUpscaler {
    pub fn render(&self, graph: &mut RenderGraph, view: &ViewContext, scene: &SceneTextures) -> Image {
        let desc = ImageDesc::new(HDR_FORMAT, view.resolved_size());
        let (past_color, mut color) = graph.history(&self.color, "upscaler colour", desc);
        let (past_quarters, mut quarters) = graph.history(&self.quarters, "upscaler luma", desc);
        let (past_state, mut state) = graph.history(&self.state, "upscaler state", desc);
        let has_past =
            view.history_frames > Some(0) && past_color.as_ref().is_some_and(|past| past.desc == desc);
        let mut target = graph.image_of("upscaled", desc);
        let mut task = graph.task("temporal", Queue::Graphics);
        let params = UpscalerParams {
            frame: UpscaleFrame::of(view, scene),
            filters: SampleFilters::of(view),
            color: task.fetch(&scene.color),
            depth: task.fetch(&scene.depth),
            velocity: task.fetch(scene.velocity.as_ref().unwrap_or(&scene.color)),
            past_color: task.sample(past_color.as_ref().unwrap_or(&scene.color)),
            past_quarters: task.fetch(past_quarters.as_ref().unwrap_or(&scene.color)),
            past_state: task.sample(past_state.as_ref().unwrap_or(&scene.color)),
            next_color: task.store(&mut color),
            next_quarters: task.store(&mut quarters),
            next_state: task.store(&mut state),
            target: task.store(&mut target),
            has_past: has_past.into(),
        };
        task.dispatch(&UPSCALE, params, desc.size.extend(1));
        target
    }
}

impl UpscaleFrame {
    fn of(view: &ViewContext, scene: &SceneTextures) -> Self {
        let previous = view.previous.unwrap_or(view);
        let exposure_ratio = view.constants.exposure / previous.constants.exposure;
        Self {
            before_from_pixel: before_from_pixel([view, previous]),
            size: view.resolved_size(),
            render_size: view.size.as_vec2(),
            last_inside: view.size.as_vec2() - 1.5,
            pixels_per_texel: view.resolved_size().as_vec2() / view.size.as_vec2(),
            pixel_uv: pixel_uv(view.resolved_size()),
            texel_uv: pixel_uv(view.size),
            jitter: view.jitter,
            depth_per_pixel: view.depth_per_pixel(),
            exposure_ratio: if exposure_ratio.is_finite() { exposure_ratio } else { 1.0 },
            moves: scene.velocity.is_some().into(),
        }
    }
}

impl SampleFilters {
    /// With a sample for each pixel, and with one for four. Sparser samples need a wider filter.
    const FALLOFFS: [f32; 2] = [11.0, 5.0];
    /// Per square texel of the scene, until each pixel has had about so many samples.
    const YOUNG_FALLOFF: f32 = 5.0;
    const YOUNG_SAMPLES: f32 = 1.5;

    fn of(view: &ViewContext) -> Self {
        let pixels_per_sample = (view.resolved_size().as_vec2() / view.size.as_vec2()).element_product();
        let [full, half] = Self::FALLOFFS;
        Self {
            pixels_per_sample,
            falloff: full * (half / full).powf(pixels_per_sample.log(4.0)),
            young_falloff: Self::YOUNG_FALLOFF / pixels_per_sample,
            growth: (Self::YOUNG_SAMPLES * pixels_per_sample).recip(),
        }
    }
}
