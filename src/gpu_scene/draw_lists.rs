//! Sorts batches into buckets.

use rustc_hash::FxHashSet;

use super::buckets::{Bucket, BucketRow, CastingFaces, DrawLists, MAX_BUCKET_BATCHES};
use super::cluster_groups::{self, ClusterGroupRow, GROUP_DRAWS, MAX_BUCKET_GROUPS, MAX_GROUPS};
use super::materials::{Entry, Features};
use super::scene::GpuScene;
use crate::gpu::Topology;
use crate::settings::Settings;
use crate::world::ShadowCasting;
use crate::world::{MaterialHandle, MeshHandle};

/// A batch whose mesh and pipelines are there.
struct Drawable {
    bucket: Bucket,
    /// Of the geometry's buffers.
    page: usize,
    batch: u32,
    groups: Vec<ClusterGroupRow>,
}

impl Drawable {
    /// Batches of one bucket come together. Masked surfaces go last, when early depth tests can reject the most.
    fn order(&self) -> impl Ord + use<> {
        let Bucket { features, geometry, double_sided, mirrored, deformed, is_seen, casts } = self.bucket;
        let pipeline = (features.contains(Features::ALPHA_MASK), features, self.page, geometry.index_type);
        (pipeline, double_sided, mirrored, deformed, is_seen, casts, self.batch)
    }
}

impl DrawLists {
    /// Also returns the features that keep some batches out, because their pipelines are not ready.
    pub(super) fn new(scene: &GpuScene) -> (Self, FxHashSet<Features>) {
        puffin::profile_function!();
        let (mut waiting, mut drawable, mut outlined) = (FxHashSet::default(), Vec::new(), Vec::new());
        let mut group_room = MAX_GROUPS;
        for (batch, key) in scene.instances.batches() {
            let (mesh, material) = (scene.residency.mesh(key.mesh), scene.materials.get(key.material));
            let mut features = scene.features_of(key.mesh, key.material, scene.shown.decals, scene.disabled);
            if !scene.ready.contains(&features) {
                waiting.insert(features);
                // One that has begun to fade or to flash stays as it was meanwhile.
                let original = scene.materials.original(key.material);
                features = scene.features_of(key.mesh, original, scene.shown.decals, scene.disabled);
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
                let mut groups = groups_of(scene, &bucket, batch);
                if groups.len() > group_room {
                    groups.clear();
                }
                group_room -= groups.len();
                drawable.push(Drawable { bucket, page, batch, groups });
            }
        }
        drawable.sort_unstable_by_key(Drawable::order);
        (Self { outlined, ..Self::of_sorted(scene, &drawable) }, waiting)
    }

    fn of_sorted(scene: &GpuScene, drawable: &[Drawable]) -> Self {
        let (mut lists, mut rows, mut batches) = (Self::default(), Vec::new(), Vec::new());
        let (mut first_draw, mut groups) = (0, Vec::new());
        let mut clustered = vec![0; scene.instances.batch_rows.len().div_ceil(32)];
        let mut rest = drawable;
        while let Some(first) = rest.first() {
            let mut room = MAX_BUCKET_GROUPS as usize;
            let fitting = rest.iter().take(MAX_BUCKET_BATCHES).take_while(|entry| {
                entry.bucket == first.bucket
                    && room.checked_sub(entry.groups.len()).map(|left| room = left).is_some()
            });
            let alike;
            (alike, rest) = rest.split_at(fitting.count());
            let (mut bucket, members) = (first.bucket, alike.iter().map(|entry| entry.batch));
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
            let first_group = groups.len() as u32;
            for Drawable { batch, groups: own, .. } in alike {
                clustered[*batch as usize / 32] |= u32::from(!own.is_empty()) << (batch % 32);
                groups.extend_from_slice(own);
            }
            let group_count = groups.len() as u32 - first_group;
            let levels =
                members.clone().map(|batch| scene.instances.batch_rows[batch as usize].lamp_lod_count);
            let max_draws = levels.sum::<u32>() + group_count * GROUP_DRAWS;
            rows.push(BucketRow {
                first_group,
                group_count,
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
        let (groups, clustered) = (groups.into(), clustered.into());
        Self { buckets: rows.into(), batches: batches.into(), groups, clustered, ..lists }
    }
}

impl GpuScene {
    pub(super) fn features_of(
        &self,
        mesh: MeshHandle,
        material: MaterialHandle,
        decals: Option<Features>,
        disabled: Features,
    ) -> Features {
        self.materials
            .get(material)
            .features
            .on_mesh(&self.residency.mesh(mesh).layout)
            .under_decals(decals, disabled)
    }

    /// The features of every surface in the world, under some settings.
    pub fn surfaces(&self, settings: &Settings) -> FxHashSet<Features> {
        let (decals, disabled) = (self.contents().decals, Features::disabled_by(settings));
        self.instances
            .batches()
            .map(|(_, key)| self.features_of(key.mesh, key.material, decals, disabled))
            .collect()
    }
}

/// None for a batch whose vertices move, since the bounds of its clusters would not hold.
fn groups_of(scene: &GpuScene, bucket: &Bucket, batch: u32) -> Vec<ClusterGroupRow> {
    let mesh = scene.residency.mesh(scene.instances.mesh_of(batch));
    let moves = !bucket.is_rigid() || scene.instances.is_filled_by_gpu(batch);
    let allocation = mesh.allocation().filter(|_| !moves && mesh.layout.cluster_counts().next().is_some());
    allocation.map_or_else(Vec::new, |allocation| {
        let (clusters, is_one_sided) = (allocation.clusters(), (!bucket.double_sided).into());
        let first = ClusterGroupRow { clusters, batch, is_one_sided, ..ClusterGroupRow::default() };
        cluster_groups::groups_of(
            &scene.instances.batch_rows[batch as usize],
            scene.instances.capacity(batch),
            first,
        )
    })
}

fn casting_faces(scene: &GpuScene, material: &Entry, batch: u32) -> CastingFaces {
    let is_blended_clutter =
        material.features.contains(Features::ALPHA_BLEND) && scene.instances.is_filled_by_gpu(batch);
    let may_open = Features::ALPHA_MASK | Features::ALPHA_BLEND | Features::CUSTOM | Features::PLACING;
    if !material.casts() || is_blended_clutter || (material.material.unlit && is_dome(scene, batch)) {
        CastingFaces::None
    } else if !material.casts_from_behind() {
        CastingFaces::Front
    } else if scene.residency.mesh(scene.instances.mesh_of(batch)).layout.is_solid
        && !material.features.intersects(may_open)
    {
        CastingFaces::OfSolid
    } else {
        CastingFaces::Both
    }
}

/// Whether a batch is one rounded thing that has all the scene within it.
fn is_dome(scene: &GpuScene, batch: u32) -> bool {
    let batch = &scene.instances.batch_rows[batch as usize];
    let [row] = &scene.instances.rows[batch.rows()] else { return false };
    let (own, all) = (batch.bounds_at(&row.transform()).half_size(), scene.instances.bounds.half_size());
    own.cmpge(0.9 * all).all() && own.min_element() > 0.3 * own.max_element()
}
