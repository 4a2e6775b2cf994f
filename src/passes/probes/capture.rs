//! Draws what probes see: not its light, but what it takes to light it again.

use glam::{Mat4, UVec2, Vec2, Vec3};

use super::{Kind, tile_corner};
use crate::asset::{Camera, Lens};
use crate::gpu::{Depth, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph};
use crate::passes::culling::{Culler, Frustum};
use crate::passes::depth::MaskedKey;
use crate::passes::lighting::{Lights, ShadingKey};
use crate::passes::reflections::MIRROR_FORMAT;
use crate::passes::surfaces::material_streams;
use crate::passes::sway::Swaying;
use crate::passes::terrain::pages::PageImages;
use crate::passes::terrain::surface::{self, Surface};
use crate::passes::{DEPTH_FORMAT, Viewpoint, depth};
use crate::scene::{Features, InstanceRow, MaterialRow};
use crate::shader::{Permutation, PipelineKey, Program, gpu_struct};
use crate::stream::{ProbeBatch, ProbeVolume};

gpu_struct! {
    pub struct CaptureParams { clip_from_offset: Mat4, materials: Read<MaterialRow>, sway: Swaying, probe: Vec3 }
}

pub static CAPTURE: Program<CaptureParams, MaskedKey> =
    Program::raster("probes/capture", "probes/capture.vert", Some("probes/capture.frag"), |key| {
        RasterState {
            color: Some(MIRROR_FORMAT),
            ..depth::state(material_streams(key.features), Depth::Write, DEPTH_FORMAT)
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
    culler: &Culler,
    pages: Option<&PageImages>,
    (volume, batch): (&ProbeVolume, &ProbeBatch),
    samples: &mut Image,
) {
    let (probes, edge) = (&volume.probes, Kind::of(volume).face_texels);
    let (seen, cell_m) =
        (probes.bounds().grown(probes.reach_m()), (probes.size_m() / probes.cells().as_vec3()).min_element());
    let origin = seen.center();
    let frustum = Frustum {
        clip_from_offset: Mat4::from_translation(Vec3::Z * 0.5)
            * Mat4::from_scale(Vec3::new(1.0, 1.0, 0.5) / seen.half_size()),
        origin,
        lod_tolerance: Vec2::X * cell_m / (2 * edge) as f32 * culler.settings.lod_tolerance_px(),
        culls: 1,
        keeps_near: 0,
        floor: f32::MIN,
        retreat: Vec3::ZERO,
        dither: 0.0,
    };
    let list = culler.casters(graph, frustum, InstanceRow::STILL | InstanceRow::SWAYING);
    let lens = Camera::with_lens(
        Lens::Perspective { fov_degrees: 90.0 },
        cell_m * 0.01,
        2.0 * seen.half_size().length(),
    );
    let from_middle = Viewpoint::new(lens.cube_face(origin, 0), UVec2::splat(256), 1.0, 1.0);
    let ground = Surface::new(&culler.scene.ground, &from_middle, culler.settings);

    let mut depth = graph.image("probe depth", DEPTH_FORMAT, samples.size());
    let mut task = graph.task("capture probes", Queue::Graphics);
    task.color(samples);
    task.depth(&mut depth);
    for (number, face) in batch.probes.clone().flat_map(|number| (0..6).map(move |face| (number, face))) {
        let cells = probes.cells();
        let cell = glam::UVec3::new(number, number / cells.x, number / (cells.x * cells.y)) % cells;
        let position = probes.transform.transform_point3((cell.as_vec3() + 0.5) / cells.as_vec3() - 0.5);
        let view = Viewpoint::new(lens.cube_face(position, face as usize), UVec2::splat(edge), 1.0, 1.0);
        task.tile(
            tile_corner(samples, edge, volume.first_tile + number) + UVec2::X * face * edge,
            view.size,
            true,
        );
        let params = CaptureParams {
            clip_from_offset: view.constants.clip_from_offset * Mat4::from_translation(origin - position),
            materials: task.read(&culler.tables.materials),
            sway: Swaying::default(),
            probe: position - origin,
        };
        list.iter().for_each(|list| list.draw(&mut task, &params, culler, pipeline));
        ground.iter().for_each(|ground| {
            ground.shade_in(&mut task, &surface::CAPTURE, &view, pages, (Lights::default(), ShadingKey::NONE))
        });
    }
}
