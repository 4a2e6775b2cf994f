//! The terrain's mesh: its depth, its shadow and its shading.

use std::hash::BuildHasher;

use glam::{Mat4, UVec2, UVec4, Vec2, Vec3, Vec3Swizzles};

use super::pages::{PageImages, PageLookup};
use super::{StackRows, clutter};
use crate::asset::{Bounds, PATCH_CELLS, Ramp};
use crate::gpu::{Depth, Format, Queue, RasterState, VertexStream, vk};
use crate::graph::{Call, Draw, Faces, INSTANCE_BINDING, Image, Read, RenderGraph, Task};
use crate::passes::culling::Frustum;
use crate::passes::influence::{Influence, InfluenceMap};
use crate::passes::lighting::{Lighting, Lights, ShadingKey};
use crate::passes::reflections::MIRROR_FORMAT;
use crate::passes::surfaces::{POSITIONS, input};
use crate::passes::sway::When;
use crate::passes::viewpoint::ViewConstants;
use crate::passes::{DEPTH_FORMAT, HDR_FORMAT, Viewpoint, deferred, depth, shadow};
use crate::scene::terrain::{Area, Ground, Land, LandRow, Patch, Strokes, patches};
use crate::scene::{Breeze, Sight, TypeRow};
use crate::settings::{Settings, TerrainDebug};
use crate::shader::{GpuType, PipelineKey, Program, gpu_struct, permutation};

/// Shading takes its normals from the full height map, so only outlines show a patch's error.
const TOLERANCE: f32 = 2.0;

gpu_struct! {
    pub struct MeshParams { clip_from_offset: Mat4, origin: Vec3, land: LandRow }
    const PATCH_CELLS: u32 = PATCH_CELLS;
}
gpu_struct! {
    pub struct DepthParams { mesh: MeshParams }
}
gpu_struct! {
    pub struct ShadeParams {
        light: Lights,
        /// The ramp of its iridescent paints.
        tints: Read<Vec3>,
        pages: PageLookup,
        stack: StackRows,
        view: ViewConstants,
        mesh: MeshParams,
        influence: InfluenceMap,
    }
    const TERRAIN_PRESS_M: f32 = TypeRow::DEEPEST_PRESS_M;
    const TERRAIN_TINTS: u32 = Ramp::STEPS as u32;
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct PatchInstance {
    /// Its first sample, its level and its coarser sides.
    patch: [u32; 4],
    strokes: UVec2,
}

static STREAMS: [VertexStream; 2] = [
    VertexStream {
        binding: INSTANCE_BINDING,
        stride: size_of::<PatchInstance>(),
        per_instance: true,
        attributes: &[
            input("uvec4 in_patch", Format::R32G32B32A32_UINT, 0),
            input("uvec2 in_strokes", Format::R32G32_UINT, 16),
        ],
    },
    POSITIONS,
];

permutation! {
    pub struct TerrainKey {
        shading: ShadingKey,
        /// From the layers, and not from the pages.
        direct: bool,
        show_pages: bool,
        show_mips: bool,
        extras: bool,
        pressed: bool,
    }
}

pub static DEPTH: Program<DepthParams> = Program::raster("terrain/depth", "terrain/depth.vert", None, |_| {
    depth::state(&STREAMS, Depth::Write, DEPTH_FORMAT)
});
pub static SHADOW: Program<DepthParams> =
    Program::raster("terrain/shadow", "terrain/depth.vert", None, |_| {
        depth::state(&STREAMS, Depth::Shadow, shadow::FORMAT)
    });
pub static SHADE: Program<ShadeParams, TerrainKey> =
    Program::raster("terrain/shade", "terrain/shade.vert", Some("terrain/shade.frag"), |_| RasterState {
        color: Some(HDR_FORMAT),
        ..depth::state(&STREAMS, Depth::Equal, DEPTH_FORMAT)
    });
pub static STORE: Program<ShadeParams, TerrainKey> =
    Program::raster("deferred/terrain", "terrain/shade.vert", Some("deferred/terrain.frag"), |_| {
        RasterState {
            color: Some(HDR_FORMAT),
            more_colors: &deferred::FORMATS,
            ..depth::state(&STREAMS, Depth::Equal, DEPTH_FORMAT)
        }
    });
pub static MIRRORS: Program<ShadeParams, TerrainKey> =
    Program::raster("reflections/terrain", "terrain/shade.vert", Some("reflections/terrain.frag"), |_| {
        RasterState { color: Some(MIRROR_FORMAT), ..depth::state(&STREAMS, Depth::Equal, DEPTH_FORMAT) }
    });

pub static CAPTURE: Program<ShadeParams, TerrainKey> =
    Program::raster("probes/terrain", "terrain/shade.vert", Some("probes/terrain.frag"), |_| RasterState {
        color: Some(MIRROR_FORMAT),
        ..depth::state(&STREAMS, Depth::Write, DEPTH_FORMAT)
    });

/// The terrain as one view has it. Its shadow uses the very same patches, so it cannot shadow itself wrongly.
pub struct Surface<'a> {
    pub ground: &'a Ground,
    pub land: &'a Land,
    pub view: &'a Viewpoint,
    pub settings: &'a Settings,
    /// Now and in the last picture.
    pub breezes: [Breeze; 2],
    pub influence: Option<&'a Influence>,
    /// Nearest first.
    patches: Vec<Patch>,
}

