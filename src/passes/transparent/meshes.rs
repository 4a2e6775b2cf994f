//! Blended instances. Their order crosses pipelines, which an indirect draw cannot, so the CPU culls them.

use glam::{Affine3A, Vec3, Vec4};

use super::Stage;
use super::layer::{LayerRow, Style};
use crate::asset::Bounds;
use crate::gpu::{Queue, RasterState, Topology, vk};
use crate::graph::{Call, Draw, Faces, Image, Read, RenderGraph, Task};
use crate::passes::backdrop::BackdropMips;
use crate::passes::culling::{Culler, Frustum};
use crate::passes::depth::{self, DepthParams};
use crate::passes::forward::{self, ForwardParams, SHADOW_BITS, SPECULAR_AA};
use crate::passes::lighting::{Lights, Shading};
use crate::passes::surfaces::{self, VisibleInstance, material_streams};
use crate::passes::sway::Swaying;
use crate::passes::viewpoint::{ViewConstants, Viewpoint};
use crate::scene::{BatchRow, Bucket, Features, InstanceRow, LobeRow, MaterialRow, scale_of};
use crate::settings::Transparency;
use crate::shader::{GpuType, PipelineKey, Program, gpu_struct};

const NO_PROBE: u32 = u32::MAX;

gpu_struct! {
    pub struct SurfaceParams {
        view: ViewConstants,
        materials: Read<MaterialRow>,
        light: Lights,
        lobes: Read<LobeRow>,
        sway: Swaying,
        harmonics: Read<Vec4>,
        backdrop: BackdropMips,
        layer: LayerRow,
    }
}

// A permutation has no bits to spare, so these take the places of features that only opaque surfaces have.
const FADES: u64 = Features::ALPHA_MASK.bits();
const WIDE: u64 = Features::STRANDS.bits();
const WEIGHTED: u64 = SPECULAR_AA << 1;
const PROBE_LIT: u64 = SPECULAR_AA << 3;
const REDUCED: u64 = SPECULAR_AA << 4;
static FEATURES: [&str; forward::FEATURES.len()] = {
    let mut names = forward::FEATURES;
    names[FADES.ilog2() as usize] = "FADES";
    names[WIDE.ilog2() as usize] = "WIDE";
    names[WEIGHTED.ilog2() as usize] = "WEIGHTED";
    names[PROBE_LIT.ilog2() as usize] = "PROBE_LIT";
    names[REDUCED.ilog2() as usize] = "REDUCED";
    names
};

pub static SURFACE: Program<SurfaceParams> = Program::raster(
    "transparent/surface",
    "forward/standard.vert",
    Some("transparent/surface.frag"),
    |bits| {
        let style = Style {
            is_weighted: bits & WEIGHTED != 0,
            is_reduced: bits & REDUCED != 0,
            is_wide: bits & WIDE != 0,
        };
        RasterState {
            streams: material_streams(bits),
            topology: Features::from_bits_truncate(bits).topology(),
            ..style.state()
        }
    },
)
.features(&FEATURES)
.named(&[("everything", forward::EVERYTHING | WEIGHTED | REDUCED)]);

fn permutation(features: Features, shading: Shading, style: Style) -> u64 {
    let own = [
        (FADES, features.contains(Features::FADES)),
        (WEIGHTED, style.is_weighted),
        (REDUCED, style.is_reduced),
        (WIDE, style.is_wide),
    ];
    let shared = forward::permutation(features, shading, true);
    own.into_iter().filter(|it| it.1).fold(shared, |bits, it| bits | it.0)
}

pub fn pipeline(features: Features, shading: Shading, style: Style) -> PipelineKey {
    SURFACE.key(permutation(features, shading, style))
}

/// For one that a probe of harmonics lights. `None` if one cannot.
pub fn probe_lit_pipeline(features: Features, shading: Shading, style: Style) -> Option<PipelineKey> {
    let can = !features.intersects(Features::LOBES | Features::SOFT | Features::UNLIT);
    (can && shading.settings.blended_probe_m > 0.0)
        .then(|| SURFACE.key(permutation(features, shading, style) & !SHADOW_BITS | PROBE_LIT))
}

#[derive(Clone, Copy)]
pub struct Surface<'a> {
    /// Of its middle.
    pub ahead_m: f32,
    pub bounds: Bounds,
    pub bucket: &'a Bucket,
    /// In the instance table.
    pub row: usize,
    batch: &'a BatchRow,
    instance: VisibleInstance,
}

impl Surface<'_> {
    pub fn is(&self, features: Features) -> bool {
        self.bucket.features.contains(features)
    }

    /// Gives its shaders a number in place of its motion.
    pub fn tag(&mut self, tag: u32) {
        self.instance.motion = tag;
    }
}

pub struct Visible<'a>(pub Vec<Surface<'a>>);

impl<'a> Visible<'a> {
    /// Those that it `takes`, batch by batch.
    pub fn new(
        view: &Viewpoint,
        culler: &Culler<'a>,
        takes: impl Fn(Features, &InstanceRow, f32) -> bool,
    ) -> Self {
        let (scene, blended) = (culler.scene, culler.scene.lists.blended.iter().map(|it| (&it.0, it.1)));
        let mut visible = Self::among(view, culler, blended, |_, _| true);
        visible.0.retain(|it| takes(it.bucket.features, &scene.instances.rows[it.row], it.ahead_m));
        visible
    }

