//! Blended surfaces, one instance at a time from far to near.
//!
//! Their order crosses pipelines, which an indirect draw cannot, so the CPU culls and sorts them.

use glam::{Affine3A, Vec3, Vec4};

use super::Viewpoint;
use super::backdrop::Backdrop;
use super::culling::{Culler, Frustum};
use super::lighting::{Lighting, Shading};
use super::surfaces::{self, VisibleInstance};
use super::{forward, harmonics};
use crate::gpu::{Queue, Topology, vk};
use crate::graph::{Call, Draw, Faces, Image, RenderGraph, Task};
use crate::scene::{BatchRow, Bucket, Features, InstanceRow};
use crate::shader::{GpuType, PipelineKey};

const NO_PROBE: u32 = u32::MAX;

/// Draws those that it `takes`, by their features and by how far ahead their middles are. Returns the number of triangles,
/// or `None` if there was nothing to draw.
pub fn blend(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    culler: &Culler,
    depth: &Image,
    (light, backdrop): (Lighting, Option<&Backdrop>),
    takes: impl Fn(Features, f32) -> bool,
    color: &mut Image,
) -> Option<u64> {
    let mut sorted = Sorted::new(view, culler, |features, _, ahead_m| takes(features, ahead_m))?;
    let spheres = sorted.give_probes(light.shading);
    let harmonics = (!spheres.is_empty()).then(|| harmonics::gather(graph, view, light, &spheres));
    let mut task = graph.task("transparent", Queue::Graphics);
    task.color(color);
    task.depth_test(depth);
    let harmonics = harmonics.map(|it| task.read(&it)).unwrap_or_default();
    let params =
        forward::ForwardParams { harmonics, ..forward::params(&mut task, view, culler, light, backdrop) };
    let pipeline = |features, instance: &VisibleInstance| {
        let probe_lit =
            forward::probe_lit_pipeline(features, light.shading).filter(|_| instance.motion != NO_PROBE);
        probe_lit.unwrap_or_else(|| forward::pipeline(features, light.shading, true))
    };
    Some(sorted.draw(&mut task, &params, culler, pipeline))
}

/// Visible instances from far to near, each with how far ahead it is.
pub(super) struct Sorted<'a>(Vec<(f32, &'a Bucket, &'a BatchRow, VisibleInstance)>);

impl<'a> Sorted<'a> {
    /// `None` if it `takes` none.
    pub fn new(
        view: &Viewpoint,
        culler: &Culler<'a>,
        takes: impl Fn(Features, &InstanceRow, f32) -> bool,
    ) -> Option<Self> {
        puffin::profile_function!();
        let (scene, frustum) = (culler.scene, Frustum::of(view, culler.settings));
        let (ahead, sight) = (view.camera.rotation * Vec3::NEG_Z, view.sight());
        let mut visible = Vec::new();
        for (bucket, batch) in &scene.lists.blended {
            let batch = &scene.instances.batch_rows[*batch as usize];
            for row in scene.instances.rows[batch.rows()].iter().filter(|row| row.kind != 0) {
                let transform = Affine3A::from_translation(-frustum.origin) * row.transform();
                let ahead_m = ahead.dot(transform.transform_point3(batch.center));
                let is_seen = frustum.culls == 0 || sight.sees(batch.bounds().transformed(&row.transform()));
                if is_seen && takes(bucket.features, row, ahead_m) {
                    let offset_from_mesh = std::array::from_fn(|axis| {
                        row.world_from_mesh[axis] - Vec4::W * frustum.origin[axis]
                    });
                    let lod = level(&frustum, batch, &transform) as u32;
                    let instance = VisibleInstance {
                        offset_from_mesh,
                        material: batch.material,
                        motion: row.motion,
                        lod,
                        padding: 0,
                    };
                    visible.push((ahead_m, bucket, batch, instance));
                }
            }
        }
        visible.sort_by(|one, other| other.0.total_cmp(&one.0));
        (!visible.is_empty()).then_some(Self(visible))
    }

    /// Returns a sphere for each small one, whose number takes the place of its motion.
    fn give_probes(&mut self, shading: Shading) -> Vec<Vec4> {
        let mut spheres = Vec::new();
        for (_, bucket, batch, instance) in &mut self.0 {
            let rows = instance.offset_from_mesh;
            let radius_m =
                Vec3::from(rows.map(|row| row.truncate().abs().dot(batch.half_size))).max_element();
            instance.motion = NO_PROBE;
            if radius_m <= shading.settings.blended_probe_m
                && forward::probe_lit_pipeline(bucket.features, shading).is_some()
            {
                instance.motion = spheres.len() as u32;
                spheres.push(Vec3::from(rows.map(|row| row.dot(batch.center.extend(1.0)))).extend(radius_m));
            }
        }
        spheres
    }

    /// Returns the number of triangles.
    pub fn draw(
        self,
        task: &mut Task,
        params: &impl GpuType,
        culler: &Culler,
        pipeline: impl Fn(Features, &VisibleInstance) -> PipelineKey,
    ) -> u64 {
        let (mut instances, mut draws, mut triangles) = (Vec::new(), Vec::new(), 0);
        for (_, bucket, batch, instance) in self.0 {
            let lod = instance.lod as usize;
            let arguments = vk::DrawIndexedIndirectCommand {
                index_count: batch.lod_index_count[lod],
                instance_count: 1,
                first_index: batch.lod_first_index[lod],
                vertex_offset: batch.vertex_offset,
                first_instance: instances.len() as u32,
            };
            let Some(draw) = surfaces::draw(
                task,
                culler.deformed,
                bucket,
                pipeline(bucket.features, &instance),
                Call::Direct(arguments),
            ) else {
                continue;
            };
            let has_triangles = bucket.features.topology() == Topology::Triangles;
            // The far side of a closed surface first.
            let sides = [vk::CullModeFlags::FRONT, vk::CullModeFlags::BACK]
                .into_iter()
                .skip(usize::from(!(bucket.double_sided && has_triangles)));
            draws.extend(sides.map(|cull| Draw { faces: Faces { cull, ..draw.faces }, ..draw }));
            instances.push(instance);
            triangles += u64::from(arguments.index_count / 3) * u64::from(has_triangles);
        }
        task.draw(params, &instances, draws);
        triangles
    }
}

/// The level of detail of an instance, by the rules of `culling/select.comp`.
fn level(frustum: &Frustum, batch: &BatchRow, offset_from_mesh: &Affine3A) -> usize {
    let scale = (0..3).map(|axis| offset_from_mesh.matrix3.col(axis).length()).fold(0.0, f32::max);
    let distance = (offset_from_mesh.transform_point3(batch.center).length()
        - batch.half_size.length() * scale)
        .max(0.0);
    let tolerance = (frustum.lod_tolerance.x + frustum.lod_tolerance.y * distance) / scale;
    batch.lod_error[1..batch.lod_count as usize].iter().take_while(|&&error| error < tolerance).count()
}
