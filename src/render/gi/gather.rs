//! The final gather: diffuse rays from the surfaces in view, which are averaged over time and then over the picture.
//!
//! It works on a grid of fixed size, so its cost does not grow with the picture's, and dynamic resolution keeps its history. The sky is gathered
//! as the *fraction* of its light that arrives. So a surface in the open has exactly the environment's light, with no noise.
//! `gi/gather/texel.glsl` has the layout.

use glam::{IVec2, Mat4, UVec2, Vec2, Vec4};

use super::radiance_cache::{CacheTable, Claims, RadianceCache, RoundClaims};
use super::rays::{RayKey, Rays};
use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{Buffer, History, Image, Memo, Read, RenderGraph, Sampled, Stored, Write};
use crate::render::common::{
    HDR_FORMAT, IndirectLight, Lighting, Lights, SceneTextures, ViewConstants, ViewContext, Viewpoint,
    before_from_pixel,
};
use crate::shader::{Program, gpu_struct};

/// Its light is not exposed, so it needs no exposure to settle, and a variance needs the range.
const FORMAT: Format = Format::R32G32B32A32_SFLOAT;
const FILTER_STEPS: [i32; 4] = [1, 2, 4, 8];
/// The rounds for which a cell of the cache outlives the last ray from the view that hit it.
const CELL_LIFE: u32 = 48;
const GROUP: [u32; 3] = [8, 8, 1];

gpu_struct! {
    pub struct GatherGrid {
        size: IVec2,
        pixels_per_texel: Vec2,
        /// Moving back by the width of a texel changes a depth `d` by `x + y * d`.
        depth_per_texel: Vec2,
        /// For each texel, in each round.
        rays: u32,
        round: u32,
    }
}
gpu_struct! {
    pub struct ReprojectParams {
        view: ViewConstants,
        grid: GatherGrid,
        before_from_pixel: Mat4,
        jitter: Vec2,
        depth: Sampled,
        velocity: Sampled,
        past_guide: Sampled,
        past_light: Sampled,
        past_lean: Sampled,
        past_state: Sampled,
        guide: Stored,
        light: Stored,
        lean: Stored,
        state: Stored,
        has_past: u32,
        has_velocity: u32,
        has_dither: u32,
    }
}
gpu_struct! {
    pub struct TraceParams {
        light: Lights,
        rays: Rays,
        cache: CacheTable,
        claims: Claims,
        samples: Write<Vec4>,
        view: ViewConstants,
        grid: GatherGrid,
        depth: Sampled,
        guide: Sampled,
        past_light: Sampled,
        past_state: Sampled,
        /// One texel in this many along each axis traces.
        stride: i32,
        life: u32,
    }
}
gpu_struct! {
    pub struct AccumulateParams {
        samples: Read<Vec4>,
        grid: GatherGrid,
        guide: Sampled,
        past_light: Sampled,
        past_lean: Sampled,
        past_state: Sampled,
        light: Stored,
        lean: Stored,
        state: Stored,
    }
}
gpu_struct! {
    pub struct FilterParams {
        grid: GatherGrid,
        guide: Sampled,
        state: Sampled,
        source_light: Sampled,
        source_lean: Sampled,
        light: Stored,
        lean: Stored,
        step: i32,
        /// The last makes the lean a fraction of the light.
        is_last: u32,
    }
}
gpu_struct! {
    pub struct UpsampleParams {
        grid: GatherGrid,
        depth: Sampled,
        guide: Sampled,
        source_light: Sampled,
        source_lean: Sampled,
        light: Stored,
        lean: Stored,
        exposure: f32,
    }
    const INDIRECT_LEAN_STEPS: f32 = IndirectLight::INDIRECT_LEAN_STEPS;
}

pub static REPROJECT: Program<ReprojectParams> =
    Program::compute("gi/gather/reproject", "gi/gather/reproject.comp", GROUP);
pub static TRACE: Program<TraceParams, RayKey> =
    Program::compute("gi/gather/trace", "gi/gather/trace.comp", GROUP);
pub static ACCUMULATE: Program<AccumulateParams> =
    Program::compute("gi/gather/accumulate", "gi/gather/accumulate.comp", GROUP);
pub static FILTER: Program<FilterParams> =
    Program::compute("gi/gather/filter", "gi/gather/filter.comp", GROUP);
