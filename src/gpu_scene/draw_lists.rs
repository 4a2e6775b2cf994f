//! Sorts batches into buckets.

use rustc_hash::FxHashSet;

use super::buckets::{Bucket, BucketRow, CastingFaces, DrawLists, MAX_BUCKET_BATCHES};
use super::materials::{Entry, Features};
use super::scene::GpuScene;
use crate::gpu::Topology;
use crate::settings::Settings;
use crate::world::ShadowCasting;
use crate::world::{MaterialHandle, MeshHandle};

impl DrawLists {
    /// Also returns the features that keep some batches out, because their pipelines are not ready.
    pub(super) fn new(scene: &GpuScene) -> (Self, FxHashSet<Features>) {
        puffin::profile_function!();
        let (mut waiting, mut drawable, mut outlined) = (FxHashSet::default(), Vec::new(), Vec::new());
        for (batch, key) in scene.instances.batches() {
            let (mesh, material) = (scene.residency.mesh(key.mesh), scene.materials.get(key.material));
            let mut features = scene.features_of(key.mesh, key.material, scene.disabled);
            if !scene.ready.contains(&features) {
                waiting.insert(features);
                // One that has begun to fade or to flash stays as it was meanwhile.
                features =
                    scene.features_of(key.mesh, scene.materials.original(key.material), scene.disabled);
            }
            let is_drawn = material.look.is_visible && scene.ready.contains(&features);
            if let Some((page, geometry)) = mesh.geometry().filter(|_| is_drawn) {
                let bucket = Bucket {
                    features,
                    geometry,
                    double_sided: material.double_sided(),
                    mirrored: key.mirrored,
                    deformed: key.deformed,
                    is_seen: material.look.shadow != ShadowCasting::Only,
                    casts: casting_faces(scene, material, batch),
                };
                outlined.extend(
                    material.look.outline.filter(|_| bucket.is_seen).map(|color| (bucket, batch, color)),
                );
                // Masked surfaces go last, when early depth tests can reject the most.
                let order = (features.contains(Features::ALPHA_MASK), features, page, geometry.index_type);
                drawable.push((
                    (
                        order,
                        bucket.double_sided,
                        bucket.mirrored,
                        bucket.deformed,
                        bucket.is_seen,
                        bucket.casts,
                        batch,
                    ),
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
            let (mut bucket, members) = (alike[0].1, alike.iter().map(|entry| entry.2));
            lists.features |= bucket.features;
            lists.glass.extend(members.clone().filter(|_| bucket.is_seen && bucket.features.is_glass()));
            if bucket.features.contains(Features::ALPHA_BLEND) {
                lists.blended.extend(members.clone().filter(|_| bucket.is_seen).map(|batch| (bucket, batch)));
                bucket.is_seen = false;
            }
            if bucket.casts == CastingFaces::None && !bucket.is_seen {
                continue;
            }
            if bucket.casts != CastingFaces::None
                && !bucket.deformed
                && !bucket.features.contains(Features::SWAYS)
            {
                let own = members.clone().filter(|&batch| !scene.instances.is_filled_by_gpu(batch));
                let own = own.map(|batch| &scene.instances.batch_rows[batch as usize]);
                lists.rigid_triangles +=
                    own.map(|it| u64::from(it.row_count) * u64::from(it.lod_index_count[0] / 3)).sum::<u64>();
            }
            let max_draws =
                members.clone().map(|batch| scene.instances.batch_rows[batch as usize].lamp_lod_count).sum();
            rows.push(BucketRow {
                first_batch: batches.len() as u32,
                batch_count: alike.len() as u32,
                first_draw,
                max_draws,
                has_triangles: (bucket.is_seen && bucket.features.topology() == Topology::Triangles).into(),
            });
            lists.states.push(bucket);
            batches.extend(members);
            first_draw += max_draws;
        }
        (Self { buckets: rows.into(), batches: batches.into(), outlined, ..lists }, waiting)
    }
}

impl GpuScene {
    pub(super) fn features_of(
        &self,
        mesh: MeshHandle,
        material: MaterialHandle,
        disabled: Features,
    ) -> Features {
        self.materials.get(material).features.on_mesh(&self.residency.mesh(mesh).layout) - disabled
    }

    /// The features of every surface in the world, under some settings.
    pub fn surfaces(&self, settings: &Settings) -> FxHashSet<Features> {
        let disabled = Features::disabled_by(settings);
        self.instances.batches().map(|(_, key)| self.features_of(key.mesh, key.material, disabled)).collect()
    }
}

fn casting_faces(scene: &GpuScene, material: &Entry, batch: u32) -> CastingFaces {
    let is_blended_clutter =
        material.features.contains(Features::ALPHA_BLEND) && scene.instances.is_filled_by_gpu(batch);
    if !material.casts() || is_blended_clutter || (material.material.unlit && is_dome(scene, batch)) {
        CastingFaces::None
    } else if material.casts_from_behind() {
        CastingFaces::Both
    } else {
        CastingFaces::Front
    }
}

/// Whether a batch is one rounded thing that has all the scene within it.
fn is_dome(scene: &GpuScene, batch: u32) -> bool {
    let batch = &scene.instances.batch_rows[batch as usize];
    let [row] = &scene.instances.rows[batch.rows()] else { return false };
    let (own, all) = (batch.bounds_at(&row.transform()).half_size(), scene.instances.bounds.half_size());
    own.cmpge(0.9 * all).all() && own.min_element() > 0.3 * own.max_element()
}
