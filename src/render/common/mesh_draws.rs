//! What the passes that draw meshes have in common: vertex streams, and draws from buckets.

use std::mem::offset_of;

use glam::{Vec3, Vec4};

use super::deformed::Deformed;
use crate::asset::{Attributes, Extras};
use crate::gpu::{Format, VertexAttribute, VertexStream, vk};
use crate::gpu_scene::{Bucket, Features, feature_key};
use crate::graph::{Call, Draw, Faces, Geometry, INSTANCE_BINDING, Task};
use crate::shader::{PipelineKey, gpu_struct};

gpu_struct! {
    /// A visible instance. As a vertex stream it is fetched with the vertex, with no load that waits for another.
    pub plain struct VisibleInstance {
        /// Rows, as in the instance table, but relative to the view's origin.
        offset_from_mesh: [Vec4; 3],
        material: u32,
        /// As in the instance table.
        motion: u32,
        lod: u32,
        batch: u32,
    }
}

pub const fn input(declaration: &'static str, format: Format, offset: usize) -> VertexAttribute {
    VertexAttribute { declaration, format, offset }
}

const fn per_vertex<T>(stream: u32, attributes: &'static [VertexAttribute]) -> VertexStream {
    VertexStream {
        binding: INSTANCE_BINDING + 1 + stream,
        stride: size_of::<T>(),
        per_instance: false,
        attributes,
    }
}

pub const POSITIONS: VertexStream =
    per_vertex::<Vec3>(0, &[input("vec3 in_position", Format::R32G32B32_SFLOAT, 0)]);

static STREAMS: [VertexStream; 4] = [
    VertexStream {
        binding: INSTANCE_BINDING,
        stride: size_of::<VisibleInstance>(),
        per_instance: true,
        attributes: &[
            input("vec4 in_row_x", Format::R32G32B32A32_SFLOAT, 0),
            input("vec4 in_row_y", Format::R32G32B32A32_SFLOAT, 16),
            input("vec4 in_row_z", Format::R32G32B32A32_SFLOAT, 32),
            input("uint in_material", Format::R32_UINT, offset_of!(VisibleInstance, material)),
            input("uvec2 in_motion_and_lod", Format::R32G32_UINT, offset_of!(VisibleInstance, motion)),
            input("uint in_batch", Format::R32_UINT, offset_of!(VisibleInstance, batch)),
        ],
    },
    POSITIONS,
    per_vertex::<Attributes>(
        1,
        &[
            input("vec2 in_normal", Format::R16G16_SNORM, offset_of!(Attributes, normal)),
            input("vec2 in_tangent", Format::R16G16_SNORM, offset_of!(Attributes, tangent)),
            input("vec2 in_uv", Format::R32G32_SFLOAT, offset_of!(Attributes, uv)),
        ],
    ),
    per_vertex::<Extras>(
        2,
        &[
            input("vec4 in_color", Format::R16G16B16A16_UNORM, offset_of!(Extras, color)),
            input("vec2 in_second_uv", Format::R32G32_SFLOAT, offset_of!(Extras, second_uv)),
        ],
    ),
];

feature_key! {
    /// The permutation of a program that reads no material.
    pub struct BareKey(Features::PLACING);
}

/// For a program that reads no material. Only a sway needs more than positions.
pub fn bare_streams(features: Features) -> &'static [VertexStream] {
    &STREAMS[..2 + usize::from(features.contains(Features::SWAYS))]
}

pub fn reads_only_positions(pipeline: &PipelineKey) -> bool {
    pipeline.raster().is_some_and(|state| state.streams.len() <= 2)
}

pub fn material_streams(features: Features) -> &'static [VertexStream] {
    &STREAMS[..3 + usize::from(features.contains(Features::VERTEX_EXTRAS))]
}

/// `None` for a deformed bucket in a frame that deforms nothing.
pub fn draw(
    task: &mut Task,
    deformed: Option<&Deformed>,
    bucket: &Bucket,
    pipeline: PipelineKey,
    call: Call,
) -> Option<Draw> {
    let geometry = Geometry {
        replaced: if bucket.deformed { Some(deformed?.bind(task)) } else { None },
        ..bucket.geometry
    };
    let cull = if bucket.double_sided { vk::CullModeFlags::NONE } else { vk::CullModeFlags::BACK };
    let pipeline = task.clipped(pipeline);
    Some(Draw {
        pipeline: task.pipeline(pipeline),
        geometry,
        faces: Faces { cull, mirrored: bucket.mirrored },
        call,
    })
}
