//! Indirect draws that culling has written.

use glam::{UVec2, UVec4};

use super::mesh_draws::VisibleInstance;
use crate::graph::{Buffer, Readback};
use crate::shader::gpu_struct;

gpu_struct! {
    /// `VkDrawIndexedIndirectCommand`.
    pub plain struct DrawArguments { index_count: u32, instance_count: u32, first_index: u32, vertex_offset: i32, first_instance: u32 }
}

/// Draws that the GPU has written.
pub struct DrawList {
    pub masks: Buffer<UVec4>,
    /// For each group of clusters, a bit for each that is drawn, and then its instance's place in the stream and its level.
    pub clusters: Buffer<UVec2>,
    pub stream: Buffer<VisibleInstance>,
    /// All of them twice: with the meshes' own indices, and then with welded ones.
    pub draws: Buffer<DrawArguments>,
    pub counts: Buffer<u32>,
    /// The triangles of each bucket, for the lists of a view's own rounds.
    pub triangles: Option<Readback<u32>>,
}
