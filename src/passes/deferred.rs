//! The deferred path: a G-buffer, a pass that lights it into a diffuse and a specular image, and one that adds them up.
//!
//! The specular image is the picture itself, so emission and the surfaces that are drawn forward go straight to it.

use super::culling::{Culler, DrawList};
use super::forward::{self, ForwardKey, ForwardParams};
use super::lighting::{LightKey, Lighting, Lights, Shading, ShadingKey};
use super::terrain::pages::PageImages;
use super::terrain::surface::{self, Surface};
use super::viewpoint::ViewConstants;
use super::{HDR_FORMAT, Viewpoint};
use crate::gpu::{Blend, Format, Queue, RasterState};
use crate::graph::{Image, RenderGraph, Sampled, Task};
use crate::scene::Features;
use crate::settings::{Settings, ShadingPath};
use crate::shader::{PipelineKey, Program, gpu_struct};

pub(super) const ALBEDO_FORMAT: Format = Format::R8G8B8A8_SRGB;
/// See `deferred/gbuffer.glsl`.
pub(super) static FORMATS: [Format; 2] = [ALBEDO_FORMAT, Format::R32G32_UINT];
/// These need more than the G-buffer holds, or no light at all.
const UNFIT: Features = Features::LOBES.union(Features::PARALLAX).union(Features::UNLIT);

gpu_struct! {
    pub struct LightParams { light: Lights, view: ViewConstants, albedo: Sampled, words: Sampled, depth: Sampled }
}
gpu_struct! {
    pub struct ShadeParams { diffuse: Sampled, albedo: Sampled }
}

pub static STORE: Program<ForwardParams, ForwardKey> =
    Program::raster("deferred/standard", "forward/standard.vert", Some("deferred/standard.frag"), |key| {
        RasterState { more_colors: &FORMATS, ..forward::state(key) }
    })
    .named(&forward::NAMED);
pub static LIGHT: Program<LightParams, ShadingKey> =
    Program::raster("deferred/light", "fullscreen.vert", Some("deferred/light.frag"), |_| RasterState {
        more_colors: &[HDR_FORMAT],
        blend: Blend::Premultiplied,
        ..RasterState::fullscreen(HDR_FORMAT)
    });
pub static SHADE: Program<ShadeParams> =
    Program::raster("deferred/shade", "fullscreen.vert", Some("deferred/shade.frag"), |_| RasterState {
        blend: Blend::Add,
        ..RasterState::fullscreen(HDR_FORMAT)
    });

/// Whether a surface goes into the G-buffer.
pub fn takes(features: Features, settings: &Settings) -> bool {
    settings.path == ShadingPath::Deferred && features.is_opaque() && !features.intersects(UNFIT)
}

pub fn pipeline(features: Features, shading: Shading, prepassed: bool) -> PipelineKey {
    let key = forward::key(features, shading, prepassed);
    STORE.key(ForwardKey {
        shading: key.shading.for_gbuffer(),
        fog: false,
        cube_refraction: false,
        split: false,
        ..key
    })
}

/// For a G-buffer that holds surfaces of these features.
pub fn light_pipeline(features: Features, shading: Shading) -> PipelineKey {
    LIGHT.key(light_key(features, shading))
}

/// Water is already in the G-buffer.
fn light_key(features: Features, shading: Shading) -> ShadingKey {
    let key = shading.key(features & Features::SOFT);
    ShadingKey { light: LightKey { weather: false, wet: false, ..key.light }, ..key }
}

/// Diffuse light that is kept apart from the picture.
pub struct Diffuse {
    /// As a white surface would reflect it.
    pub light: Image,
    pub albedo: Image,
}

impl Diffuse {
    pub fn new(graph: &mut RenderGraph, view: &Viewpoint) -> Self {
        Self {
            light: graph.image("diffuse", HDR_FORMAT, view.size),
            albedo: graph.image("albedo", ALBEDO_FORMAT, view.size),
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
        (culler, lists): (&Culler, &[DrawList]),
        (ground, pages): (Option<&Surface>, Option<&PageImages>),
        light: Lighting,
        depth: &mut Image,
        color: &mut Image,
    ) -> Self {
        let takes = |features| takes(features, culler.settings);
        let buckets = culler.scene.lists.states.iter().map(|it| it.features).filter(|&it| takes(it));
        let features = buckets.chain(ground.map(|it| it.ground.features)).collect();
        let mut it = Self {
            diffuse: Diffuse::new(graph, view),
            words: graph.image("g-buffer", FORMATS[1], view.size),
            features,
        };

        let mut task = graph.task("g-buffer", Queue::Graphics);
        [color, &mut it.diffuse.albedo, &mut it.words].into_iter().for_each(|image| task.color(image));
        culler.use_depth(&mut task, depth);
        let params = params(&mut task, view, culler, light);
        for list in lists {
            list.draw(&mut task, &params, culler, |features| {
                takes(features).then(|| pipeline(features, light.shading, culler.prepasses))
            });
        }
        if let Some(ground) = ground {
            let shading = light.shading.key(ground.ground.features).for_gbuffer();
            ground.shade_in(&mut task, &surface::STORE, view, pages, (params.light, shading));
        }
        it
    }

    pub fn light(
        mut self,
        graph: &mut RenderGraph,
        view: &Viewpoint,
        light: Lighting,
        depth: &Image,
        color: &mut Image,
    ) -> Diffuse {
        let mut task = graph.task("deferred light", Queue::Graphics);
        task.color(color);
        task.color(&mut self.diffuse.light);
        let params = LightParams {
            light: light.bind(&mut task),
            view: view.constants,
            albedo: task.fetch(&self.diffuse.albedo),
            words: task.fetch(&self.words),
            depth: task.fetch(depth),
        };
        task.fullscreen(LIGHT.with(light_key(self.features, light.shading)), params);
        self.diffuse
    }
}

/// Without any light, so that the G-buffer waits for none.
fn params(task: &mut Task, view: &Viewpoint, culler: &Culler, light: Lighting) -> ForwardParams {
    ForwardParams {
        view: view.constants,
        materials: task.read(&culler.tables.materials),
        light: light.bind_coats(task),
        lobes: task.read(&culler.tables.lobes),
        sway: culler.swaying(task, view.camera.position),
        backdrop: Default::default(),
    }
}
