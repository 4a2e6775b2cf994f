//! Draws what probes see: not its light, but what it takes to light it again.

use glam::{Mat4, UVec2, Vec2, Vec3};

use super::images::{KINDS, ProbeCache, ProbeKind, rows, tile_corner};
use super::schedule::{ProbeBatch, ProbeSchedule, ProbeVolume};
use crate::asset::{Camera, Lens};
use crate::gpu::{Depth, ImageDesc, Queue, RasterState};
use crate::gpu_scene::{Features, InstanceRow, MaterialRow};
use crate::graph::{Image, Read, RenderGraph};
use crate::render::common::depth::MaskedKey;
use crate::render::common::mesh_draws::material_streams;
use crate::render::common::{
    DEPTH_FORMAT, DrawContext, Frustum, HDR_FORMAT, Lights, ProbeImages, SPECULAR_GBUFFER_FORMAT, ShadingKey,
    Swaying, TerrainPass, Viewpoint, VolumeRow, depth_state,
};
use crate::shader::{Permutation, PipelineKey, Program, gpu_struct};

gpu_struct! {
    pub struct CaptureParams { clip_from_offset: Mat4, materials: Read<MaterialRow>, sway: Swaying, probe: Vec3 }
}

pub static CAPTURE: Program<CaptureParams, MaskedKey> =
    Program::raster("probes/capture", "gi/probes/capture.vert", Some("gi/probes/capture.frag"), |key| {
        RasterState {
            color: Some(SPECULAR_GBUFFER_FORMAT),
            ..depth_state(material_streams(key.features), Depth::Write, DEPTH_FORMAT)
        }
    });

/// `None` for a surface that probes do not see.
pub fn pipeline(features: Features) -> Option<PipelineKey> {
    let maps = Features::ALPHA_SOURCES | Features::EMISSIVE_MAP;
    let is_seen = features.is_opaque() && !features.intersects(Features::POINTS | Features::LINES);
    is_seen.then(|| CAPTURE.key(MaskedKey::new(features & (maps | Features::ALPHA_MASK | Features::UNLIT))))
}

/// All the probes of a batch share one round of culling.
pub(super) fn capture(
    graph: &mut RenderGraph,
    context: &DrawContext,
    (volume, batch): (&ProbeVolume, &ProbeBatch),
    samples: &mut Image,
) {
    let (probes, extent) = (&volume.probes, ProbeKind::of(volume).face_texels);
    let (seen, cell_m) =
        (probes.bounds().grown(probes.reach_m()), (probes.size_m() / probes.cells().as_vec3()).min_element());
    let origin = seen.center();
    let frustum = Frustum {
        clip_from_offset: Mat4::from_translation(Vec3::Z * 0.5)
            * Mat4::from_scale(Vec3::new(1.0, 1.0, 0.5) / seen.half_size()),
        origin,
        lod_tolerance: Vec2::X * cell_m / (2 * extent) as f32 * context.settings.lod_tolerance_px(),
        culls: 1,
        keeps_near: 0,
        floor: f32::MIN,
        caster_bias: Vec3::ZERO,
        is_for_lamp: 0,
        layers: u32::MAX,
        dither: 0.0,
    };
    let list = context.casters(graph, frustum, InstanceRow::STATIC | InstanceRow::SWAYING);
    let lens = Camera::with_lens(
        Lens::Perspective { fov_degrees: 90.0 },
        cell_m * 0.01,
        2.0 * seen.half_size().length(),
    );
    let from_center = Viewpoint::new(lens.cube_face(origin, 0), UVec2::splat(256), 1.0, 1.0);
    let terrain = context.terrain.map(|terrain| terrain.seen_from(&from_center));

    let mut depth = graph.image("probe depth", DEPTH_FORMAT, samples.size());
    let mut task = graph.task("capture probes", Queue::Graphics);
    task.color(samples);
    task.depth(&mut depth);
    for (number, face) in batch.probes.clone().flat_map(|number| (0..6).map(move |face| (number, face))) {
        let cells = probes.cells();
        let cell = glam::UVec3::new(number, number / cells.x, number / (cells.x * cells.y)) % cells;
        let position = probes.transform.transform_point3((cell.as_vec3() + 0.5) / cells.as_vec3() - 0.5);
        let view = Viewpoint::new(lens.cube_face(position, face as usize), UVec2::splat(extent), 1.0, 1.0);
        task.tile(
            tile_corner(samples, extent, volume.first_tile + number) + UVec2::X * face * extent,
            view.size,
            true,
        );
        let params = CaptureParams {
            clip_from_offset: view.constants.clip_from_offset * Mat4::from_translation(origin - position),
            materials: task.read(&context.tables.materials),
            sway: Swaying::default(),
            probe: position - origin,
        };
        list.iter().for_each(|list| list.draw(&mut task, &params, context, pipeline));
        if let Some(terrain) = &terrain {
            terrain.shade(&mut task, TerrainPass::ProbeCapture, &view, Lights::default(), ShadingKey::NONE);
        }
    }
}

impl ProbeImages {
    /// Captures this frame's share of them. `None` if there are none.
    pub fn capture(
        graph: &mut RenderGraph,
        cache: &ProbeCache,
        view: &Viewpoint,
        context: &DrawContext,
        plan: &ProbeSchedule,
    ) -> Option<Self> {
        let mut images = [0, 1].map(|index| {
            let (kind, alike) =
                (&KINDS[index], || plan.volumes.iter().filter(|it| ProbeKind::index(it) == index));
            let count = alike().map(ProbeVolume::count).reduce(|sum, it| sum + it)?;
            let tiles = UVec2::new(count.min(kind.max_across) * 6, count.div_ceil(kind.max_across));
            let lattice = |it: &ProbeVolume| {
                it.corner + UVec2::new(it.probes.cells().x * it.probes.cells().y, 6 * it.probes.cells().z)
            };
            let light = match index {
                0 => ImageDesc::new(HDR_FORMAT, alike().map(lattice).fold(UVec2::ONE, UVec2::max)),
                _ => ImageDesc::new(HDR_FORMAT, UVec2::new(count, 1) * VolumeRow::CUBE_TEXELS)
                    .mips(VolumeRow::CUBE_MIPS),
            };
            let descs = [ImageDesc::new(SPECULAR_GBUFFER_FORMAT, tiles * kind.face_texels), light];
            let [samples, mut light] = [0, 1]
                .map(|it| graph.persistent(&cache.0[index][it], kind.names[it], descs[it], plan.version));
            if !light.filled
                && index == 0
                && plan.relights.iter().any(|it| plan.volumes[it.volume].is_diffuse())
            {
                // A filter may touch the texels between volumes, and even with no weight a NaN there would spread.
                graph.task("clear probes", Queue::Graphics).color(&mut light.resource);
            }
            Some([samples.resource, light.resource])
        });
        for (volume, batch) in plan.captures.iter().map(|batch| (&plan.volumes[batch.volume], batch)) {
            let [samples, _] = images[ProbeKind::index(volume)].as_mut()?;
            capture(graph, context, (volume, batch), samples);
        }
        (!plan.volumes.is_empty()).then(|| Self {
            images,
            rows: rows(plan, view.camera.position),
            diffuse_count: plan.volumes.iter().filter(|it| it.is_lit && it.is_diffuse()).count() as u32,
        })
    }
}
