//! Depth alone: the prepass, and shadow maps.

use glam::Mat4;

use super::culling::{Culler, DrawList, Frustum};
use super::surfaces::{FEATURE_BITS, feature_names, material_streams, position_streams};
use super::{DEPTH_FORMAT, Viewpoint, shadow};
use crate::gpu::{Blend, Depth, Format, Queue, RasterState, VertexStream};
use crate::graph::{Image, Read, RenderGraph};
use crate::scene::{Features, MaterialRow};
use crate::shader::{PipelineKey, Program, gpu_struct};

gpu_struct! {
    pub struct DepthParams { clip_from_offset: Mat4, materials: Read<MaterialRow> }
}

/// The pipelines that write one kind of depth image.
pub struct DepthPrograms {
    pub(super) opaque: Program<DepthParams>,
    pub(super) masked: Program<DepthParams>,
    /// A shadow map takes every surface, with or without a prepass.
    casts: bool,
}

pub(super) const fn state(
    streams: &'static [VertexStream],
    depth: Depth,
    depth_format: Format,
) -> RasterState {
    RasterState { streams, color: None, blend: Blend::Off, depth, depth_format }
}

macro_rules! depth_programs {
    ($name:literal, $depth:expr, $format:expr) => {
        DepthPrograms {
            casts: matches!($depth, Depth::Shadow),
            opaque: Program::raster(concat!($name, "/opaque"), "depth/opaque.vert", None, |_| {
                state(position_streams(), $depth, $format)
            }),
            masked: Program::raster(
                concat!($name, "/masked"),
                "depth/masked.vert",
                Some("depth/masked.frag"),
                |bits| state(material_streams(bits), $depth, $format),
            )
            .features(&FEATURES),
        }
    };
}

static FEATURES: [&str; FEATURE_BITS] = feature_names(&[]);
pub static PREPASS: DepthPrograms = depth_programs!("depth", Depth::Write, DEPTH_FORMAT);
pub static SHADOW: DepthPrograms = depth_programs!("shadow", Depth::Shadow, shadow::FORMAT);

impl DepthPrograms {
    pub fn pipeline(&'static self, features: Features) -> PipelineKey {
        match features.contains(Features::ALPHA_MASK) {
            true => self.masked.key(
                (features & (Features::BASE_COLOR_MAP | Features::UV_TRANSFORMS | Features::VERTEX_EXTRAS))
                    .bits(),
            ),
            false => self.opaque.key(0),
        }
    }

    /// Adds a task that draws a list, if there is one, over whatever `depth` holds.
    pub fn draw(
        &'static self,
        graph: &mut RenderGraph,
        name: &'static str,
        culler: &Culler,
        (frustum, list): (&Frustum, Option<&DrawList>),
        depth: &mut Image,
    ) {
        let mut task = graph.task(name, Queue::Graphics);
        task.depth(depth);
        if let Some(list) = list {
            let all = culler.prepasses || self.casts;
            let params = DepthParams {
                clip_from_offset: frustum.clip_from_offset,
                materials: task.read(&culler.tables.materials),
            };
            list.draw(&mut task, &params, &culler.scene.lists, |features| {
                (all || features.contains(Features::ALPHA_MASK)).then(|| self.pipeline(features))
            });
        }
    }
}

pub fn image(graph: &mut RenderGraph, view: &Viewpoint) -> Image {
    graph.image("depth", DEPTH_FORMAT, view.size)
}
