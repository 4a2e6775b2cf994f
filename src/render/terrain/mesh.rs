//! The terrain's mesh: its depth, its shadow and its shading.

use std::hash::BuildHasher;

use glam::{Mat4, UVec2, UVec4, Vec2, Vec3, Vec3Swizzles};

use super::pages::{PageImages, PageLookup};
use super::stack::StackRows;
use crate::asset::{Bounds, PATCH_CELLS, Ramp};
use crate::gpu::{Depth, Format, RasterState, VertexStream, vk};
use crate::gpu_scene::terrain::{GpuTerrain, Patch, Strokes, TerrainRow, TerrainState, patches};
use crate::gpu_scene::{Features, Sight, TypeRow, WindConstants};
use crate::graph::{Call, Draw, Faces, INSTANCE_BINDING, Read, Task};
use crate::render::common::mesh_draws::{POSITIONS, input};
use crate::render::common::standard_material::LentKey;
use crate::render::common::{
    DEPTH_FORMAT, Frustum, GBUFFER_FORMATS, HDR_FORMAT, Influence, InfluenceMap, Lights, SHADOW_FORMAT,
    SPECULAR_GBUFFER_FORMAT, ShadingKey, TerrainMesh, TerrainPass, ViewConstants, ViewContext, Viewpoint,
    When, depth_state,
};
use crate::settings::{Settings, TerrainDebug};
use crate::shader::{GpuType, PipelineKey, Program, gpu_struct, permutation};
use crate::world::terrain::Area;

/// Shading takes its normals from the full height map, so only outlines show a patch's error.
const TOLERANCE: f32 = 2.0;

gpu_struct! {
    pub struct MeshParams { clip_from_offset: Mat4, origin: Vec3, heightfield: TerrainRow }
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
        /// The rows of the paints that lend their lobes.
        lenders: UVec4,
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
        lobes: LentKey,
        lobe_weights: bool,
    }
}

pub static DEPTH: Program<DepthParams> = Program::raster("terrain/depth", "terrain/depth.vert", None, |_| {
    depth_state(&STREAMS, Depth::Write, DEPTH_FORMAT)
});
pub static SHADOW: Program<DepthParams> =
    Program::raster("terrain/shadow", "terrain/depth.vert", None, |_| {
        depth_state(&STREAMS, Depth::Shadow, SHADOW_FORMAT)
    });
pub static SHADE: Program<ShadeParams, TerrainKey> =
    Program::raster("terrain/shade", "terrain/shade.vert", Some("terrain/shade.frag"), |key| RasterState {
        color: Some(HDR_FORMAT),
        more_colors: if key.shading.specular_gbuffer { &[SPECULAR_GBUFFER_FORMAT] } else { &[] },
        ..depth_state(&STREAMS, Depth::Equal, DEPTH_FORMAT)
    });
pub static STORE: Program<ShadeParams, TerrainKey> =
    Program::raster("deferred/terrain", "terrain/shade.vert", Some("shading/deferred/terrain.frag"), |_| {
        RasterState {
            color: Some(HDR_FORMAT),
            more_colors: &GBUFFER_FORMATS,
            ..depth_state(&STREAMS, Depth::Equal, DEPTH_FORMAT)
        }
    });
pub static CAPTURE: Program<ShadeParams, TerrainKey> =
    Program::raster("probes/terrain", "terrain/shade.vert", Some("gi/probes/terrain.frag"), |_| {
        RasterState {
            color: Some(SPECULAR_GBUFFER_FORMAT),
            ..depth_state(&STREAMS, Depth::Write, DEPTH_FORMAT)
        }
    });

/// The terrain as one view has it. Its shadow uses the very same patches, so it cannot shadow itself wrongly.
pub struct TerrainView<'a> {
    pub terrain: &'a TerrainState,
    pub heightfield: &'a GpuTerrain,
    pub view: Viewpoint,
    pub settings: &'a Settings,
    /// Without them it is shaded from its layers.
    pub pages: Option<&'a PageImages>,
    /// Now and in the last picture.
    pub winds: [WindConstants; 2],
    pub influence: Option<Influence>,
    features: Features,
    lenders: UVec4,
    /// Nearest first.
    patches: Vec<Patch>,
}

impl<'a> TerrainView<'a> {
    /// With no wind in its grass, and no footprints.
    pub fn new(view: &ViewContext<'a>, pages: Option<&'a PageImages>) -> Option<Self> {
        let ViewContext { scene, settings, viewpoint, .. } = *view;
        let (terrain, heightfield) = (&scene.terrain, scene.terrain.heightfield.as_ref()?);
        let patches = choose_patches(heightfield, view, settings);
        Some(Self {
            terrain,
            heightfield,
            view: *viewpoint,
            settings,
            pages,
            winds: Default::default(),
            influence: None,
            features: terrain.features.of_ground(scene.shown.decals, Features::disabled_by(settings)),
            lenders: std::array::from_fn(|slot| {
                terrain.lenders.get(slot).map_or(0, |&it| scene.materials.get(it).row)
            })
            .into(),
            patches,
        })
    }

    pub fn with_wind(self, winds: [WindConstants; 2], influence: Option<Influence>) -> Self {
        Self { winds, influence, ..self }
    }
}

