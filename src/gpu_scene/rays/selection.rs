//! Chooses the instances that rays see.

use glam::{Affine3A, Vec3, Vec3A};
use rustc_hash::FxHashSet;

use super::batches::{RayBatch, batch_of};
use super::meshes::TracedShape;
use crate::asset::Bounds;
use crate::gpu_scene::animation::AnimatedInstances;
use crate::gpu_scene::instance_rows::InstanceRow;
use crate::gpu_scene::instances::Instances;

/// Beyond these, those that look smallest from the eye are left out. The second bounds what a frame builds when anything moves.
const MAX_STATIC: usize = 1 << 15;
const MAX_DYNAMIC: usize = 1 << 10;
/// A skinned mesh is an ellipsoid for each of its largest joints, in the box of the vertices that the joint has any say in.
const PROXIES_PER_SKIN: usize = 16;
const PROXY_FILL: f32 = 0.8;

pub struct RayInstance {
    pub batch: u32,
    pub transform: Affine3A,
}

impl From<&InstanceRow> for RayInstance {
    fn from(row: &InstanceRow) -> Self {
        Self { batch: row.batch, transform: row.transform() }
    }
}

pub struct StaticSelection {
    pub instances: Vec<RayInstance>,
    /// Those of every instance, static or not. The nearest comes first.
    pub shapes: Vec<TracedShape>,
    pub leaves_some_out: bool,
}

pub fn select_static<'a>(
    rows: impl Iterator<Item = &'a InstanceRow>,
    batches: &[Option<RayBatch>],
    eye: Vec3,
    reach_m: f32,
) -> StaticSelection {
    puffin::profile_function!();
    let (mut chosen, mut nearest_m, mut leaves_some_out) =
        (Vec::new(), vec![f32::INFINITY; batches.len()], false);
    for row in rows.filter(|row| row.kind != 0) {
        let Some(batch) = batch_of(batches, row.batch) else { continue };
        let bounds = batch.bounds.transformed(&row.transform());
        let distance_m = bounds.distance(eye);
        if row.kind == InstanceRow::STATIC {
            if distance_m > reach_m {
                leaves_some_out = true;
                continue;
            }
            chosen.push((smallness(bounds, eye), row));
        }
        nearest_m[row.batch as usize] = nearest_m[row.batch as usize].min(distance_m);
    }
    leaves_some_out |= keep_largest(&mut chosen, MAX_STATIC);

    let used = nearest_m.into_iter().zip(batches).filter(|it| it.0.is_finite());
    let mut nearest =
        Vec::from_iter(used.filter_map(|(distance_m, batch)| Some((distance_m, batch.as_ref()?.shape))));
    nearest.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut seen = FxHashSet::default();
    StaticSelection {
        instances: chosen.into_iter().map(|(_, row)| row.into()).collect(),
        shapes: nearest.into_iter().map(|it| it.1).filter(|&shape| seen.insert(shape)).collect(),
        leaves_some_out,
    }
}

pub fn select_dynamic(
    instances: &Instances,
    animation: &AnimatedInstances,
    batches: &[Option<RayBatch>],
    eye: Vec3,
) -> Vec<RayInstance> {
    puffin::profile_function!();
    let rigid = instances.dynamic_rows().filter_map(|row| {
        let batch = batch_of(batches, row.batch).filter(|it| it.shape != TracedShape::Ball)?;
        Some((smallness(batch.bounds.transformed(&row.transform()), eye), row))
    });
    let mut rigid = Vec::from_iter(rigid);
    keep_largest(&mut rigid, MAX_DYNAMIC);
    let mut chosen = Vec::from_iter(rigid.into_iter().map(|(smallness, row)| (smallness, row.into())));
    for skin in animation.skins() {
        let Some(batch) = instances.batch_of_instance(skin.part) else { continue };
        let Some(ball) = batch_of(batches, batch).filter(|it| it.shape == TracedShape::Ball) else {
            continue;
        };
        let mut joints = Vec::from_iter(skin.boxes);
        joints.sort_by(|one, other| other.1[1].element_product().total_cmp(&one.1[1].element_product()));
        for &(joint, [center, half_size]) in joints.into_iter().take(PROXIES_PER_SKIN) {
            let half_size = half_size.max(Vec3A::splat(0.02 * half_size.max_element())) * PROXY_FILL;
            let own = Affine3A::from_translation(center.into()) * Affine3A::from_scale(half_size.into());
            let transform = skin.transform * skin.joints[joint as usize] * own;
            chosen.push((
                smallness(ball.bounds.transformed(&transform), eye),
                RayInstance { batch, transform },
            ));
        }
    }
    keep_largest(&mut chosen, MAX_DYNAMIC);
    chosen.into_iter().map(|it| it.1).collect()
}

fn smallness(bounds: Bounds, eye: Vec3) -> f32 {
    bounds.center().distance_squared(eye) / bounds.half_size().length_squared()
}

/// Each comes with its smallness. Says whether it has dropped any.
fn keep_largest<T>(all: &mut Vec<(f32, T)>, count: usize) -> bool {
    let has_more = all.len() > count;
    if has_more {
        all.select_nth_unstable_by(count, |one, other| one.0.total_cmp(&other.0));
        all.truncate(count);
    }
    has_more
}
