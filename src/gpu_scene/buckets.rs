//! Buckets: the batches that one indirect draw can cover.

use super::cluster_groups::ClusterGroupRow;
use super::materials::Features;
use super::table::Table;
use crate::graph::Geometry;
use crate::shader::gpu_struct;

/// One workgroup writes a bucket's draws, so this bounds the longest of them.
pub(super) const MAX_BUCKET_BATCHES: usize = 512;

/// The state that some batches have in common.
#[derive(Clone, Copy, PartialEq)]
pub struct Bucket {
    pub features: Features,
    pub geometry: Geometry,
    pub double_sided: bool,
    pub mirrored: bool,
    pub deformed: bool,
    /// Otherwise it is there only for shadow maps.
    pub is_seen: bool,
    pub casts: CastingFaces,
}

impl Bucket {
    /// Whether its vertices stay where its meshes have them.
    pub fn is_rigid(&self) -> bool {
        !self.deformed && !self.features.intersects(Features::PLACING)
    }
}

/// Those that are drawn to shadow maps.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum CastingFaces {
    None,
    Front,
    Both,
    /// Both, though the front ones hide the others from any light that is outside it.
    OfSolid,
}

impl CastingFaces {
    /// A sun is outside everything.
    pub fn has_back(self, is_for_sun: bool) -> bool {
        self == Self::Both || (self == Self::OfSolid && !is_for_sun)
    }
}

gpu_struct! {
    pub plain struct BucketRow {
        /// Its part of the list of batches.
        first_batch: u32,
        batch_count: u32,
        /// Its part of the groups of clusters.
        first_group: u32,
        group_count: u32,
        /// Its part of a view's draws, which has room for every level of every batch, and for those groups.
        first_draw: u32,
        max_draws: u32,
        /// 0 for lines and points.
        has_triangles: u32,
    }
}

/// What can be drawn. It is built again only when a batch, a mesh or a kind of material comes or goes.
#[derive(Default)]
pub struct DrawLists {
    /// The buckets that the GPU culls, with a row for each in `buckets`. Blended ones are among them only for their shadows.
    pub states: Vec<Bucket>,
    pub buckets: Table<BucketRow>,
    pub batches: Table<u32>,
    pub groups: Table<ClusterGroupRow>,
    /// A bit for each batch that has any.
    pub clustered: Table<u32>,
    pub blended: Vec<(Bucket, u32)>,
    /// With the colours of their outlines.
    pub outlined: Vec<(Bucket, u32, glam::Vec4)>,
    /// The batches that transmit light, blended or not.
    pub glass: Vec<u32>,
    /// All that any bucket has.
    pub features: Features,
    /// About how many triangles cast, at full detail, and neither sway nor deform.
    pub rigid_triangles: u64,
}

impl DrawLists {
    /// The features of each bucket that the GPU culls for a picture.
    pub fn seen(&self) -> impl Iterator<Item = Features> {
        self.states.iter().filter(|bucket| bucket.is_seen).map(|bucket| bucket.features)
    }

    /// Every batch that is seen, blended or not.
    pub fn all(&self) -> impl Iterator<Item = (&Bucket, u32)> {
        self.culled(|bucket| bucket.is_seen)
            .chain(self.blended.iter().map(|(bucket, batch)| (bucket, *batch)))
    }

    /// Every batch that casts shadows.
    pub fn casters(&self) -> impl Iterator<Item = (&Bucket, u32)> {
        self.culled(|bucket| bucket.casts != CastingFaces::None)
    }

    fn culled(&self, takes: fn(&Bucket) -> bool) -> impl Iterator<Item = (&Bucket, u32)> {
        self.states.iter().zip(self.buckets.iter()).filter(move |it| takes(it.0)).flat_map(|(bucket, row)| {
            self.batches[row.first_batch as usize..][..row.batch_count as usize]
                .iter()
                .map(move |&batch| (bucket, batch))
        })
    }

    /// The most draws that one view can have.
    pub fn max_draws(&self) -> usize {
        self.buckets.last().map_or(0, |last| (last.first_draw + last.max_draws) as usize)
    }
}
