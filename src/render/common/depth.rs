//! Depth alone.

use glam::Mat4;

use super::draw_context::DrawContext;
use super::draw_list::DrawList;
use super::formats::DEPTH_FORMAT;
use super::frustum::Frustum;
use super::mesh_draws::{BareKey, bare_streams};
use super::raster_states::{depth_state, material_depth_state};
use super::sway::Swaying;
use crate::gpu::{Depth, Queue, RasterState};
use crate::gpu_scene::{Features, MaterialRow, feature_key};
use crate::graph::{Image, Read, RenderGraph, Sampled, Task};
use crate::shader::{PipelineKey, Program, gpu_struct};

gpu_struct! {
    pub struct DepthParams { clip_from_offset: Mat4, materials: Read<MaterialRow>, lobes: Read<crate::gpu_scene::LobeRow>, sway: Swaying, origin: glam::Vec3, time_s: f32, dither: f32, max_cutoff: f32 }
}
gpu_struct! {
    pub struct CopyParams { source: Sampled }
}

impl DepthParams {
    pub fn new(task: &mut Task, context: &DrawContext, frustum: &Frustum) -> Self {
        let (materials, sway) = (task.read(&context.tables.materials), context.swaying(task, frustum.origin));
        Self {
            clip_from_offset: frustum.clip_from_offset,
            materials,
            lobes: task.read(&context.tables.lobes),
            sway,
            origin: frustum.origin,
            time_s: context.winds[0].time_s,
            dither: frustum.dither,
            max_cutoff: f32::MAX,
        }
    }
}

/// The pipelines that write a depth buffer.
pub struct DepthPrograms {
    pub(super) opaque: Program<DepthParams, BareKey>,
    pub(super) masked: Program<DepthParams, MaskedKey>,
}

/// The features of a material that is read but not lit.
const UNSHADED: Features = Features::union_of(&[
    Features::CORE,
    Features::ALPHA_SOURCES,
    Features::ALPHA_MASK,
    Features::PLACING,
    Features::UNLIT,
    Features::CUSTOM,
]);

feature_key! {
    pub struct MaskedKey(UNSHADED);
}

impl MaskedKey {
    /// With only what has a say in alpha, or in where a vertex is.
    pub fn for_alpha(features: Features) -> Self {
        Self::new(features.among(Features::ALPHA_SOURCES | Features::CUSTOM | Features::PLACING))
    }
}

pub static PREPASS: DepthPrograms = DepthPrograms {
    opaque: Program::raster("depth/opaque", "common/depth/opaque.vert", None, |key| RasterState {
        topology: key.features.topology(),
        ..depth_state(bare_streams(key.features), Depth::Write, DEPTH_FORMAT)
    }),
    masked: Program::raster(
        "depth/masked",
        "common/depth/masked.vert",
        Some("common/depth/masked.frag"),
        |key| material_depth_state(key.features, Depth::Write, DEPTH_FORMAT),
    ),
};

impl DepthPrograms {
    pub fn pipeline(&'static self, features: Features) -> PipelineKey {
        match features.contains(Features::ALPHA_MASK) {
            true => self.masked.key(MaskedKey::for_alpha(features)),
            false => self.opaque.key(BareKey::new(features)),
        }
    }

    /// Adds a task that draws those surfaces of some lists that it `takes`, over whatever `depth` holds.
    pub fn draw(
        &'static self,
        graph: &mut RenderGraph,
        name: &'static str,
        context: &DrawContext,
        (frustum, lists): (&Frustum, &[DrawList]),
        takes: impl Fn(Features) -> bool,
        depth: &mut Image,
    ) {
        let mut task = graph.task(name, Queue::Graphics);
        task.depth(depth);
        self.draw_in(&mut task, context, (frustum, lists), takes);
    }

    /// The same within a task.
    pub fn draw_in(
        &'static self,
        task: &mut Task,
        context: &DrawContext,
        (frustum, lists): (&Frustum, &[DrawList]),
        takes: impl Fn(Features) -> bool,
    ) {
        for list in lists {
            let params = DepthParams::new(task, context, frustum);
            list.draw(task, &params, context, |features| takes(features).then(|| self.pipeline(features)));
        }
    }
}

pub static COPY: Program<CopyParams> =
    Program::raster("shadow/copy", "common/fullscreen.vert", Some("common/depth/copy.frag"), |_| {
        depth_state(&[], Depth::Write, DEPTH_FORMAT)
    });

/// A depth image that can be drawn to while the first stays as it is.
pub fn copy_of(graph: &mut RenderGraph, name: &'static str, depth: &Image) -> Image {
    let mut copy = graph.image(name, DEPTH_FORMAT, depth.size());
    let mut task = graph.task(name, Queue::Graphics);
    task.depth(&mut copy);
    let params = CopyParams { source: task.fetch(depth) };
    task.fullscreen(&COPY, params);
    copy
}
