//! Batches, sorted into buckets that one indirect draw can cover.

use rustc_hash::FxHashSet;

use super::{Features, Scene, Table};
use crate::asset::Alpha;
use crate::gpu::Topology;
use crate::graph::Geometry;
use crate::shader::gpu_struct;

/// One workgroup writes a bucket's draws, so this bounds the longest of them.
const MAX_BUCKET_BATCHES: usize = 512;

/// The state that some batches have in common.
#[derive(Clone, Copy, PartialEq)]
pub struct Bucket {
    pub features: Features,
    pub geometry: Geometry,
    pub double_sided: bool,
    pub mirrored: bool,
    pub deformed: bool,
}

gpu_struct! {
    pub plain struct BucketRow {
        /// Its part of the list of batches.
        first_batch: u32,
        batch_count: u32,
        /// Its part of a view's draws, which has room for every level of every batch.
        first_draw: u32,
        most_draws: u32,
        /// 0 for lines and points.
        has_triangles: u32,
    }
}

/// What can be drawn. It is built again only when a batch, a mesh or a kind of material comes or goes.
#[derive(Default)]
pub struct DrawLists {
    /// The buckets that are not blended, with a row for each in `buckets`.
    pub states: Vec<Bucket>,
    pub buckets: Table<BucketRow>,
    pub batches: Table<u32>,
    pub blended: Vec<(Bucket, u32)>,
    /// With the colours of their outlines.
    pub outlined: Vec<(Bucket, u32, glam::Vec4)>,
    /// The batches that transmit light, blended or not.
    pub glass: Vec<u32>,
    /// All that any bucket has.
    pub features: Features,
}

impl DrawLists {
    /// Also returns the features that keep some batches out, because they have not been admitted.
    pub(super) fn new(scene: &Scene) -> (Self, FxHashSet<Features>) {
        puffin::profile_function!();
        let (mut waiting, mut drawable, mut outlined) = (FxHashSet::default(), Vec::new(), Vec::new());
        for (batch, key) in scene.instances.batches() {
            let (mesh, material) = (scene.residency.mesh(key.mesh), scene.materials.get(key.material));
            let mut features = material.features.on_mesh(&mesh.layout) - scene.disabled;
            if !scene.admitted.contains(&features) {
                waiting.insert(features);
                // One that has begun to fade stays whole meanwhile.
                features.set(Features::ALPHA_MASK, matches!(material.material.alpha, Alpha::Mask(_)));
            }
            let is_drawn = material.look.is_visible && scene.admitted.contains(&features);
            if let Some((page, geometry)) = mesh.geometry().filter(|_| is_drawn) {
                let bucket = Bucket {
                    features,
                    geometry,
                    double_sided: material.double_sided(),
                    mirrored: key.mirrored,
                    deformed: key.deformed,
                };
                outlined.extend(material.look.outline.map(|color| (bucket, batch, color)));
                // Masked surfaces go last, when early depth tests can reject the most.
                let order = (features.contains(Features::ALPHA_MASK), features, page, geometry.index_type);
                drawable.push((
                    (order, bucket.double_sided, bucket.mirrored, bucket.deformed, batch),
                    bucket,
                    batch,
                ));
            }
        }
        drawable.sort_unstable_by_key(|entry| entry.0);

        let (mut lists, mut rows, mut batches) = (Self::default(), Vec::new(), Vec::new());
        let mut first_draw = 0;
        for alike in
            drawable.chunk_by(|one, other| one.1 == other.1).flat_map(|run| run.chunks(MAX_BUCKET_BATCHES))
        {
            let (bucket, members) = (alike[0].1, alike.iter().map(|entry| entry.2));
            lists.features |= bucket.features;
            lists.glass.extend(members.clone().filter(|_| bucket.features.is_glass()));
            if bucket.features.contains(Features::ALPHA_BLEND) {
                lists.blended.extend(members.map(|batch| (bucket, batch)));
                continue;
            }
            let most_draws =
                members.clone().map(|batch| scene.instances.batch_rows[batch as usize].lod_count).sum();
            rows.push(BucketRow {
                first_batch: batches.len() as u32,
                batch_count: alike.len() as u32,
                first_draw,
                most_draws,
                has_triangles: (bucket.features.topology() == Topology::Triangles).into(),
            });
            lists.states.push(bucket);
            batches.extend(members);
            first_draw += most_draws;
        }
        (Self { buckets: rows.into(), batches: batches.into(), outlined, ..lists }, waiting)
    }

    /// Every batch, blended or not.
    pub fn all(&self) -> impl Iterator<Item = (&Bucket, u32)> {
        let opaque = self.states.iter().zip(self.buckets.iter()).flat_map(|(bucket, row)| {
            self.batches[row.first_batch as usize..][..row.batch_count as usize]
                .iter()
                .map(move |&batch| (bucket, batch))
        });
        opaque.chain(self.blended.iter().map(|(bucket, batch)| (bucket, *batch)))
    }

    /// The most draws that one view can have.
    pub fn most_draws(&self) -> usize {
        self.buckets.last().map_or(0, |last| (last.first_draw + last.most_draws) as usize)
    }
}
