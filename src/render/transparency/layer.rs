//! The images that blended things are drawn to, and how they reach the picture.

use glam::{UVec2, Vec2, Vec4};

use super::coverage::TileCoverage;
use crate::gpu::{Depth, Format, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Sampled, Task};
use crate::render::common::{DEPTH_FORMAT, EXTRA_FORMATS, HDR_FORMAT, LayerRow, LayerStyle};
use crate::settings::Settings;
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

const RANGE_FORMAT: Format = Format::R32G32_SFLOAT;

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
    pub struct CompositeKey {
        style: LayerStyle,
        /// To another weighted layer, and not to the picture.
        onward: bool,
    }
}

pub static REDUCE: Program<ReduceParams> =
    Program::raster("transparent/reduce", "common/fullscreen.vert", Some("transparency/reduce.frag"), |_| {
        RasterState {
            depth: Depth::Write,
            depth_format: DEPTH_FORMAT,
            ..RasterState::fullscreen(RANGE_FORMAT)
        }
    });
pub static COMPOSITE: Program<CompositeParams, CompositeKey> = Program::raster(
    "transparent/composite",
    "transparency/composite.vert",
    Some("transparency/composite.frag"),
    |key| {
        let onward = LayerStyle { weighted: key.onward, reduced: false, ..key.style };
        RasterState { depth: Depth::Off, depth_format: Format::UNDEFINED, ..onward.state() }
    },
);

impl LayerStyle {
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
        let size = depth.size().map(|extent| extent.div_ceil(1 << halvings));
        let mut farthest = graph.image("reduced depth", DEPTH_FORMAT, size);
        let mut range = graph.image("depth range", RANGE_FORMAT, size);
        let mut task = graph.task("reduce depth", Queue::Graphics);
        task.overwrite_color(&mut range);
        task.depth(&mut farthest);
        let params = ReduceParams {
            pixels_per_texel: depth.size().as_vec2() / size.as_vec2(),
            depth: task.fetch(depth),
        };
        task.fullscreen(&REDUCE, params);
        Self { farthest, range }
    }
}

pub struct BlendLayer {
    pub color: Image,
    style: LayerStyle,
    density: Option<Image>,
    /// With the moments of its layers' depth.
    reduced: Option<(Depths, Image)>,
}

impl BlendLayer {
    /// The picture itself.
    pub fn on(color: &Image) -> Self {
        Self { color: color.clone(), style: LayerStyle::DIRECT, density: None, reduced: None }
    }

    pub fn new(graph: &mut RenderGraph, style: LayerStyle, size: UVec2, depths: Option<Depths>) -> Self {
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

    pub fn lay_over(
        &self,
        graph: &mut RenderGraph,
        coverage: &TileCoverage,
        depth: &Image,
        color: &mut Image,
    ) {
        let mut task = graph.task("composite", Queue::Graphics);
        task.color(color);
        self.composite(&mut task, false, coverage, depth);
    }

    /// From one weighted layer to another of the full size.
    pub fn add_to(&self, graph: &mut RenderGraph, coverage: &TileCoverage, depth: &Image, sums: &mut Self) {
        let mut task = graph.task("upsample layers", Queue::Graphics);
        task.color(&mut sums.color);
        sums.density.iter_mut().for_each(|it| task.color(it));
        self.composite(&mut task, true, coverage, depth);
    }

    fn composite(&self, task: &mut Task, onward: bool, coverage: &TileCoverage, depth: &Image) {
        let (spans, reduced) = (coverage.spans(), self.reduced.as_ref());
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
