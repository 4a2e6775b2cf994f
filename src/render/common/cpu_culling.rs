//! Instances that the CPU culls: blended ones, whose order crosses pipelines as an indirect draw cannot, and the few that are outlined
//! or picked.

use glam::{Affine3A, Vec3, Vec4};

use super::draw_context::DrawContext;
use super::frustum::Frustum;
use super::mesh_draws::{self, VisibleInstance};
use super::viewpoint::Viewpoint;
use crate::asset::Bounds;
use crate::gpu::{Topology, vk};
use crate::gpu_scene::{BatchRow, Bucket, Features, InstanceRow, scale_of};
use crate::graph::{Call, Draw, Faces, Task};
use crate::shader::{GpuType, PipelineKey};

#[derive(Clone, Copy)]
pub struct VisibleMesh<'a> {
    /// Of its centre.
    pub ahead_m: f32,
    pub bounds: Bounds,
    pub bucket: &'a Bucket,
    /// In the instance table.
    pub row: usize,
    pub batch: &'a BatchRow,
    pub instance: VisibleInstance,
}

impl VisibleMesh<'_> {
    pub fn is(&self, features: Features) -> bool {
        self.bucket.features.contains(features)
    }

    /// Gives its shaders a number in place of its motion.
    pub fn object_id(&mut self, object_id: u32) {
        self.instance.motion = object_id;
    }
}

pub struct VisibleMeshes<'a>(pub Vec<VisibleMesh<'a>>);

impl<'a> VisibleMeshes<'a> {
    /// Those that it `takes`, batch by batch.
    pub fn new(
        view: &Viewpoint,
        context: &DrawContext<'a>,
        takes: impl Fn(Features, &InstanceRow, f32) -> bool,
    ) -> Self {
        let (scene, blended) = (context.scene, context.scene.lists.blended.iter().map(|it| (&it.0, it.1)));
        let mut visible = Self::among(view, context, blended, |_, _| true);
        visible.0.retain(|it| takes(it.bucket.features, &scene.instances.rows[it.row], it.ahead_m));
        visible
    }

    /// The same for any batches. `may` comes before all other work.
    pub fn among(
        view: &Viewpoint,
        context: &DrawContext<'a>,
        batches: impl IntoIterator<Item = (&'a Bucket, u32)>,
        may: impl Fn(&BatchRow, &InstanceRow) -> bool,
    ) -> Self {
        puffin::profile_function!();
        let (scene, frustum) = (context.scene, Frustum::of(view, context.settings));
        let (ahead, sight) = (view.camera.rotation * Vec3::NEG_Z, view.sight());
        let mut visible = Vec::new();
        for (bucket, number) in batches {
            let batch = &scene.instances.batch_rows[number as usize];
            if batch.layers & view.layers == 0 {
                continue;
            }
            let extrusion_m = scene.materials.rows[batch.material as usize].fades.extrusion_m.abs();
            let rows = batch.rows().zip(&scene.instances.rows[batch.rows()]);
            for (index, row) in rows.filter(|(_, row)| row.kind != 0 && may(batch, row)) {
                let transform = Affine3A::from_translation(-frustum.origin) * row.transform();
                let ahead_m = ahead.dot(transform.transform_point3(batch.center));
                let bounds = batch.range_at(&row.transform()).grown(extrusion_m);
                if frustum.culls == 0 || sight.sees(bounds) {
                    let offset_from_mesh = std::array::from_fn(|axis| {
                        row.world_from_mesh[axis] - Vec4::W * frustum.origin[axis]
                    });
                    let lod = level(&frustum, batch, &transform) as u32;
                    let instance = VisibleInstance {
                        offset_from_mesh,
                        material: batch.material,
                        motion: if row.moved_in == scene.instances.moves.version() {
                            row.motion
                        } else {
                            BatchRow::UNMOVED
                        },
                        lod,
                        batch: number,
                    };
                    visible.push(VisibleMesh { ahead_m, bounds, bucket, row: index, batch, instance });
                }
            }
        }
        Self(visible)
    }

    pub fn far_to_near(mut self) -> Self {
        self.0.sort_by(|one, other| other.ahead_m.total_cmp(&one.ahead_m));
        self
    }

    /// Unless their order counts, neighbours of one batch share a draw. Returns the number of triangles.
    pub fn draw(
        &self,
        task: &mut Task,
        params: &impl GpuType,
        (context, is_ordered): (&DrawContext, bool),
        pipeline: impl Fn(Features, &VisibleInstance) -> PipelineKey,
    ) -> u64 {
        let (mut instances, mut draws, mut triangles) = (Vec::new(), Vec::new(), 0);
        let state = |it: &VisibleMesh| {
            (std::ptr::from_ref(it.batch), it.instance.lod, it.instance.motion == BatchRow::UNMOVED)
        };
        for alike in self.0.chunk_by(|one, other| !is_ordered && state(one) == state(other)) {
            let VisibleMesh { bucket, batch, instance, .. } = alike[0];
            let lod = instance.lod as usize;
            let arguments = vk::DrawIndexedIndirectCommand {
                index_count: batch.lod_index_count[lod],
                instance_count: alike.len() as u32,
                first_index: batch.lod_first_index[lod],
                vertex_offset: batch.vertex_offset,
                first_instance: instances.len() as u32,
            };
            let key = pipeline(bucket.features, &instance);
            let Some(draw) = mesh_draws::draw(task, context.deformed, bucket, key, Call::Direct(arguments))
            else {
                continue;
            };
            let has_triangles = bucket.features.topology() == Topology::Triangles;
            if is_ordered && bucket.double_sided && has_triangles {
                // The far side of a closed surface first.
                let sides = [vk::CullModeFlags::FRONT, vk::CullModeFlags::BACK];
                draws.extend(sides.map(|cull| Draw { faces: Faces { cull, ..draw.faces }, ..draw }));
            } else {
                draws.push(draw);
            }
            instances.extend(alike.iter().map(|it| it.instance));
            triangles += u64::from(arguments.index_count / 3) * alike.len() as u64 * u64::from(has_triangles);
        }
        task.draw(params, &instances, draws);
        triangles
    }
}

/// The level of detail of an instance, by the rules of `visibility/culling/select.comp`.
fn level(frustum: &Frustum, batch: &BatchRow, offset_from_mesh: &Affine3A) -> usize {
    let scale = scale_of(offset_from_mesh);
    let distance = (offset_from_mesh.transform_point3(batch.center).length()
        - (batch.half_size.length() + batch.reach) * scale)
        .max(0.0)
        * f32::from(batch.reach >= 0.0);
    let tolerance = (frustum.lod_tolerance.x + frustum.lod_tolerance.y * distance) / scale;
    batch.lod_error[1..batch.lod_count as usize].iter().take_while(|&&error| error < tolerance).count()
}
