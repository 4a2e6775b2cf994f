//! Bloom, and the ghosts of a lens flare.
//!
//! A fraction of all light is spread evenly over octaves of blur, and taken from the pixel that it came from. Edges mirror, so
//! none leaves the picture.

use glam::{IVec2, Vec2, Vec3};

use super::blue_noise::{BlueNoise, NoiseTile};
use super::sizes::{halved, pixel_uv};
use crate::gpu::{Format, SamplerDesc, vk};
use crate::graph::{Image, RenderGraph, Sampled, Task};
use crate::render::common::HDR_FORMAT;
use crate::settings::Settings;
use crate::shader::{Program, gpu_struct, permutation};

/// How many texels high the widest blur is, and the level that ghosts are made from.
const COARSEST_TEXELS: f32 = 12.0;
const GHOST_TEXELS: u32 = 128;
/// Nearly all the bandwidth goes to the first levels, so they are packed. Noise would show in coarser ones.
const PACKED_LEVELS: usize = 2;
const MIRRORED: SamplerDesc =
    SamplerDesc { wrap: [vk::SamplerAddressMode::MIRRORED_REPEAT; 2], ..SamplerDesc::CLAMP };

gpu_struct! {
    /// `image` is what a pixel gains, and `fraction` what it gives.
    #[derive(Default)]
    pub struct Glow { image: Sampled, fraction: f32 }
    /// Light beyond 10,000 nits stays where it is, or a glint of the sun would white the picture out.
    const BRIGHTEST_GLOW: f32 = 100.0;
}
gpu_struct! {
    #[derive(Default)]
    pub struct LevelParams { noise: BlueNoise, source: Sampled, own: Sampled, ghosts: Sampled, shares: Vec3, pixel_uv: Vec2, noise_shift: IVec2 }
    const BRIGHTEST_GLOW: f32 = Glow::BRIGHTEST_GLOW;
}
gpu_struct! {
    pub struct GhostParams { source: Sampled, pixel_uv: Vec2, strength: f32 }
}

permutation! {
    pub struct LevelKey { up: bool, packed: bool }
}

pub static LEVEL: Program<LevelParams, LevelKey> = Program::fullscreen("post/bloom", "post/bloom.frag");
pub static GHOSTS: Program<GhostParams> = Program::fullscreen("post/ghosts", "post/ghosts.frag");

pub struct Bloom {
    image: Image,
    fraction: f32,
}

impl Bloom {
    /// `None` if neither bloom nor flare is on.
    pub fn new(
        graph: &mut RenderGraph,
        settings: &Settings,
        noise: &NoiseTile,
        color: &Image,
    ) -> Option<Self> {
        if !settings.bloom && !settings.lens_flare {
            return None;
        }
        // The last level counts in part, so that the glow is as wide at any size.
        let octaves = (color.size().y as f32 / COARSEST_TEXELS).log2().max(2.0);
        let mut levels: Vec<Image> = Vec::new();
        for number in 0..octaves.ceil() as usize {
            let source = levels.last().unwrap_or(color);
            let params = |task: &mut Task| LevelParams {
                source: task.sample_with(source, MIRRORED),
                ..Default::default()
            };
            let next = level(graph, ("bloom down", false), (number, halved(source.size())), noise, params);
            levels.push(next);
        }
        let ghosts = levels.iter().rfind(|level| level.size().y >= GHOST_TEXELS).or(levels.first());
        let ghosts = ghosts.filter(|_| settings.lens_flare).map(|source| {
            let (target, pixel_uv) =
                (graph.image("ghosts", HDR_FORMAT, source.size()), pixel_uv(source.size()));
            let strength = settings.lens_flare_strength;
            graph.fullscreen_pass("lens flare", target, &GHOSTS, |task| GhostParams {
                source: task.sample(source),
                pixel_uv,
                strength,
            })
        });
        if !settings.bloom {
            return ghosts.map(|image| Self { image, fraction: 0.0 });
        }

        let mut image = levels.pop()?;
        for (number, own) in levels.iter().enumerate().rev() {
            let (own_fraction, ghosts) =
                ((octaves - number as f32).recip(), ghosts.as_ref().filter(|_| number == 0));
            let shares = Vec2::new(1.0 - own_fraction, own_fraction)
                * if number == 0 { settings.bloom_strength } else { 1.0 };
            image = level(graph, ("bloom up", true), (number, own.size()), noise, |task| LevelParams {
                source: task.sample_with(&image, MIRRORED),
                own: task.fetch(own),
                ghosts: ghosts.map(|ghosts| task.sample(ghosts)).unwrap_or_default(),
                shares: shares.extend(ghosts.is_some().into()),
                noise_shift: IVec2::new(29, 41),
                ..Default::default()
            });
        }
        Some(Self { image, fraction: settings.bloom_strength })
    }

    pub(super) fn bind(&self, task: &mut Task) -> Glow {
        Glow { image: task.sample(&self.image), fraction: self.fraction }
    }
}

fn level(
    graph: &mut RenderGraph,
    (name, goes_up): (&'static str, bool),
    (number, size): (usize, glam::UVec2),
    noise: &NoiseTile,
    params: impl FnOnce(&mut Task) -> LevelParams,
) -> Image {
    let is_packed = number < PACKED_LEVELS;
    let target =
        graph.image(name, if is_packed { Format::B10G11R11_UFLOAT_PACK32 } else { HDR_FORMAT }, size);
    graph.fullscreen_pass(name, target, LEVEL.with(LevelKey { up: goes_up, packed: is_packed }), |task| {
        LevelParams { noise: noise.bind(task), pixel_uv: pixel_uv(size), ..params(task) }
    })
}
