//! The images that blended things are drawn to, and how they reach the picture.

use glam::{UVec2, Vec2, Vec4};

use super::cover::Cover;
use crate::gpu::{Blend, Depth, Format, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Sampled, Task};
use crate::passes::{DEPTH_FORMAT, HDR_FORMAT};
use crate::scene::Features;
use crate::settings::{Settings, Transparency};
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

/// Of revealage, which is kept as an optical depth, and of the moments of depth: as a rule, and in the wide layout.
static EXTRA_FORMATS: [[Format; 2]; 2] = [[Format::R16_SFLOAT, HDR_FORMAT], [HDR_FORMAT; 2]];
const RANGE_FORMAT: Format = Format::R32G32_SFLOAT;

gpu_struct! {
    /// What `transparent/layer.glsl` expects as `params.layer`.
    pub struct LayerRow { pixels_per_texel: Vec2, near_m: f32, depths: Sampled, peeled: Sampled, side: u32 }
    const EITHER_SIDE: u32 = 0;
    const IN_FRONT: u32 = 1;
    const BEHIND: u32 = 2;
}
gpu_struct! {
    pub struct ReduceParams { pixels_per_texel: Vec2, depth: Sampled }
}
gpu_struct! {
    pub struct CompositeParams {
        spans: Read<Vec4>,
        pixels_per_texel: Vec2,
        color: Sampled,
        density: Sampled,
        moments: Sampled,
        depths: Sampled,
        depth: Sampled,
    }
}

permutation! {
    /// The images that a layer is drawn to.
    pub struct Style {
        /// Its layers are summed with weights (McGuire and Bavoil 2013), and not laid over each other.
        weighted: bool,
        reduced: bool,
        wide: bool,
    }

    pub struct CompositeKey {
        style: Style,
        /// To another weighted layer, and not to the picture.
        onward: bool,
    }
}

pub static REDUCE: Program<ReduceParams> =
    Program::raster("transparent/reduce", "fullscreen.vert", Some("transparent/reduce.frag"), |_| {
        RasterState {
            depth: Depth::Write,
            depth_format: DEPTH_FORMAT,
            ..RasterState::fullscreen(RANGE_FORMAT)
        }
    });
pub static COMPOSITE: Program<CompositeParams, CompositeKey> = Program::raster(
    "transparent/composite",
    "transparent/composite.vert",
    Some("transparent/composite.frag"),
    |key| {
        let onward = Style { weighted: key.onward, reduced: false, ..key.style };
        RasterState { depth: Depth::Off, depth_format: Format::UNDEFINED, ..onward.state() }
    },
);

impl Style {
    pub const DIRECT: Self = Self { weighted: false, reduced: false, wide: false };

    pub fn new(weighted: bool, reduced: bool, settings: &Settings) -> Self {
        Self { weighted, reduced, wide: weighted && settings.wide_revealage }
    }

    /// Those that a thing of these features may be drawn in.
    pub fn all_for(features: Features, settings: &Settings) -> [Self; 2] {
        let weighted = settings.transparency == Transparency::Oit && !features.contains(Features::ADDITIVE);
        [false, features.intersects(Features::HALF_SIZE | Features::QUARTER_SIZE)]
            .map(|reduced| Self::new(weighted, reduced, settings))
    }

    pub fn state(self) -> RasterState {
        RasterState {
            more_colors: &EXTRA_FORMATS[usize::from(self.wide)]
                [usize::from(!self.weighted)..1 + usize::from(self.reduced)],
            blend: if self.weighted { Blend::Add } else { Blend::OverAndAdd },
            depth: Depth::Test,
            depth_format: DEPTH_FORMAT,
            ..RasterState::fullscreen(HDR_FORMAT)
        }
    }

    /// Those that bring such a layer to the picture.
    pub fn pipelines(self) -> Vec<PipelineKey> {
        let all = [
            (COMPOSITE.key(CompositeKey { style: self, onward: false }), self != Self::DIRECT),
            (COMPOSITE.key(CompositeKey { style: self, onward: true }), self.weighted && self.reduced),
            (REDUCE.base(), self.reduced),
        ];
        all.into_iter().filter(|it| it.1).map(|it| it.0).collect()
    }
}

