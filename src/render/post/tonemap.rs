//! From radiance to a signal: bloom, the colour LUT or a bare curve, supersampling and a creative LUT.

use glam::Vec2;

use super::bloom::{Bloom, Glow};
use super::color_lut::{self, CurveKey, LutCache, LutTables, Mapping, Uploaded};
use super::compose::{Finish, Output};
use super::sizes::pixel_uv;
use crate::gpu::DisplayMode;
use crate::graph::{Image, Read, RenderGraph, Sampled};
use crate::render::common::ViewContext;
use crate::shader::{Permutation, Program, gpu_struct, permutation};

gpu_struct! {
    #[derive(Default)]
    pub struct TonemapParams {
        lut: Read<u64>,
        creative: LutTables,
        finish: Finish,
        mapping: Mapping,
        glow: Glow,
        color: Sampled,
        pixel_uv: Vec2,
        samples: i32,
        min_alpha: f32,
    }
}

permutation! {
    pub struct TonemapKey {
        curve: CurveKey,
        lut: bool,
        glow: bool,
        creative: bool,
        finishes: bool,
        supersampled: bool,
        /// Radiance is left as it is.
        linear: bool,
    }
}

const EVERYTHING: TonemapKey = TonemapKey {
    lut: true,
    glow: true,
    creative: true,
    finishes: true,
    supersampled: true,
    ..TonemapKey::NONE
};

pub static TONEMAP: Program<TonemapParams, TonemapKey> =
    Program::fullscreen("post/tonemap", "post/tonemap.frag").named(&[("everything", EVERYTHING)]);

/// With `finishes`, `target` is the frame's own.
pub fn map(
    graph: &mut RenderGraph,
    view: &ViewContext,
    output: &Output,
    bloom: Option<Bloom>,
    color: &Image,
    target: Image,
    finishes: bool,
) -> Image {
    let (ViewContext { scene, settings, .. }, luts, display) =
        (*view, view.state::<LutCache>(), output.display);
    let lut =
        color_lut::prepare(graph, &luts, settings, display, &scene.grades.seen_from(view.camera.position));
    let creative = scene
        .grades
        .creative()
        .filter(|_| display == DisplayMode::Srgb)
        .map(|lut| Uploaded::new(graph, &luts.creative, lut));
    let common = common(color, &target, output.is_opaque);
    let key = TonemapKey {
        curve: if lut.is_some() { CurveKey::NONE } else { CurveKey::new(settings.tonemap, display) },
        lut: lut.is_some(),
        glow: bloom.is_some(),
        creative: creative.is_some(),
        finishes,
        supersampled: common.samples > 1,
        linear: false,
    };
    // It becomes the last pass when SMAA has handed over, or the UI goes.
    graph.prewarm([TONEMAP.key(TonemapKey { finishes: true, ..key }).drawing_to(Some(output.format))]);
    graph.fullscreen_pass("tonemap", target, TONEMAP.with(key), |task| {
        if finishes {
            task.signal(&output.done);
        }
        TonemapParams {
            lut: lut.map(|lut| task.read(&lut)).unwrap_or_default(),
            creative: creative.map(|lut| lut.bind(task)).unwrap_or_default(),
            finish: if finishes { output.bind(task) } else { Finish::default() },
            mapping: Mapping::of(settings),
            glow: bloom.map(|bloom| bloom.bind(task)).unwrap_or_default(),
            color: task.fetch(color),
            ..common
        }
    })
}

/// Leaves radiance as it is.
pub fn copy(graph: &mut RenderGraph, output: &Output, color: &Image, target: Image) -> Image {
    let common = common(color, &target, output.is_opaque);
    let key = TonemapKey { supersampled: common.samples > 1, linear: true, ..TonemapKey::NONE };
    graph.fullscreen_pass("tonemap", target, TONEMAP.with(key), |task| {
        task.signal(&output.done);
        TonemapParams { color: task.fetch(color), ..common }
    })
}

fn common(color: &Image, target: &Image, is_opaque: bool) -> TonemapParams {
    let (pixel_uv, samples) = (pixel_uv(target.size()), (color.size().x / target.size().x) as i32);
    TonemapParams { pixel_uv, samples, min_alpha: is_opaque.into(), ..Default::default() }
}
