//! Chooses the instances that rays see.

use glam::{Affine3A, Vec3, Vec3A};
use rustc_hash::FxHashMap;

use super::meshes::TracedShape;
use super::tables::{RayInstance, RayInstanceRow};
use crate::asset::Bounds;
use crate::gpu::Topology;
use crate::gpu_scene::buckets::{Bucket, CastingFaces};
use crate::gpu_scene::instance_rows::InstanceRow;
use crate::gpu_scene::materials::Features;
use crate::gpu_scene::scene::GpuScene;

/// Beyond these, those that look smallest from the eye are left out. The second bounds what a frame builds when anything moves.
const MAX_STATIC: usize = 1 << 15;
const MAX_DYNAMIC: usize = 1 << 10;
/// A skinned mesh is an ellipsoid for each of its largest joints, in the box of the vertices that the joint has any say in.
const PROXIES_PER_SKIN: usize = 16;
const PROXY_FILL: f32 = 0.8;

/// All that depends only on the batches and on what stands still.
#[derive(Default)]
pub struct StaticSelection {
    pub instances: Vec<RayInstance>,
    /// Those of every instance, static or not. The nearest comes first.
    pub shapes: Vec<TracedShape>,
    pub leaves_some_out: bool,
    /// The shape and the traits of each batch that rays see.
    pub batches: FxHashMap<u32, (TracedShape, u32)>,
}

pub fn select_static(scene: &GpuScene, eye: Vec3, reach_m: f32) -> StaticSelection {
    puffin::profile_function!();
    let (mut selection, mut nearest) = (StaticSelection::default(), Vec::new());
    for (bucket, batch) in scene.lists.casters().filter(|it| it.0.features.topology() == Topology::Triangles)
    {
        let (handle, traits) = (scene.instances.mesh_of(batch), traits_of(bucket));
        let (entry, row) = (scene.residency.mesh(handle), &scene.instances.batch_rows[batch as usize]);
        let is_skinned =
            bucket.deformed && entry.layout.motion.as_ref().is_some_and(|it| !it.joints.is_empty());
        // What wraps around the player has no place.
        if row.reach < 0.0 {
            continue;
        }
        let shape = if is_skinned { TracedShape::Ball } else { TracedShape::Mesh(handle, entry.version()) };
        selection.batches.insert(batch, (shape, traits));
        let mut nearest_m = f32::INFINITY;
        for own in scene.instances.rows[row.rows()].iter().filter(|own| own.kind != 0) {
            let instance = RayInstance::new(shape, own.transform(), row.bounds(), row.material, traits);
            let (distance_m, is_static) = (instance.bounds.distance(eye), own.kind == InstanceRow::STATIC);
            if is_static && distance_m > reach_m {
                selection.leaves_some_out = true;
                continue;
            }
            nearest_m = nearest_m.min(distance_m);
            selection.instances.extend(is_static.then_some(instance));
        }
        nearest.extend(nearest_m.is_finite().then_some((nearest_m, shape)));
    }
    nearest.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut seen = rustc_hash::FxHashSet::default();
    selection.shapes = nearest.into_iter().map(|it| it.1).filter(|&shape| seen.insert(shape)).collect();
    selection.leaves_some_out |= keep_largest(&mut selection.instances, eye, MAX_STATIC);
    selection
}

pub fn select_dynamic(
    scene: &GpuScene,
    batches: &FxHashMap<u32, (TracedShape, u32)>,
    eye: Vec3,
) -> Vec<RayInstance> {
    puffin::profile_function!();
    let rigid = scene.instances.dynamic_rows().filter_map(|row| {
        let (&(shape, traits), batch) =
            (batches.get(&row.batch)?, &scene.instances.batch_rows[row.batch as usize]);
        let bounds = scene.residency.mesh(shape.handle()?).layout.bounds;
        Some(RayInstance::new(shape, row.transform(), bounds, batch.material, traits))
    });
    let mut all = Vec::from_iter(rigid);
    for skin in scene.animation.skins() {
        let batch = scene.instances.batch_of_instance(skin.part).filter(|batch| batches.contains_key(batch));
        let Some(batch) = batch.map(|batch| &scene.instances.batch_rows[batch as usize]) else { continue };
        let mut joints = Vec::from_iter(skin.boxes);
        joints.sort_by(|one, other| other.1[1].element_product().total_cmp(&one.1[1].element_product()));
        all.extend(joints.into_iter().take(PROXIES_PER_SKIN).map(|&(joint, [center, half_size])| {
            let half_size = half_size.max(Vec3A::splat(0.02 * half_size.max_element())) * PROXY_FILL;
            let own = Affine3A::from_translation(center.into()) * Affine3A::from_scale(half_size.into());
            let (transform, unit) = (
                skin.transform * skin.joints[joint as usize] * own,
                Bounds { min: -Vec3::ONE, max: Vec3::ONE },
            );
            RayInstance::new(
                TracedShape::Ball,
                transform,
                unit,
                batch.material,
                RayInstanceRow::IS_PROXY | RayInstanceRow::IS_ONE_SIDED,
            )
        }));
    }
    keep_largest(&mut all, eye, MAX_DYNAMIC);
    all
}

fn traits_of(bucket: &Bucket) -> u32 {
    let has = |features| bucket.features.intersects(features);
    let traits = [
        (RayInstanceRow::HAS_ALPHA, has(Features::ALPHA_MASK | Features::ALPHA_BLEND)),
        // A morphed surface may lie within its rest shape, and its rays must get out.
        (RayInstanceRow::IS_ONE_SIDED, bucket.casts == CastingFaces::Front || bucket.deformed),
        (RayInstanceRow::HAS_EXTRAS, has(Features::VERTEX_EXTRAS)),
        (RayInstanceRow::IS_UNLIT, has(Features::UNLIT)),
        (RayInstanceRow::HAS_OWN_SPECULAR, has(Features::SPECULAR)),
    ];
    traits.into_iter().filter(|it| it.1).map(|it| it.0).sum()
}

/// Says whether it has dropped any.
fn keep_largest(all: &mut Vec<RayInstance>, eye: Vec3, count: usize) -> bool {
    let has_more = all.len() > count;
    if has_more {
        let smallness = |it: &RayInstance| {
            it.bounds.center().distance_squared(eye) / it.bounds.half_size().length_squared()
        };
        all.select_nth_unstable_by(count, |one, other| smallness(one).total_cmp(&smallness(other)));
        all.truncate(count);
    }
    has_more
}
