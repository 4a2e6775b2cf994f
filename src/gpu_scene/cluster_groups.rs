//! The instances that are culled cluster by cluster: those of large meshes that are placed only a few times.
//!
//! Many instances of one mesh stay an instanced draw, since each is a small part of the scene.

use super::instance_rows::BatchRow;
use crate::asset::mesh::order::{self, FEWEST_CLUSTERS};
use crate::shader::gpu_struct;

/// Those of a batch, at most.
const MAX_INSTANCES: u32 = 64;
/// Keeps a bucket under the 65,535 draws that any device takes in one call.
pub(super) const MAX_BUCKET_GROUPS: u32 = 3584;
/// Keeps a view's dispatch under the 65,535 workgroups that any device takes.
pub(super) const MAX_GROUPS: usize = 1 << 17;

gpu_struct! {
    /// Some adjacent clusters of one instance, at whichever level it is drawn.
    pub plain struct ClusterGroupRow {
        /// The address of the mesh's first bounds.
        clusters: u64,
        batch: u32,
        /// Its place in the batch.
        instance: u32,
        first_cluster: u32,
        is_one_sided: u32,
    }
    /// The bits of a word.
    const GROUP_CLUSTERS: u32 = 32;
    const CLUSTER_INDICES: u32 = 3 * order::CLUSTER_TRIANGLES;
}

/// Adjacent clusters share a draw.
pub(super) const GROUP_DRAWS: u32 = ClusterGroupRow::GROUP_CLUSTERS / 2;

fn most_clusters(batch: &BatchRow) -> u32 {
    batch.lod_index_count.iter().max().map_or(0, |it| it.div_ceil(ClusterGroupRow::CLUSTER_INDICES))
}

/// Whether a batch with room for so many instances is worth it.
pub(super) fn may_have_groups(batch: &BatchRow, capacity: u32) -> bool {
    most_clusters(batch) >= FEWEST_CLUSTERS.max(capacity) && capacity <= MAX_INSTANCES
}

/// All those of a batch, which differ from `first` in their instances and clusters.
pub(super) fn groups_of(batch: &BatchRow, capacity: u32, first: ClusterGroupRow) -> Vec<ClusterGroupRow> {
    let each = most_clusters(batch).div_ceil(ClusterGroupRow::GROUP_CLUSTERS);
    let fits = may_have_groups(batch, capacity) && each * capacity <= MAX_BUCKET_GROUPS;
    let group = |index| ClusterGroupRow {
        instance: index / each,
        first_cluster: index % each * ClusterGroupRow::GROUP_CLUSTERS,
        ..first
    };
    (0..if fits { each * capacity } else { 0 }).map(group).collect()
}