/// The scene's depth at a smaller size.
#[derive(Clone)]
pub struct Depths {
    farthest: Image,
    /// The same, and the nearest.
    range: Image,
}

impl Depths {
    pub fn new(graph: &mut RenderGraph, depth: &Image, halvings: u32) -> Self {
        let size = depth.size().map(|edge| edge.div_ceil(1 << halvings));
        let mut farthest = graph.image("reduced depth", DEPTH_FORMAT, size);
        let mut range = graph.image("depth range", RANGE_FORMAT, size);
        let mut task = graph.task("reduce depth", Queue::Graphics);
        task.cover(&mut range);
        task.depth(&mut farthest);
        let params = ReduceParams {
            pixels_per_texel: depth.size().as_vec2() / size.as_vec2(),
            depth: task.fetch(depth),
        };
        task.fullscreen(&REDUCE, params);
        Self { farthest, range }
    }
}

pub struct Layer {
    pub color: Image,
    style: Style,
    density: Option<Image>,
    /// With the moments of its layers' depth.
    reduced: Option<(Depths, Image)>,
}

impl Layer {
    /// The picture itself.
    pub fn on(color: &Image) -> Self {
        Self { color: color.clone(), style: Style::DIRECT, density: None, reduced: None }
    }

    pub fn new(graph: &mut RenderGraph, style: Style, size: UVec2, depths: Option<Depths>) -> Self {
        let size = depths.as_ref().map_or(size, |it| it.range.size());
        Self {
            color: graph.image("layers", HDR_FORMAT, size),
            style,
            density: style
                .weighted
                .then(|| graph.image("revealage", EXTRA_FORMATS[usize::from(style.wide)][0], size)),
            reduced: depths.map(|depths| (depths, graph.image("depth moments", HDR_FORMAT, size))),
        }
    }

    /// Makes it the task's target. At the full size, it is `tested` against one depth and fades by that of the `scene`.
    pub fn bind(&mut self, task: &mut Task, settings: &Settings, [tested, scene]: [&Image; 2]) -> LayerRow {
        task.color(&mut self.color);
        self.density
            .iter_mut()
            .chain(self.reduced.as_mut().map(|it| &mut it.1))
            .for_each(|it| task.color(it));
        let [tested, depths] =
            self.reduced.as_ref().map_or([tested, scene], |(it, _)| [&it.farthest, &it.range]);
        task.depth_test(tested);
        let pixels_per_texel = scene.size().as_vec2() / self.color.size().as_vec2();
        LayerRow {
            pixels_per_texel,
            near_m: settings.transparency_near_m,
            depths: task.fetch(depths),
            peeled: Sampled::default(),
            side: LayerRow::EITHER_SIDE,
        }
    }

    pub fn lay_over(&self, graph: &mut RenderGraph, cover: &Cover, depth: &Image, color: &mut Image) {
        let mut task = graph.task("composite", Queue::Graphics);
        task.color(color);
        self.composite(&mut task, false, cover, depth);
    }

    /// From one weighted layer to another of the full size.
    pub fn add_to(&self, graph: &mut RenderGraph, cover: &Cover, depth: &Image, sums: &mut Self) {
        let mut task = graph.task("enlarge layers", Queue::Graphics);
        task.color(&mut sums.color);
        sums.density.iter_mut().for_each(|it| task.color(it));
        self.composite(&mut task, true, cover, depth);
    }

    fn composite(&self, task: &mut Task, onward: bool, cover: &Cover, depth: &Image) {
        let (spans, reduced) = (cover.spans(), self.reduced.as_ref());
        let params = CompositeParams {
            spans: task.upload(&spans),
            pixels_per_texel: depth.size().as_vec2() / self.color.size().as_vec2(),
            color: task.sample(&self.color),
            density: self.density.as_ref().map(|it| task.sample(it)).unwrap_or_default(),
            moments: reduced.map(|it| task.sample(&it.1)).unwrap_or_default(),
            depths: reduced.map(|it| task.fetch(&it.0.range)).unwrap_or_default(),
            depth: reduced.map(|_| task.fetch(depth)).unwrap_or_default(),
        };
        task.generate(
            COMPOSITE.with(CompositeKey { style: self.style, onward }),
            params,
            6 * spans.len() as u32,
        );
    }
}
