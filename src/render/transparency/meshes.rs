//! Shades blended instances.

use glam::{Vec3, Vec4};

use crate::gpu::{Queue, RasterState};
use crate::gpu_scene::{BatchRow, Features, LobeRow, MaterialRow, feature_key};
use crate::graph::{Image, Read, RenderGraph, Task};
use crate::render::common::depth::{self, DepthParams};
use crate::render::common::mesh_draws::material_streams;
use crate::render::common::standard_material::{self, ForwardKey, ForwardParams};
use crate::render::common::{
    DrawContext, Frustum, LayerRow, LayerStyle, Lights, SceneColorMips, Shading, ShadingKey, ShadowKey,
    Swaying, TranslucentContext, ViewConstants, Viewpoint, VisibleMesh, VisibleMeshes,
};
use crate::settings::Transparency;
use crate::shader::{Permutation, PipelineKey, Program, gpu_struct, permutation};

/// A probe takes the place of `motion`, and `VisibleMeshes::draw` keeps instances with this value apart from the others.
const NO_PROBE: u32 = BatchRow::UNMOVED;

gpu_struct! {
    pub struct SurfaceParams {
        view: ViewConstants,
        materials: Read<MaterialRow>,
        light: Lights,
        lobes: Read<LobeRow>,
        sway: Swaying,
        harmonics: Read<Vec4>,
        scene_color: SceneColorMips,
        layer: LayerRow,
    }
}

feature_key! {
    /// Alpha is blended, so it is never tested.
    pub struct BlendedKey(Features::MACROS.difference(Features::ALPHA_MASK).difference(Features::STRANDS));
}
permutation! {
    pub struct SurfaceKey {
        material: BlendedKey,
        shading: ShadingKey,
        specular_aa: bool,
        fog: bool,
        fades: bool,
        style: LayerStyle,
        probe_lit: bool,
    }
}

const EVERYTHING: SurfaceKey = SurfaceKey::new(
    standard_material::EVERYTHING,
    true,
    LayerStyle { weighted: true, reduced: true, wide: true },
);

pub static SURFACE: Program<SurfaceParams, SurfaceKey> = Program::raster(
    "transparent/surface",
    "shading/forward/standard.vert",
    Some("transparency/surface.frag"),
    SurfaceKey::state,
)
.named(&[("everything", EVERYTHING)]);

impl SurfaceKey {
    const fn new(forward: ForwardKey, fades: bool, style: LayerStyle) -> Self {
        let ForwardKey { material, shading, specular_aa, fog, .. } = forward;
        Self {
            material: BlendedKey::new(material.features),
            shading,
            specular_aa,
            fog,
            fades,
            style,
            probe_lit: false,
        }
    }

    fn of(features: Features, shading: Shading, style: LayerStyle) -> Self {
        Self::new(standard_material::key(features, shading, true), features.contains(Features::FADES), style)
    }

    fn state(self) -> RasterState {
        let features = self.material.features;
        RasterState {
            streams: material_streams(features),
            topology: features.topology(),
            ..self.style.state()
        }
    }
}

pub fn pipeline(features: Features, shading: Shading, style: LayerStyle) -> PipelineKey {
    SURFACE.key(SurfaceKey::of(features, shading, style))
}

/// For one that a probe of harmonics lights. `None` if one cannot.
pub fn probe_lit_pipeline(features: Features, shading: Shading, style: LayerStyle) -> Option<PipelineKey> {
    let can = !features.intersects(Features::LOBES | Features::SOFT | Features::UNLIT);
    (can && shading.settings.blended_probe_m > 0.0).then(|| {
        let mut key = SurfaceKey { probe_lit: true, ..SurfaceKey::of(features, shading, style) };
        key.shading.light.shadows = ShadowKey::NONE;
        SURFACE.key(key)
    })
}

impl VisibleMeshes<'_> {
    /// Returns a sphere for each small one, whose number takes the place of its motion.
    pub(super) fn give_probes(&mut self, shading: Shading) -> Vec<Vec4> {
        let mut spheres = Vec::new();
        for VisibleMesh { bucket, batch, instance, .. } in &mut self.0 {
            let rows = instance.offset_from_mesh;
            let radius_m =
                Vec3::from(rows.map(|row| row.truncate().abs().dot(batch.half_size))).max_element();
            instance.motion = NO_PROBE;
            if radius_m <= shading.settings.blended_probe_m
                && batch.reach >= 0.0
                && probe_lit_pipeline(bucket.features, shading, LayerStyle::DIRECT).is_some()
            {
                instance.motion = spheres.len() as u32;
                spheres.push(Vec3::from(rows.map(|row| row.dot(batch.center.extend(1.0)))).extend(radius_m));
            }
        }
        spheres
    }

    /// Only where alpha reaches the material's cutoff, or `max_cutoff`.
    pub(super) fn draw_depth(
        &self,
        graph: &mut RenderGraph,
        name: &'static str,
        view: &Viewpoint,
        context: &DrawContext,
        max_cutoff: f32,
        depth: &mut Image,
    ) {
        if self.0.is_empty() {
            return;
        }
        let mut task = graph.task(name, Queue::Graphics);
        task.depth(depth);
        let params = DepthParams {
            max_cutoff,
            ..DepthParams::new(&mut task, context, &Frustum::of(view, context.settings))
        };
        self.draw(&mut task, &params, (context, false), |features, _| {
            depth::PREPASS.pipeline(features | Features::ALPHA_MASK)
        });
    }

    pub(super) fn shade(
        &self,
        task: &mut Task,
        stage: TranslucentContext,
        (style, layer): (LayerStyle, LayerRow),
        harmonics: Read<Vec4>,
    ) -> u64 {
        let (TranslucentContext { view, context, light, scene_color, .. }, shading) =
            (stage, stage.light.shading);
        let ForwardParams { view, materials, light, lobes, sway, scene_color } =
            standard_material::params(task, view, context, light, scene_color);
        let params = SurfaceParams { view, materials, light, lobes, sway, harmonics, scene_color, layer };
        self.draw(
            task,
            &params,
            (context, context.settings.transparency == Transparency::Sorted),
            |features, instance| {
                let probe_lit =
                    probe_lit_pipeline(features, shading, style).filter(|_| instance.motion != NO_PROBE);
                probe_lit.unwrap_or_else(|| pipeline(features, shading, style))
            },
        )
    }
}