impl<'a> Surface<'a> {
    pub fn new(ground: &'a Ground, view: &'a Viewpoint, settings: &'a Settings) -> Option<Self> {
        let (land, sight) = (ground.land.as_ref()?, view.sight());
        // Out of view, a patch is only a caster.
        let slack = |bounds| if sight.sees(bounds) { 1.0 } else { 4.0 };
        let mut patches = patches(land.heights(), land.row.corner, |bounds| {
            sight.finest_m(bounds) * settings.lod_tolerance_px() * TOLERANCE * slack(bounds)
        });
        patches.sort_by_cached_key(|patch| patch.bounds.distance(sight.eye).to_bits());
        Some(Self { ground, land, view, settings, breezes: Default::default(), influence: None, patches })
    }

    /// With wind in its grass, and with marks on it.
    pub fn stirred(self, breezes: [Breeze; 2], influence: Option<&'a Influence>) -> Self {
        Self { breezes, influence, ..self }
    }

    /// The box around the ground and its clutter, as far as `reach_m` from the eye.
    pub fn bounds_within(&self, reach_m: f32) -> Bounds {
        let bounds = self.land.bounds(Area::around(self.view.camera.position.xz(), reach_m * 2.0));
        bounds.map_or(Bounds::EMPTY, |Bounds { min, max }| Bounds {
            min,
            max: max + Vec3::Y * self.ground.clutter_height_m,
        })
    }

    /// Changes whenever its shadow, or that of its clutter, may have.
    pub fn stamp(&self) -> u64 {
        let mesh: Vec<_> = self.patches.iter().map(|patch| (patch.first_sample, patch.level)).collect();
        let clutter = (!self.ground.clutter_batches.is_empty())
            .then(|| (clutter::eye(self.view).as_ivec3(), self.settings.clutter_density.to_bits()));
        rustc_hash::FxBuildHasher.hash_one((mesh, clutter, self.ground.revision))
    }

    /// Returns the number of triangles.
    pub fn draw_depth(&self, graph: &mut RenderGraph, depth: &mut Image) -> u64 {
        let mut task = graph.task("terrain depth", Queue::Graphics);
        task.depth(depth);
        let params =
            DepthParams { mesh: self.mesh(self.view.constants.clip_from_offset, self.view.camera.position) };
        self.draw(&mut task, DEPTH.base(), &params, self.instances(self.view.sight(), None))
    }

    pub fn cast(&self, task: &mut Task, program: &'static Program<DepthParams>, frustum: &Frustum) {
        let params = DepthParams { mesh: self.mesh(frustum.clip_from_offset, frustum.origin) };
        let sight = Sight::new(frustum.clip_from_offset, frustum.origin, Vec2::ZERO, frustum.keeps_near != 0);
        self.draw(task, program.base(), &params, self.instances(sight, None));
    }

