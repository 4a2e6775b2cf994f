//! One mesh, as the renderer knows it.

use std::sync::Arc;

use super::geometry::MeshAllocation;
use super::instance_rows::BatchRow;
use crate::asset::{Mesh, MeshLayout, Pivots};
use crate::gpu::vk;
use crate::graph::Geometry;

pub struct MeshEntry {
    pub layout: Arc<MeshLayout>,
    /// Once it can be drawn. A mesh without triangles never has one.
    pub(super) allocation: Option<MeshAllocation>,
    /// The newest that the game has given, while it may have to be sent.
    pub(super) source: Option<Mesh>,
    /// Count what the game has given: up to the one that is here, and in all.
    pub(super) shown: u64,
    pub(super) newest: u64,
}

impl MeshEntry {
    /// Its page and buffers, once it can be drawn.
    pub fn geometry(&self) -> Option<(usize, Geometry)> {
        self.allocation().map(|allocation| (allocation.page, allocation.geometry))
    }

    /// Once it can be drawn.
    pub fn allocation(&self) -> Option<&MeshAllocation> {
        self.allocation.as_ref()
    }

    /// That of the one that is drawn.
    pub(super) fn version(&self) -> u64 {
        self.shown
    }

    /// The one that is drawn, unless it has been let go or a newer one is on its way.
    pub(super) fn shown_source(&self) -> Option<&Mesh> {
        self.source.as_ref().filter(|_| self.shown == self.newest)
    }

    /// One instance of all its triangles, once it can be drawn.
    pub fn whole_draw(&self) -> Option<(Geometry, vk::DrawIndexedIndirectCommand)> {
        let BatchRow { lod_first_index, lod_index_count, vertex_offset, .. } = self.batch_row(0);
        let (first_index, index_count) = (lod_first_index[0], lod_index_count[0]);
        let draw = vk::DrawIndexedIndirectCommand {
            first_index,
            index_count,
            vertex_offset,
            instance_count: 1,
            first_instance: 0,
        };
        self.geometry().map(|(_, geometry)| (geometry, draw))
    }

    /// The row of a batch of this mesh, without instances.
    pub fn batch_row(&self, material: u32) -> BatchRow {
        let mut row = BatchRow { material, ..BatchRow::default() };
        if self.layout.lods.is_empty() {
            return row;
        }
        (row.center, row.half_size) = (self.layout.bounds.center(), self.layout.bounds.half_size());
        row.arms = self.layout.arms();
        if let Some(allocation) = self.allocation.as_ref().filter(|_| self.layout.pivots.is_some()) {
            let before = u64::from(allocation.first_vertex()) * size_of::<Pivots>() as u64;
            row.pivots = allocation.addresses(&self.layout).1[0].wrapping_sub(before);
        }
        // The high halves of two floats are enough, since each is the end of a coarse bin.
        let [along_u, along_v] = self.layout.metres_per_uv.to_array().map(|length| length.to_bits() >> 16);
        row.metres_per_uv = along_u | along_v << 16;
        let (first_vertex, first_index) = self
            .allocation
            .as_ref()
            .map_or((0, 0), |allocation| (allocation.first_vertex(), allocation.first_index()));
        (row.vertex_offset, row.lod_count) = (first_vertex as i32, self.layout.lods.len() as u32);
        row.lamp_lod_count = row.lod_count;
        row.welded_before = self.allocation.as_ref().map_or(0, MeshAllocation::welded_before);
        for (level, lod) in self.layout.lods.iter().enumerate() {
            (row.lod_error[level], row.lod_edge[level]) = (lod.error, lod.edge);
            row.lod_first_index[level] = first_index + lod.first_index;
            row.lod_index_count[level] = lod.index_count;
        }
        row
    }
}
