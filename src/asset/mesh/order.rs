//! The order of a level's triangles: in compact clusters if there are many, and for the vertex cache.

use glam::{Vec3, Vec3A};
use rustc_hash::FxHashMap;

use crate::asset::bounds::Bounds;

pub const CLUSTER_TRIANGLES: u32 = 128;
/// With fewer, a mesh is culled whole.
pub const FEWEST_CLUSTERS: u32 = 4;

struct Triangle {
    corners: [u32; 3],
    middle: Vec3A,
}

/// Orders triangles so that each cluster is compact, and within it for the vertex cache.
pub fn in_clusters(indices: &[u32], positions: &[Vec3]) -> Vec<u32> {
    let triangle = |&corners: &[u32; 3]| {
        let middle = corners.iter().map(|&index| Vec3A::from(positions[index as usize]) / 3.0).sum();
        Triangle { corners, middle }
    };
    let mut triangles = Vec::from_iter(indices.as_chunks().0.iter().map(triangle));
    split(&mut triangles);
    let first_at_position = first_at_position(positions);
    triangles.chunks(CLUSTER_TRIANGLES as usize).flat_map(|it| for_cache(it, &first_at_position)).collect()
}

/// A k-d tree whose leaves are whole clusters. Splitting by normals too would narrow their cones, but costs more in wider boxes.
fn split(triangles: &mut [Triangle]) {
    let clusters = triangles.len().div_ceil(CLUSTER_TRIANGLES as usize);
    if clusters < 2 {
        return;
    }
    let axis = Bounds::around(triangles.iter().map(|it| it.middle.into())).half_size().max_position();
    let middle = clusters / 2 * CLUSTER_TRIANGLES as usize;
    triangles.select_nth_unstable_by(middle, |one, other| one.middle[axis].total_cmp(&other.middle[axis]));
    let (low, high) = triangles.split_at_mut(middle);
    split(low);
    split(high);
}

/// It goes by positions, across seams, so that the order serves welded indices too.
fn for_cache(cluster: &[Triangle], first_at_position: &[u32]) -> Vec<u32> {
    let mut numbers = FxHashMap::with_capacity_and_hasher(3 * cluster.len(), Default::default());
    let mut number = |index: u32| {
        let next = numbers.len() as u32;
        *numbers.entry(first_at_position[index as usize]).or_insert(next)
    };
    let mut left = Vec::from_iter(cluster.iter().map(|it| (it.corners.map(&mut number), Some(it.corners))));
    let welded = Vec::from_iter(left.iter().flat_map(|it| it.0));
    left.sort_unstable();
    let original = |welded: &[u32; 3]| {
        let first = left.partition_point(|it| it.0 < *welded);
        left[first..].iter_mut().find_map(|it| it.1.take())
    };
    let ordered = meshopt::optimize_vertex_cache(&welded, numbers.len());
    ordered.as_chunks().0.iter().filter_map(original).flatten().collect()
}

/// For each vertex, the first that has its position.
pub fn first_at_position(positions: &[Vec3]) -> Vec<u32> {
    meshopt::VertexDataAdapter::new(bytemuck::cast_slice(positions), size_of::<Vec3>(), 0)
        .map_or_else(|_| (0..positions.len() as u32).collect(), |it| meshopt::generate_position_remap(&it))
}
