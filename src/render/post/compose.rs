//! The end of the frame: enlarging, sharpening, the 2D layer, the UI, dither and the target's encoding.

use glam::{UVec2, Vec2};

use super::blue_noise::{BlueNoise, NoiseTile};
use super::sizes::pixel_uv;
use crate::gpu::{DisplayMode, Format};
use crate::graph::{Fence, Image, RenderGraph, Sampled, Task};
use crate::render::common::HDR_FORMAT;
use crate::settings::Settings;
use crate::shader::{Program, gpu_struct, permutation};

gpu_struct! {
    #[derive(Default)]
    pub struct Finish { noise: BlueNoise, dither_step: f32, decoding: u32 }
    /// For a format that encodes by itself.
    const DECODE_SRGB: u32 = 1;
    const DECODE_TO_SCRGB: u32 = 2;
}
gpu_struct! {
    pub struct UpscaleParams { signal: Sampled, texel_uv: Vec2, texels_per_pixel: Vec2 }
}
gpu_struct! {
    pub struct ComposeParams {
        finish: Finish,
        signal: Sampled,
        sprites: Sampled,
        ui: Sampled,
        has_scene: u32,
        has_ui: u32,
        sprite_fraction: f32,
        fade: f32,
        sharpening: f32,
        paper_white_nits: f32,
        pixel_uv: Vec2,
    }
}

permutation! {
    pub struct ComposeKey { sharpens: bool, hdr: bool }
}

pub static UPSCALE: Program<UpscaleParams> = Program::fullscreen("post/enlarge", "post/upscale.frag");
pub static COMPOSE: Program<ComposeParams, ComposeKey> =
    Program::fullscreen("post/compose", "post/compose.frag");

/// What the pass that writes the target needs to know of it.
pub struct Output {
    pub display: DisplayMode,
    pub format: Format,
    /// Whether what nothing covers is black instead of clear.
    pub is_opaque: bool,
    pub dithers: bool,
    pub noise: NoiseTile,
    /// That pass signals it.
    pub done: Fence,
}

impl Output {
    pub(super) fn bind(&self, task: &mut Task) -> Finish {
        let (step, decoding) = match self.format {
            Format::R16G16B16A16_SFLOAT => (0.0, Finish::DECODE_TO_SCRGB),
            Format::A2B10G10R10_UNORM_PACK32 | Format::A2R10G10B10_UNORM_PACK32 => (1.0 / 1023.0, 0),
            Format::B8G8R8A8_SRGB | Format::R8G8B8A8_SRGB => (1.0 / 255.0, Finish::DECODE_SRGB),
            _ => (1.0 / 255.0, 0),
        };
        Finish { noise: self.noise.bind(task), dither_step: if self.dithers { step } else { 0.0 }, decoding }
    }
}

/// What lies over the scene.
#[derive(Default)]
pub struct Overlays {
    pub sprites: Option<Image>,
    pub ui: Option<Image>,
    pub cross_fade: Option<f32>,
}

impl Overlays {
    pub fn is_empty(&self) -> bool {
        self.sprites.is_none() && self.ui.is_none() && self.cross_fade.is_none_or(|fraction| fraction == 0.0)
    }
}

pub fn upscale(graph: &mut RenderGraph, signal: Image, size: UVec2) -> Image {
    if signal.size() == size {
        return signal;
    }
    let target = graph.image("upscaled", HDR_FORMAT, size);
    graph.fullscreen_pass("upscale", target, &UPSCALE, |task| UpscaleParams {
        signal: task.sample(&signal),
        texel_uv: pixel_uv(signal.size()),
        texels_per_pixel: signal.size().as_vec2() / size.as_vec2(),
    })
}

pub fn compose(
    graph: &mut RenderGraph,
    settings: &Settings,
    output: &Output,
    (signal, overlays): (Option<&Image>, &Overlays),
    target: Image,
) -> Image {
    let key = ComposeKey { sharpens: settings.sharpening > 0.0, hdr: output.display != DisplayMode::Srgb };
    let pixel_uv = pixel_uv(target.size());
    graph.fullscreen_pass("compose", target, COMPOSE.with(key), |task| {
        task.signal(&output.done);
        let images = [signal, overlays.sprites.as_ref(), overlays.ui.as_ref()];
        let [signal, sprites, ui] = images.map(|image| image.map(|image| task.fetch(image)));
        ComposeParams {
            finish: output.bind(task),
            signal: signal.unwrap_or_default(),
            sprites: sprites.unwrap_or_default(),
            ui: ui.unwrap_or_default(),
            has_scene: signal.is_some().into(),
            has_ui: ui.is_some().into(),
            sprite_fraction: sprites.map_or(0.0, |_| overlays.cross_fade.unwrap_or(1.0)),
            fade: overlays.cross_fade.unwrap_or(0.0),
            sharpening: settings.sharpening,
            paper_white_nits: settings.display_paper_white_nits,
            pixel_uv,
        }
    })
}
