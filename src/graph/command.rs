//! What a task does, as data that any thread can record.

use glam::UVec3;

use super::resource::ResourceId;
use super::staging;
use crate::gpu::{StructureItems, vk};

/// The vertex binding of the per-instance stream. A mesh's own streams come after it.
pub const INSTANCE_BINDING: u32 = 0;

/// A pipeline that a graph has been asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PipelineId(pub(super) usize);

/// Vertices and indices that are resident and constant, so that the graph need not track them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    /// The buffer that holds them all.
    pub buffer: vk::Buffer,
    /// Its address.
    pub address: u64,
    /// Where each vertex stream starts.
    pub streams: [u64; 3],
    /// The type of the indices, which are counted from the start of the buffer.
    pub index_type: vk::IndexType,
    /// Buffers of the graph's that take the place of the streams.
    pub replaced: Option<[Vertices; 3]>,
}

/// A buffer that a task has declared as a vertex stream.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertices(pub(super) ResourceId);

/// Which triangles are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Faces {
    /// The side that is left out.
    pub cull: vk::CullModeFlags,
    /// Whether the transform is a mirror, so that front faces wind the other way.
    pub mirrored: bool,
}

/// Where a draw's counts come from.
#[derive(Clone, Copy, Debug)]
pub enum Call {
    /// From the CPU.
    Direct(vk::DrawIndexedIndirectCommand),
    /// From the GPU.
    Indirect {
        /// The first element of the draws' buffer.
        first: u32,
        /// How many there can be. Those beyond the count must have no instances, for a device that draws them all.
        maximum: u32,
        /// The element of the counts' buffer that says how many there are.
        count_at: u32,
    },
}

/// One draw call, with its state.
#[derive(Clone, Copy, Debug)]
pub struct Draw {
    /// Its shaders.
    pub pipeline: PipelineId,
    /// Its vertices.
    pub geometry: Geometry,
    /// Its culling.
    pub faces: Faces,
    /// Its counts.
    pub call: Call,
}

/// Where draws find their per-instance stream.
#[derive(Clone, Copy)]
pub(super) enum Instances {
    /// At this offset in the frame's data.
    Data(usize),
    /// Written by the GPU, as are the draws and their counts.
    Culled { stream: ResourceId, draws: ResourceId, counts: ResourceId },
}

/// How many workgroups a dispatch has.
#[derive(Clone, Copy)]
pub(super) enum Groups {
    Direct(UVec3),
    /// As the GPU has written at this offset in a buffer.
    Indirect(ResourceId, u64),
}

/// What a texture is rewritten from.
#[derive(Clone, Copy)]
pub(super) enum Texels {
    Upload(staging::Upload, crate::gpu::TexelBox),
    Image(ResourceId),
    Buffer(ResourceId),
}

/// `params` is one of the graph's blocks, and a fill's `from` an offset into its data.
pub(super) enum Command {
    Dispatch {
        pipeline: PipelineId,
        params: usize,
        groups: Groups,
    },
    Generate {
        pipeline: PipelineId,
        params: usize,
        vertices: u32,
    },
    Draws {
        params: usize,
        instances: Instances,
        draws: Vec<Draw>,
    },
    Tile {
        corner: glam::UVec2,
        size: glam::UVec2,
        clears: bool,
    },
    Fill {
        from: staging::Upload,
        bytes: usize,
        to: ResourceId,
        offset: usize,
    },
    Build {
        target: vk::AccelerationStructureKHR,
        items: StructureItems,
        from: ResourceId,
        scratch: ResourceId,
    },
    ClipPlane(glam::Vec4),
    Rewrite {
        to: crate::gpu::WritableTexture,
        from: Texels,
    },
    CopyBuffer {
        from: ResourceId,
        to: ResourceId,
        bytes: usize,
    },
    Zero {
        to: ResourceId,
    },
    CopyImage {
        from: ResourceId,
        to: ResourceId,
    },
}

impl Command {
    pub fn draw_count(&self) -> usize {
        match self {
            Self::Generate { .. } | Self::Tile { .. } | Self::ClipPlane(_) => 1,
            Self::Draws { draws, .. } => draws.len(),
            _ => 0,
        }
    }
}