    /// From the pages, or without them from the layers.
    pub fn shade(
        &self,
        graph: &mut RenderGraph,
        (name, program): (&'static str, &'static Program<ShadeParams, TerrainKey>),
        pages: Option<&PageImages>,
        light: Lighting,
        depth: &Image,
        color: &mut Image,
    ) {
        let mut task = graph.task(name, Queue::Graphics);
        task.color(color);
        task.depth_test(depth);
        let lights = (light.bind(&mut task), light.shading.key(self.ground.features));
        self.shade_in(&mut task, program, self.view, pages, lights);
    }

    /// The same patches from any view, within a task. The light comes with its macros.
    pub fn shade_in(
        &self,
        task: &mut Task,
        program: &'static Program<ShadeParams, TerrainKey>,
        view: &Viewpoint,
        pages: Option<&PageImages>,
        (light, shading): (Lights, ShadingKey),
    ) {
        let Self { land, settings, .. } = *self;
        let mut strokes = pages.is_none().then(Strokes::default);
        let instances = self.instances(view.sight(), strokes.as_mut());
        let params = ShadeParams {
            light,
            pages: pages
                .map(|pages| pages.bind(task, view, land, settings))
                .unwrap_or(PageLookup { anisotropy: settings.anisotropy as f32, ..Default::default() }),
            stack: strokes.map(|strokes| StackRows::upload(task, &strokes)).unwrap_or_default(),
            influence: Influence::bind(self.influence, When::Now, |it| task.sample(it)),
            tints: task.upload(self.ground.tints.as_ref().map_or(&[Vec3::ZERO; Ramp::STEPS], |it| &*it.0)),
            view: view.constants,
            mesh: self.mesh(view.constants.clip_from_offset, view.camera.position),
        };
        let shows = |view| pages.is_some() && settings.terrain_debug == view;
        let key = TerrainKey {
            shading,
            direct: pages.is_none(),
            show_pages: shows(TerrainDebug::Pages),
            show_mips: shows(TerrainDebug::Mips),
            extras: self.ground.has_extras,
            pressed: self.influence.is_some(),
        };
        self.draw(task, program.key(key), &params, instances);
    }

    fn mesh(&self, clip_from_offset: Mat4, origin: Vec3) -> MeshParams {
        MeshParams { clip_from_offset, origin, land: self.land.row }
    }

    fn instances(&self, sight: Sight, mut strokes: Option<&mut Strokes>) -> Vec<PatchInstance> {
        let instance = |patch: &Patch| {
            let area = Area { low: patch.bounds.min.xz(), high: patch.bounds.max.xz() }
                .grown(sight.finest_m(patch.bounds) * 4.0);
            let gather = |strokes| {
                self.ground.stack.gather(self.land, area, Some(self.land.filtered_relief(area)), strokes)
            };
            let strokes = strokes.as_deref_mut().map(gather).unwrap_or_default().into();
            PatchInstance {
                patch: UVec4::from((patch.first_sample, patch.level, patch.coarser_sides)).into(),
                strokes,
            }
        };
        self.patches.iter().filter(|patch| sight.sees(patch.bounds)).map(instance).collect()
    }

    /// Patches with strokes get a draw each, since the textures of one draw must be the same throughout.
    fn draw(
        &self,
        task: &mut Task,
        key: PipelineKey,
        params: &impl GpuType,
        instances: Vec<PatchInstance>,
    ) -> u64 {
        let ((geometry, whole), pipeline) = (self.land.patch, task.pipeline(key));
        let (faces, mut first_instance) = (Faces { cull: vk::CullModeFlags::BACK, mirrored: false }, 0);
        let draws = instances.chunk_by(|one, other| one.strokes == other.strokes).map(|run| {
            let arguments =
                vk::DrawIndexedIndirectCommand { first_instance, instance_count: run.len() as u32, ..whole };
            first_instance += arguments.instance_count;
            Draw { pipeline, geometry, faces, call: Call::Direct(arguments) }
        });
        let draws = draws.collect();
        task.draw(params, &instances, draws);
        instances.len() as u64 * u64::from(whole.index_count / 3)
    }
}
