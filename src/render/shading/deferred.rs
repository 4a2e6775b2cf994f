//! The deferred path: a G-buffer, a pass that lights it into a diffuse and a specular image, and one that adds them up.
//!
//! The specular image is the picture itself, so emission and the surfaces that are drawn forward go straight to it.

use crate::gpu::{Blend, Queue, RasterState};
use crate::gpu_scene::Features;
use crate::graph::{Image, Read, RenderGraph, Sampled, Task};
use crate::render::common::standard_material::{self, ForwardKey, ForwardParams, is_deferred};
use crate::render::common::{
    ALBEDO_FORMAT, DrawContext, DrawList, GBUFFER_FORMATS, HDR_FORMAT, LightKey, Lighting, Lights,
    SKINS_FORMAT, SPECULAR_GBUFFER_FORMAT, SceneTextures, Shading, ShadingKey, TerrainMesh, TerrainPass,
    ViewConstants, Viewpoint,
};
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

gpu_struct! {
    pub struct LightParams { light: Lights, skin_rows: Read<u32>, view: ViewConstants, albedo: Sampled, words: Sampled, depth: Sampled }
}
gpu_struct! {
    pub struct ShadeParams { diffuse: Sampled, albedo: Sampled }
}

permutation! {
    /// The kind of pixel that a pass lights.
    pub enum PixelKind { Core, Anisotropy, Skin }
}
permutation! {
    /// One that `scatters` notes its skins, for their light to be spread.
    pub struct DeferredKey { shading: ShadingKey, kind: PixelKind, scatters: bool }
}

pub static STORE: Program<ForwardParams, ForwardKey> = Program::raster(
    "deferred/standard",
    "shading/forward/standard.vert",
    Some("shading/deferred/standard.frag"),
    |key| RasterState { more_colors: &GBUFFER_FORMATS, ..standard_material::state(key) },
)
.named(&standard_material::NAMED);
pub static LIGHT: Program<LightParams, DeferredKey> =
    Program::raster("deferred/light", "common/fullscreen.vert", Some("shading/deferred/light.frag"), |key| {
        RasterState {
            more_colors: if key.scatters {
                &[HDR_FORMAT, SKINS_FORMAT]
            } else if key.shading.specular_gbuffer {
                &[HDR_FORMAT, SPECULAR_GBUFFER_FORMAT]
            } else {
                &[HDR_FORMAT]
            },
            blend: Blend::Premultiplied,
            ..RasterState::fullscreen(HDR_FORMAT)
        }
    });
pub static SHADE: Program<ShadeParams> =
    Program::raster("deferred/shade", "common/fullscreen.vert", Some("shading/deferred/shade.frag"), |_| {
        RasterState { blend: Blend::Add, ..RasterState::fullscreen(HDR_FORMAT) }
    });

pub fn pipeline(features: Features, shading: Shading, prepassed: bool) -> PipelineKey {
    let key = standard_material::key(features, shading, prepassed);
    let mut shading = key.shading.for_gbuffer();
    // For the bulge that keeps a terminator smooth.
    shading.light.shadows.sun_shadow = key.shading.light.shadows.sun_shadow;
    STORE.key(ForwardKey { shading, fog: false, cube_refraction: false, split: false, ..key })
}

/// For a G-buffer that holds surfaces of these features.
pub fn light_pipelines(features: Features, shading: Shading) -> impl Iterator<Item = PipelineKey> {
    light_keys(features, shading).map(|key| LIGHT.key(key))
}

/// Water is already in the G-buffer.
fn light_keys(features: Features, shading: Shading) -> impl Iterator<Item = DeferredKey> {
    let kinds = [
        (PixelKind::Core, Features::empty()),
        (PixelKind::Anisotropy, Features::ANISOTROPY),
        (PixelKind::Skin, Features::SKIN),
    ];
    kinds.into_iter().filter(move |it| features.contains(it.1)).map(move |(kind, lobe)| {
        let (key, scatters) = (
            shading.key(features & Features::SOFT),
            standard_material::scatters_on_screen(lobe, shading.settings),
        );
        let light =
            LightKey { weather: false, wet: false, soft: key.light.soft && lobe.is_empty(), ..key.light };
        DeferredKey {
            shading: ShadingKey { light, specular_gbuffer: shading.settings.reflects() && !scatters, ..key },
            kind,
            scatters,
        }
    })
}