impl TerrainMesh for TerrainView<'_> {
    fn features(&self) -> Features {
        self.features
    }

    fn bounds_within(&self, reach_m: f32) -> Bounds {
        let bounds = self.heightfield.bounds(Area::around(self.view.camera.position.xz(), reach_m * 2.0));
        bounds.map_or(Bounds::EMPTY, |Bounds { min, max }| Bounds {
            min,
            max: max + Vec3::Y * self.terrain.clutter_height_m,
        })
    }

    fn version(&self) -> u64 {
        let mesh: Vec<_> = self.patches.iter().map(|patch| (patch.first_sample, patch.level)).collect();
        let clutter = (!self.terrain.clutter_batches.is_empty())
            .then(|| (clutter_eye(&self.view).as_ivec3(), self.settings.clutter_density.to_bits()));
        rustc_hash::FxBuildHasher.hash_one((mesh, clutter, self.terrain.revision))
    }

    fn seen_from(&self, view: &Viewpoint) -> Box<dyn TerrainMesh + '_> {
        let patches = choose_patches(self.heightfield, view, self.settings);
        Box::new(TerrainView { view: *view, influence: None, patches, ..*self })
    }

    fn draw_depth(&self, task: &mut Task, frustum: &Frustum, format: Format) -> u64 {
        let program = if format == SHADOW_FORMAT { &SHADOW } else { &DEPTH };
        let params = DepthParams { mesh: self.mesh(frustum.clip_from_offset, frustum.origin) };
        let sight = Sight::new(frustum.clip_from_offset, frustum.origin, Vec2::ZERO, frustum.keeps_near != 0);
        self.draw(task, program.base(), &params, self.instances(sight, None))
    }

    fn shade(
        &self,
        task: &mut Task,
        pass: TerrainPass,
        view: &Viewpoint,
        light: Lights,
        shading: ShadingKey,
    ) {
        let Self { heightfield, settings, pages, .. } = *self;
        let mut strokes = pages.is_none().then(Strokes::default);
        let instances = self.instances(view.sight(), strokes.as_mut());
        let params = ShadeParams {
            light,
            pages: pages
                .map(|pages| pages.bind(task, view, heightfield, settings))
                .unwrap_or(PageLookup { anisotropy: settings.anisotropy as f32, ..Default::default() }),
            stack: strokes.map(|strokes| StackRows::upload(task, &strokes)).unwrap_or_default(),
            influence: Influence::bind(self.influence.as_ref(), When::Now, |image| task.sample(image)),
            tints: task
                .upload(self.terrain.tints.as_ref().map_or(&[Vec3::ZERO; Ramp::STEPS], |ramp| &*ramp.0)),
            lenders: self.lenders,
            view: view.constants,
            mesh: self.mesh(view.constants.clip_from_offset, view.camera.position),
        };
        let shows = |view| pages.is_some() && settings.terrain_debug == view;
        let lobes = if matches!(pass, TerrainPass::Forward) {
            LentKey::new(self.features).features
        } else {
            Features::empty()
        };
        let key = TerrainKey {
            shading,
            direct: pages.is_none(),
            show_pages: shows(TerrainDebug::Pages),
            show_mips: shows(TerrainDebug::Mips),
            extras: self.terrain.has_extras,
            pressed: self.influence.is_some(),
            lobes: LentKey::new(lobes),
            lobe_weights: !lobes.is_empty() && self.terrain.has_lobes(),
        };
        let program = match pass {
            TerrainPass::Forward => &SHADE,
            TerrainPass::GBuffer => &STORE,
            TerrainPass::ProbeCapture => &CAPTURE,
        };
        self.draw(task, program.key(key), &params, instances);
    }
}

fn choose_patches(heightfield: &GpuTerrain, view: &Viewpoint, settings: &Settings) -> Vec<Patch> {
    let sight = view.sight();
    // Out of view, a patch is only a caster.
    let slack = |bounds| if sight.sees(bounds) { 1.0 } else { 4.0 };
    let mut patches = patches(heightfield.heights(), heightfield.row.corner, |bounds| {
        sight.finest_m(bounds) * settings.lod_tolerance_px() * TOLERANCE * slack(bounds)
    });
    patches.sort_by_cached_key(|patch| patch.bounds.distance(sight.eye).to_bits());
    patches
}

impl TerrainView<'_> {
    fn mesh(&self, clip_from_offset: Mat4, origin: Vec3) -> MeshParams {
        MeshParams { clip_from_offset, origin, heightfield: self.heightfield.row }
    }

    fn instances(&self, sight: Sight, mut strokes: Option<&mut Strokes>) -> Vec<PatchInstance> {
        let instance = |patch: &Patch| {
            let area = Area { low: patch.bounds.min.xz(), high: patch.bounds.max.xz() }
                .grown(sight.finest_m(patch.bounds) * 4.0);
            let gather = |strokes| {
                self.terrain.stack.gather(
                    self.heightfield,
                    area,
                    Some(self.heightfield.filtered_relief(area)),
                    strokes,
                )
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
        let key = task.clipped(key);
        let ((geometry, whole), pipeline) = (self.heightfield.patch, task.pipeline(key));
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

/// In whole metres, so that a camera that hardly moves keeps its shadow map.
pub(super) fn clutter_eye(view: &Viewpoint) -> Vec3 {
    view.camera.position.round()
}