pub static UPSAMPLE: Program<UpsampleParams> =
    Program::compute("gi/gather/upsample", "gi/gather/upsample.comp", GROUP);

#[derive(Default)]
pub struct GatherHistory {
    /// The guide, the light, the lean and the state.
    images: [History<Image>; 4],
    seen_from: Memo<Option<Viewpoint>>,
}

/// One view's gather, between its rounds.
pub struct Gather<'a> {
    view: &'a ViewContext<'a>,
    depth: &'a Image,
    grid: GatherGrid,
    guide: Image,
    /// The light, the lean and the state.
    means: [Image; 3],
    /// Where the last round leaves them for the next frame.
    kept: Option<[Image; 3]>,
}

/// At most half the output's along each axis, and no more texels than a picture of 16:9 and `gi.resolution` rows has. The setting of the
/// render scale shrinks it, and dynamic resolution does not.
pub fn grid_size(view: &ViewContext) -> UVec2 {
    let output = view.output_size.as_vec2();
    let rows = view.settings.gi_resolution as f32 * view.settings.render_scale;
    let scale = (rows * (16.0 / 9.0 / output.element_product()).sqrt()).min(0.5);
    (output * scale).round().as_uvec2().max(UVec2::ONE)
}

impl<'a> Gather<'a> {
    /// Starts from what earlier frames have gathered. Unless it `is_kept`, later frames do not hear of this one.
    pub fn new(
        graph: &mut RenderGraph,
        view: &'a ViewContext<'a>,
        textures: &'a SceneTextures,
        is_kept: bool,
    ) -> Self {
        let (history, size) = (view.state::<GatherHistory>(), grid_size(view));
        let desc = ImageDesc::new(FORMAT, size);
        let [(past_guide, next_guide), (past_light, light), (past_lean, lean), (past_state, state)] =
            history.images.each_ref().map(|image| graph.history(image, "gi history", desc));
        let before = history.seen_from.get().filter(|_| past_guide.is_some() && past_light.is_some());
        let pixels_per_texel = view.size.as_vec2() / size.as_vec2();
        let grid = GatherGrid {
            size: size.as_ivec2(),
            pixels_per_texel,
            depth_per_texel: view.depth_per_pixel() * pixels_per_texel.y,
            rays: view.settings.gi_samples,
            round: 0,
        };
        let mut guide = if is_kept { next_guide } else { graph.image_of("gi guide", desc) };
        let mut means = [(); 3].map(|()| graph.image_of("gi reprojected", desc));
        let (mut task, depth) = (graph.task("gi reproject", Queue::Compute), &textures.depth);
        let mut fetch = |image: &Option<Image>| task.fetch(image.as_ref().unwrap_or(depth));
        let [past_guide, past_light, past_lean, past_state, velocity] =
            [&past_guide, &past_light, &past_lean, &past_state, &textures.velocity].map(&mut fetch);
        let params = ReprojectParams {
            view: view.constants,
            grid,
            before_from_pixel: before_from_pixel([view, before.as_ref().unwrap_or(view)]),
            jitter: view.jitter,
            depth: task.fetch(depth),
            velocity,
            past_guide,
            past_light,
            past_lean,
            past_state,
            guide: task.store(&mut guide),
            light: task.store(&mut means[0]),
            lean: task.store(&mut means[1]),
            state: task.store(&mut means[2]),
            has_past: before.is_some().into(),
            has_dither: (textures.velocity.is_some() && view.marks_dither()).into(),
            // It is from the last picture, which need not be where this was last gathered.
            has_velocity: (textures.velocity.is_some()
                && view.previous.map(|it| it.camera) == before.map(|it| it.camera))
            .into(),
        };
        task.dispatch(&REPROJECT, params, size.extend(1));
        if is_kept {
            graph.remember(&history.seen_from, Some(*view.viewpoint));
        }
        Self { view, depth, grid, guide, means, kept: is_kept.then_some([light, lean, state]) }
    }

    pub fn ray_count(&self) -> u32 {
        self.guide.size().element_product() * self.grid.rays
    }

    /// A few rays that only tell the cache what the view sees.
    pub fn seed(
        &mut self,
        graph: &mut RenderGraph,
        light: Lighting,
        cache: &RadianceCache,
        claims: &mut RoundClaims,
    ) {
        self.grid.round = cache.round;
        self.trace(graph, light, cache, Some(claims), 2);
    }

