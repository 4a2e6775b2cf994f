//! What rays need to know of each batch.

use std::sync::Arc;

use glam::Vec3;

use super::builder::TracedLayout;
use super::meshes::{TracedMeshes, TracedShape};
use super::rows::RayInstanceRow;
use crate::asset::Bounds;
use crate::gpu::Topology;
use crate::gpu_scene::buckets::{Bucket, CastingFaces, DrawLists};
use crate::gpu_scene::instances::Instances;
use crate::gpu_scene::materials::Features;
use crate::gpu_scene::residency::Residency;

/// By their numbers, with `None` for those that rays do not see.
pub type RayBatches = Arc<[Option<RayBatch>]>;

#[derive(Clone, Copy, PartialEq)]
pub struct RayBatch {
    pub shape: TracedShape,
    /// The shape's own.
    pub bounds: Bounds,
    pub material: u32,
    pub traits: u32,
    /// `None` until its hierarchy has arrived.
    pub geometry: Option<RayGeometry>,
}

/// Where a shape lies on the device.
#[derive(Clone, Copy, PartialEq)]
pub struct RayGeometry {
    pub layout: TracedLayout,
    pub triangles: u64,
    /// Two of its mesh's streams.
    pub attributes: u64,
    pub extras: u64,
    /// For the hardware's back end.
    pub structure: Option<u64>,
}

pub fn ray_batches(
    instances: &Instances,
    lists: &DrawLists,
    residency: &Residency,
    meshes: &TracedMeshes,
) -> RayBatches {
    puffin::profile_function!();
    let mut all = vec![None; instances.batch_rows.len()];
    for (bucket, batch) in lists.casters().filter(|it| it.0.features.topology() == Topology::Triangles) {
        let (handle, row) = (instances.mesh_of(batch), &instances.batch_rows[batch as usize]);
        // What wraps around the player has no place.
        if row.reach < 0.0 {
            continue;
        }
        let entry = residency.mesh(handle);
        let is_skinned =
            bucket.deformed && entry.layout.motion.as_ref().is_some_and(|it| !it.joints.is_empty());
        let (shape, bounds, traits, streams) = if is_skinned {
            let unit = Bounds { min: -Vec3::ONE, max: Vec3::ONE };
            (TracedShape::Ball, unit, RayInstanceRow::IS_PROXY | RayInstanceRow::IS_ONE_SIDED, None)
        } else {
            let streams = entry.allocation().map(|it| it.addresses(&entry.layout).0);
            (TracedShape::Mesh(handle, entry.version()), entry.layout.bounds, traits_of(bucket), streams)
        };
        let [_, attributes, extras] = streams.unwrap_or_default();
        let geometry = meshes.get(shape).map(|mesh| RayGeometry {
            layout: mesh.layout,
            triangles: mesh.gpu.buffer.address,
            attributes,
            extras,
            structure: mesh.gpu.structure.as_ref().map(|it| it.address),
        });
        all[batch as usize] = Some(RayBatch { shape, bounds, material: row.material, traits, geometry });
    }
    all.into()
}

pub fn batch_of(batches: &[Option<RayBatch>], number: u32) -> Option<&RayBatch> {
    batches.get(number as usize)?.as_ref()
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
