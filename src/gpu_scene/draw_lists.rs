//! Sorts batches into buckets.

use rustc_hash::FxHashSet;

use super::buckets::{Bucket, BucketRow, DrawLists, MAX_BUCKET_BATCHES};
use super::materials::Features;
use super::scene::GpuScene;
use crate::asset::Alpha;
use crate::gpu::Topology;

impl DrawLists {
    /// Also returns the features that keep some batches out, because their pipelines are not ready.
    pub(super) fn new(scene: &GpuScene) -> (Self, FxHashSet<Features>) {
        puffin::profile_function!();
        let (mut waiting, mut drawable, mut outlined) = (FxHashSet::default(), Vec::new(), Vec::new());
        for (batch, key) in scene.instances.batches() {
            let (mesh, material) = (scene.residency.mesh(key.mesh), scene.materials.get(key.material));
            let mut features = material.features.on_mesh(&mesh.layout) - scene.disabled;
            if !scene.ready.contains(&features) {
                waiting.insert(features);
                // One that has begun to fade stays whole meanwhile.
                features.set(Features::ALPHA_MASK, matches!(material.material.alpha, Alpha::Mask(_)));
            }
            let is_drawn = material.look.is_visible && scene.ready.contains(&features);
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
            let max_draws =
                members.clone().map(|batch| scene.instances.batch_rows[batch as usize].lod_count).sum();
            rows.push(BucketRow {
                first_batch: batches.len() as u32,
                batch_count: alike.len() as u32,
                first_draw,
                max_draws,
                has_triangles: (bucket.features.topology() == Topology::Triangles).into(),
            });
            lists.states.push(bucket);
            batches.extend(members);
            first_draw += max_draws;
        }
        (Self { buckets: rows.into(), batches: batches.into(), outlined, ..lists }, waiting)
    }
}