    /// Adds a round of rays. Without `claims` they make no cells.
    pub fn add_round(
        &mut self,
        graph: &mut RenderGraph,
        light: Lighting,
        cache: &RadianceCache,
        claims: Option<&mut RoundClaims>,
        round: Round,
    ) {
        self.grid.round = round.number;
        let (samples, desc) = (self.trace(graph, light, cache, claims, 1), self.guide.desc);
        let mut next = self
            .kept
            .take_if(|_| round.is_last)
            .unwrap_or_else(|| [(); 3].map(|()| graph.image_of("gi means", desc)));
        let mut task = graph.task("gi accumulate", Queue::Compute);
        let params = AccumulateParams {
            samples: task.read(&samples),
            grid: self.grid,
            guide: task.fetch(&self.guide),
            past_light: task.fetch(&self.means[0]),
            past_lean: task.fetch(&self.means[1]),
            past_state: task.fetch(&self.means[2]),
            light: task.store(&mut next[0]),
            lean: task.store(&mut next[1]),
            state: task.store(&mut next[2]),
        };
        task.dispatch(&ACCUMULATE, params, desc.size.extend(1));
        self.means = next;
    }

    /// The light and the lean of each pixel.
    pub fn resolve(self, graph: &mut RenderGraph) -> [Image; 2] {
        let Self { view, depth, grid, guide, means: [mut light, mut lean, state], .. } = self;
        for step in FILTER_STEPS {
            let mut next = [(); 2].map(|()| graph.image_of("gi filtered", guide.desc));
            let mut task = graph.task("gi filter", Queue::Compute);
            let params = FilterParams {
                grid,
                guide: task.fetch(&guide),
                state: task.fetch(&state),
                source_light: task.fetch(&light),
                source_lean: task.fetch(&lean),
                light: task.store(&mut next[0]),
                lean: task.store(&mut next[1]),
                step,
                is_last: (FILTER_STEPS.last() == Some(&step)).into(),
            };
            task.dispatch(&FILTER, params, guide.size().extend(1));
            [light, lean] = next;
        }

        let mut full = [
            graph.image("indirect light", HDR_FORMAT, view.size),
            graph.image("indirect lean", Format::R8G8B8A8_UNORM, view.size),
        ];
        let mut task = graph.task("gi upsample", Queue::Compute);
        let params = UpsampleParams {
            grid,
            depth: task.fetch(depth),
            guide: task.fetch(&guide),
            source_light: task.fetch(&light),
            source_lean: task.fetch(&lean),
            light: task.store(&mut full[0]),
            lean: task.store(&mut full[1]),
            exposure: view.constants.exposure,
        };
        task.dispatch(&UPSAMPLE, params, view.size.extend(1));
        full
    }

    fn trace(
        &self,
        graph: &mut RenderGraph,
        light: Lighting,
        cache: &RadianceCache,
        claims: Option<&mut RoundClaims>,
        stride: u32,
    ) -> Buffer<Vec4> {
        let mut samples = graph.buffer("gi samples", self.ray_count() as usize);
        cache.tracer.task(graph, "gi rays", Queue::Compute, |task, rays| {
            let params = TraceParams {
                light: light.bind_sources(task),
                rays,
                cache: cache.bind(task),
                life: if claims.is_some() { CELL_LIFE } else { 0 },
                claims: claims.map(|claims| claims.bind(task)).unwrap_or_default(),
                samples: task.write(&mut samples),
                view: self.view.constants,
                grid: self.grid,
                depth: task.fetch(self.depth),
                guide: task.fetch(&self.guide),
                past_light: task.fetch(&self.means[0]),
                past_state: task.fetch(&self.means[2]),
                stride: stride as i32,
            };
            let threads = self.guide.size().map(|extent| extent.div_ceil(stride));
            task.dispatch(
                TRACE.with(cache.tracer.key),
                params,
                threads.extend(if stride > 1 { 1 } else { self.grid.rays }),
            );
        });
        samples
    }
}

#[derive(Clone, Copy)]
pub struct Round {
    /// It chooses the rays' directions.
    pub number: u32,
    /// Of its frame.
    pub is_last: bool,
}
