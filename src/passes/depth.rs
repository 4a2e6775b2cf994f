//! Depth alone: the prepass, and shadow maps.

use glam::Mat4;

use super::culling::{Culler, DrawList, Frustum};
use super::surfaces::{BareKey, bare_streams, material_streams};
use super::sway::Swaying;
use super::{DEPTH_FORMAT, Viewpoint, shadow};
use crate::gpu::{Blend, Depth, Format, Queue, RasterState, Topology, VertexStream};
use crate::graph::{Image, Read, RenderGraph, Sampled, Task};
use crate::scene::{Features, MaterialRow, feature_key};
use crate::shader::{PipelineKey, Program, gpu_struct};

gpu_struct! {
    pub struct DepthParams { clip_from_offset: Mat4, materials: Read<MaterialRow>, sway: Swaying, dither: f32, most_cutoff: f32 }
}
gpu_struct! {
    pub struct CopyParams { source: Sampled }
}

impl DepthParams {
    pub fn new(task: &mut Task, culler: &Culler, frustum: &Frustum) -> Self {
        let (materials, sway) = (task.read(&culler.tables.materials), culler.swaying(task, frustum.origin));
        Self {
            clip_from_offset: frustum.clip_from_offset,
            materials,
            sway,
            dither: frustum.dither,
            most_cutoff: f32::MAX,
        }
    }
}

/// The pipelines that write one kind of depth image.
pub struct DepthPrograms {
    pub(super) opaque: Program<DepthParams, BareKey>,
    pub(super) masked: Program<DepthParams, MaskedKey>,
}

pub(super) const fn state(
    streams: &'static [VertexStream],
    depth: Depth,
    depth_format: Format,
) -> RasterState {
    RasterState {
        streams,
        topology: Topology::Triangles,
        color: None,
        more_colors: &[],
        blend: Blend::Off,
        depth,
        depth_format,
    }
}

/// For meshes whose shaders read the material.
pub(super) fn material_state(features: Features, depth: Depth, depth_format: Format) -> RasterState {
    RasterState { topology: features.topology(), ..state(material_streams(features), depth, depth_format) }
}

macro_rules! depth_programs {
    ($name:literal, $depth:expr, $format:expr) => {
        DepthPrograms {
            opaque: Program::raster(concat!($name, "/opaque"), "depth/opaque.vert", None, |key| {
                RasterState {
                    topology: key.features.topology(),
                    ..state(bare_streams(key.features), $depth, $format)
                }
            }),
            masked: Program::raster(
                concat!($name, "/masked"),
                "depth/masked.vert",
                Some("depth/masked.frag"),
                |key| material_state(key.features, $depth, $format),
            ),
        }
    };
}

/// The features of a material that is read but not lit.
const UNSHADED: Features = Features::union_of(&[
    Features::CORE,
    Features::ALPHA_SOURCES,
    Features::ALPHA_MASK,
    Features::SWAYS,
    Features::UNLIT,
    Features::POINTS,
    Features::LINES,
]);
feature_key! {
    pub struct MaskedKey(UNSHADED);
}

pub static PREPASS: DepthPrograms = depth_programs!("depth", Depth::Write, DEPTH_FORMAT);
pub static SHADOW: DepthPrograms = depth_programs!("shadow", Depth::Shadow, shadow::FORMAT);

impl DepthPrograms {
    pub fn pipeline(&'static self, features: Features) -> PipelineKey {
        let kept = Features::ALPHA_SOURCES | Features::POINTS | Features::LINES | Features::SWAYS;
        match features.contains(Features::ALPHA_MASK) {
            true => self.masked.key(MaskedKey::new(features & kept)),
            false => self.opaque.key(BareKey::new(features)),
        }
    }

    /// Adds a task that draws those surfaces of some lists that it `takes`, over whatever `depth` holds.
    pub fn draw(
        &'static self,
        graph: &mut RenderGraph,
        name: &'static str,
        culler: &Culler,
        (frustum, lists): (&Frustum, &[DrawList]),
        takes: impl Fn(Features) -> bool,
        depth: &mut Image,
    ) {
        let mut task = graph.task(name, Queue::Graphics);
        task.depth(depth);
        self.draw_in(&mut task, culler, (frustum, lists), takes);
    }

    /// The same within a task.
    pub fn draw_in(
        &'static self,
        task: &mut Task,
        culler: &Culler,
        (frustum, lists): (&Frustum, &[DrawList]),
        takes: impl Fn(Features) -> bool,
    ) {
        for list in lists {
            let params = DepthParams::new(task, culler, frustum);
            list.draw(task, &params, culler, |features| takes(features).then(|| self.pipeline(features)));
        }
    }
}

pub fn image(graph: &mut RenderGraph, view: &Viewpoint) -> Image {
    graph.image("depth", DEPTH_FORMAT, view.size)
}

pub static COPY: Program<CopyParams> =
    Program::raster("shadow/copy", "fullscreen.vert", Some("depth/copy.frag"), |_| {
        state(&[], Depth::Write, DEPTH_FORMAT)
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
