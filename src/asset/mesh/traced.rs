//! A mesh as rays see it: one level of detail, in the grid of its hierarchy.

use glam::Vec3;

use super::bvh::{BvhGrid, BvhNodes, MAX_BVH_ITEMS};
use super::data::Mesh;
use super::lod::Lod;
use crate::asset::bounds::Bounds;
use crate::gpu::Topology;

/// A coarser level serves if it strays by no more than this fraction of the mesh's radius, nor than so many of its units.
const MAX_ERROR_PER_RADIUS: f32 = 0.002;
const MAX_ERROR: f32 = 0.003;
/// A small mesh may be scaled up to any size, and costs little as it is.
const FEWEST_TRIANGLES: u32 = 512;

pub struct TracedTriangles {
    pub grid: BvhGrid,
    /// In the grid.
    pub corners: Vec<[Vec3; 3]>,
    /// The mesh's numbers for them.
    pub vertices: Vec<[u32; 3]>,
}

impl Mesh {
    /// The level that rays see. `None` for lines, points, and an artist's coarser levels.
    pub(crate) fn traced_level(&self) -> Option<usize> {
        let (layout, lods) = (&self.layout, &self.layout.lods);
        let max_error = MAX_ERROR.min(MAX_ERROR_PER_RADIUS * layout.bounds.half_size().length());
        let serves = |lod: &&Lod| lod.error <= max_error && lod.index_count / 3 >= FEWEST_TRIANGLES;
        let has_triangles = (1..MAX_BVH_ITEMS).contains(&(lods.first()?.index_count as usize / 3));
        (has_triangles && layout.topology == Topology::Triangles).then(|| {
            self.bvh
                .as_ref()
                .map_or_else(|| lods[1..].iter().take_while(serves).count(), |cooked| cooked.level)
        })
    }

    pub(crate) fn traced_triangles(&self, level: usize) -> TracedTriangles {
        let (positions, indices) = (self.positions(), self.indices(&self.layout.lods[level]));
        let vertices = indices.as_chunks::<3>().0.to_vec();
        let grid = BvhGrid::around(Bounds::around(indices.iter().map(|&index| positions[index as usize])));
        // A damaged file's NaN must not reach the builder.
        let corner = |index: u32| {
            grid.cell_of(positions[index as usize]).map(|it| if it.is_finite() { it } else { 0.0 })
        };
        TracedTriangles {
            grid,
            corners: vertices.iter().map(|triangle| triangle.map(corner)).collect(),
            vertices,
        }
    }
}

impl TracedTriangles {
    pub fn build_hierarchy(&self) -> BvhNodes {
        BvhNodes::of_triangles(self.corners.iter().map(|corners| Bounds::around(*corners)))
    }

    /// Neighbours in space become neighbours in memory, as they are in a hierarchy's order.
    pub fn morton_order(&self) -> Vec<u32> {
        let mut order = Vec::from_iter(0..self.corners.len() as u32);
        order.sort_by_cached_key(|&triangle| {
            let cell = (self.corners[triangle as usize].iter().sum::<Vec3>() / 3.0).as_uvec3();
            obvhs::ploc::morton::morton_encode_u64(cell.x, cell.y, cell.z)
        });
        order
    }

    pub fn reorder(&mut self, order: &[u32]) {
        self.corners = order.iter().map(|&triangle| self.corners[triangle as usize]).collect();
        self.vertices = order.iter().map(|&triangle| self.vertices[triangle as usize]).collect();
    }
}