/// Diffuse light that is kept apart from the picture.
pub struct Diffuse {
    /// As a white surface would reflect it.
    pub light: Image,
    pub albedo: Image,
    /// For each pixel whose light is to be spread, one more than its material's row.
    pub skins: Option<Image>,
}

impl Diffuse {
    pub fn new(graph: &mut RenderGraph, view: &Viewpoint) -> Self {
        Self {
            light: graph.image("diffuse", HDR_FORMAT, view.size),
            albedo: graph.image("albedo", ALBEDO_FORMAT, view.size),
            skins: None,
        }
    }

    pub fn add_to(self, graph: &mut RenderGraph, color: &mut Image) {
        let mut task = graph.task("add diffuse light", Queue::Graphics);
        task.color(color);
        let params = ShadeParams { diffuse: task.fetch(&self.light), albedo: task.fetch(&self.albedo) };
        task.fullscreen(&SHADE, params);
    }
}

pub struct GBuffer {
    diffuse: Diffuse,
    words: Image,
    /// All that its surfaces have.
    features: Features,
}

impl GBuffer {
    pub fn draw(
        graph: &mut RenderGraph,
        view: &Viewpoint,
        context: &DrawContext,
        lists: &[DrawList],
        light: Lighting,
        SceneTextures { color, depth, .. }: &mut SceneTextures,
    ) -> Self {
        let takes = |features| is_deferred(features, context.settings);
        let buckets = context.scene.lists.seen().filter(|&it| takes(it));
        let terrain = context.terrain.filter(|it| takes(it.features()));
        let features = buckets.chain(terrain.map(TerrainMesh::features)).collect();
        let mut it = Self {
            diffuse: Diffuse::new(graph, view),
            words: graph.image("g-buffer", GBUFFER_FORMATS[1], view.size),
            features,
        };

        let mut task = graph.task("g-buffer", Queue::Graphics);
        [color, &mut it.diffuse.albedo, &mut it.words].into_iter().for_each(|image| task.color(image));
        context.use_depth(&mut task, depth);
        let params = params(&mut task, view, context, light);
        for list in lists {
            list.draw(&mut task, &params, context, |features| {
                takes(features).then(|| pipeline(features, light.shading, context.has_prepass()))
            });
        }
        if let Some(terrain) = terrain {
            let key = light.shading.key(terrain.features()).for_gbuffer();
            terrain.shade(&mut task, TerrainPass::GBuffer, view, params.light, key);
        }
        it
    }

    pub fn light(
        mut self,
        graph: &mut RenderGraph,
        view: &Viewpoint,
        light: Lighting,
        SceneTextures { color, depth, specular, .. }: &mut SceneTextures,
    ) -> Diffuse {
        for key in light_keys(self.features, light.shading) {
            let Diffuse { light: diffuse, albedo, skins } = &mut self.diffuse;
            let third = match key.scatters {
                true => Some(skins.insert(graph.image("skins", SKINS_FORMAT, view.size))),
                false => specular.as_mut(),
            };
            let mut task = graph.task("deferred light", Queue::Graphics);
            [&mut *color, diffuse].into_iter().chain(third).for_each(|image| task.color(image));
            let params = LightParams {
                light: light.bind(&mut task),
                skin_rows: task.upload(&light.scene.materials.skin_rows),
                view: view.constants,
                albedo: task.fetch(albedo),
                words: task.fetch(&self.words),
                depth: task.fetch(depth),
            };
            task.fullscreen(LIGHT.with(key), params);
        }
        self.diffuse
    }
}

/// Without any light, so that the G-buffer waits for none.
fn params(task: &mut Task, view: &Viewpoint, context: &DrawContext, light: Lighting) -> ForwardParams {
    ForwardParams {
        view: view.constants,
        materials: task.read(&context.tables.materials),
        light: light.bind_decals_and_wetness(task),
        lobes: task.read(&context.tables.lobes),
        sway: context.swaying(task, view.camera.position),
        scene_color: Default::default(),
    }
}
