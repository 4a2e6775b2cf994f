//! Clusters: the runs of triangles in which a large mesh is culled.
//!
//! They are all of one length, so a mesh stores nothing but the order of its triangles. Their bounds are measured when it is uploaded.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec3A};

use super::data::Mesh;
use super::layout::MeshLayout;
use super::lod::Lod;
use super::order::{CLUSTER_TRIANGLES, FEWEST_CLUSTERS};
use crate::asset::bounds::Bounds;

/// Covers the rounding of a cone.
const CONE_MARGIN: f32 = 0.01;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ClusterBounds {
    center: Vec3,
    half_size: Vec3,
    /// The axis of a cone around its normals, and the sine of that cone's half angle, which is 1 if they spread too far.
    cone: [i16; 4],
}

impl Lod {
    fn cluster_count(&self) -> u32 {
        self.index_count.div_ceil(3 * CLUSTER_TRIANGLES)
    }
}

impl MeshLayout {
    /// The clusters of each level. A mesh that is small, or whose vertices move, has none.
    pub fn cluster_counts(&self) -> impl Iterator<Item = u32> {
        let is_large = self.lods.iter().any(|lod| lod.cluster_count() >= FEWEST_CLUSTERS);
        self.lods.iter().map(Lod::cluster_count).filter(move |_| is_large && self.is_rigid())
    }
}

impl Mesh {
    /// Level after level.
    pub(crate) fn cluster_bounds(&self, positions: &[Vec3]) -> Vec<ClusterBounds> {
        let of_level = |(lod, _)| {
            let indices = self.indices(lod);
            Vec::from_iter(indices.chunks(3 * CLUSTER_TRIANGLES as usize).map(|it| measure(it, positions)))
        };
        self.layout.lods.iter().zip(self.layout.cluster_counts()).flat_map(of_level).collect()
    }
}

fn measure(indices: &[u32], positions: &[Vec3]) -> ClusterBounds {
    let bounds = Bounds::around(indices.iter().map(|&index| positions[index as usize]));
    let normals = indices.as_chunks().0.iter().filter_map(|triangle| normal_of(triangle, positions));
    let normals = Vec::from_iter(normals);
    let axis = normals.iter().sum::<Vec3A>().normalize_or_zero();
    let cosine = normals.iter().map(|it| it.dot(axis)).fold(1.0, f32::min).max(0.0);
    let cone = axis.extend((1.0 - cosine * cosine).sqrt() + CONE_MARGIN);
    let cone = cone.to_array().map(|it| (it * f32::from(i16::MAX)).round() as i16);
    ClusterBounds { center: bounds.center(), half_size: bounds.half_size(), cone }
}

fn normal_of(triangle: &[u32; 3], positions: &[Vec3]) -> Option<Vec3A> {
    let [a, b, c] = triangle.map(|index| Vec3A::from(positions[index as usize]));
    (b - a).normalize_or_zero().cross((c - a).normalize_or_zero()).try_normalize()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_grid_keeps_its_triangles_and_falls_into_squares() {
        const EDGE: u32 = 64;
        let corner = |index: u32| Vec3::new((index % (EDGE + 1)) as f32, (index / (EDGE + 1)) as f32, 0.0);
        let positions = Vec::from_iter((0..(EDGE + 1).pow(2)).map(corner));
        let cells = (0..EDGE * EDGE).map(|it| it * 1237 % (EDGE * EDGE)).map(|it| it + it / EDGE);
        let indices = cells.flat_map(|it| [it, it + 1, it + EDGE + 1, it + 1, it + EDGE + 2, it + EDGE + 1]);
        let mut indices = Vec::from_iter(indices);
        let mut ordered = super::super::order::in_clusters(&indices, &positions);
        for cluster in ordered.chunks(3 * CLUSTER_TRIANGLES as usize) {
            let bounds = measure(cluster, &positions);
            assert_eq!(
                (bounds.half_size, &bounds.cone[..3]),
                (Vec3::new(4.0, 4.0, 0.0), &[0, 0, i16::MAX][..])
            );
        }
        for all in [&mut indices, &mut ordered] {
            all.as_chunks_mut::<3>().0.sort_unstable();
        }
        assert_eq!(indices, ordered);
    }
}