    /// The same for any batches. `may` comes before all other work.
    pub fn among(
        view: &Viewpoint,
        culler: &Culler<'a>,
        batches: impl IntoIterator<Item = (&'a Bucket, u32)>,
        may: impl Fn(&BatchRow, &InstanceRow) -> bool,
    ) -> Self {
        puffin::profile_function!();
        let (scene, frustum) = (culler.scene, Frustum::of(view, culler.settings));
        let (ahead, sight) = (view.camera.rotation * Vec3::NEG_Z, view.sight());
        let mut visible = Vec::new();
        for (bucket, number) in batches {
            let batch = &scene.instances.batch_rows[number as usize];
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
                        motion: if row.moved_in == scene.instances.moves.stamp() {
                            row.motion
                        } else {
                            BatchRow::UNMOVED
                        },
                        lod,
                        batch: number,
                    };
                    visible.push(Surface { ahead_m, bounds, bucket, row: index, batch, instance });
                }
            }
        }
        Self(visible)
    }

    pub fn far_to_near(mut self) -> Self {
        self.0.sort_by(|one, other| other.ahead_m.total_cmp(&one.ahead_m));
        self
    }

    /// Returns a sphere for each small one, whose number takes the place of its motion.
    pub(super) fn give_probes(&mut self, shading: Shading) -> Vec<Vec4> {
        let mut spheres = Vec::new();
        for Surface { bucket, batch, instance, .. } in &mut self.0 {
            let rows = instance.offset_from_mesh;
            let radius_m =
                Vec3::from(rows.map(|row| row.truncate().abs().dot(batch.half_size))).max_element();
            instance.motion = NO_PROBE;
            if radius_m <= shading.settings.blended_probe_m
                && batch.reach >= 0.0
                && probe_lit_pipeline(bucket.features, shading, Style::DIRECT).is_some()
            {
                instance.motion = spheres.len() as u32;
                spheres.push(Vec3::from(rows.map(|row| row.dot(batch.center.extend(1.0)))).extend(radius_m));
            }
        }
        spheres
    }

    /// Only where alpha reaches the material's cutoff.
    pub(super) fn draw_depth(
        &self,
        graph: &mut RenderGraph,
        name: &'static str,
        view: &Viewpoint,
        culler: &Culler,
        depth: &mut Image,
    ) {
        if self.0.is_empty() {
            return;
        }
        let mut task = graph.task(name, Queue::Graphics);
        task.depth(depth);
        let params = DepthParams::new(&mut task, culler, &Frustum::of(view, culler.settings));
        self.draw(&mut task, &params, (culler, false), |features, _| {
            depth::PREPASS.pipeline(features | Features::ALPHA_MASK)
        });
    }

    pub(super) fn shade(
        &self,
        task: &mut Task,
        stage: Stage,
        (style, layer): (Style, LayerRow),
        harmonics: Read<Vec4>,
    ) -> u64 {
        let (Stage { view, culler, light, backdrop, .. }, shading) = (stage, stage.light.shading);
        let ForwardParams { view, materials, light, lobes, sway, backdrop } =
            forward::params(task, view, culler, light, backdrop);
        let params = SurfaceParams { view, materials, light, lobes, sway, harmonics, backdrop, layer };
        self.draw(
            task,
            &params,
            (culler, culler.settings.transparency == Transparency::Sorted),
            |features, instance| {
                let probe_lit =
                    probe_lit_pipeline(features, shading, style).filter(|_| instance.motion != NO_PROBE);
                probe_lit.unwrap_or_else(|| pipeline(features, shading, style))
            },
        )
    }

    /// Unless their order counts, neighbours of one batch share a draw. Returns the number of triangles.
    pub fn draw(
        &self,
        task: &mut Task,
        params: &impl GpuType,
        (culler, is_ordered): (&Culler, bool),
        pipeline: impl Fn(Features, &VisibleInstance) -> PipelineKey,
    ) -> u64 {
        let (mut instances, mut draws, mut triangles) = (Vec::new(), Vec::new(), 0);
        let state =
            |it: &Surface| (std::ptr::from_ref(it.batch), it.instance.lod, it.instance.motion == NO_PROBE);
        for alike in self.0.chunk_by(|one, other| !is_ordered && state(one) == state(other)) {
            let Surface { bucket, batch, instance, .. } = alike[0];
            let lod = instance.lod as usize;
            let arguments = vk::DrawIndexedIndirectCommand {
                index_count: batch.lod_index_count[lod],
                instance_count: alike.len() as u32,
                first_index: batch.lod_first_index[lod],
                vertex_offset: batch.vertex_offset,
                first_instance: instances.len() as u32,
            };
            let key = pipeline(bucket.features, &instance);
            let Some(draw) = surfaces::draw(task, culler.deformed, bucket, key, Call::Direct(arguments))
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

/// The level of detail of an instance, by the rules of `culling/select.comp`.
fn level(frustum: &Frustum, batch: &BatchRow, offset_from_mesh: &Affine3A) -> usize {
    let scale = scale_of(offset_from_mesh);
    let distance = (offset_from_mesh.transform_point3(batch.center).length()
        - (batch.half_size.length() + batch.reach) * scale)
        .max(0.0)
        * f32::from(batch.reach >= 0.0);
    let tolerance = (frustum.lod_tolerance.x + frustum.lod_tolerance.y * distance) / scale;
    batch.lod_error[1..batch.lod_count as usize].iter().take_while(|&&error| error < tolerance).count()
}
