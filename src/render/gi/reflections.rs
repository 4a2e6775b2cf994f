//! Reflections of the scene in glossy surfaces.
//!
//! Shading leaves each pixel's glossiest lobe in the specular G-buffer. With `ssr` a ray first marches through the depth buffer, and with
//! `gi.reflections` it goes through the world where that has no answer. What it finds takes the place of the light that shading gave the lobe.

use glam::{IVec2, UVec2, Vec2};

use super::radiance_cache::{CacheTable, RadianceCache};
use super::rays::{RayKey, Rays};
use crate::gpu::{Blend, Queue, RasterState};
use crate::gpu_scene::Features;
use crate::graph::{Image, RenderGraph, Sampled, Stored, Task};
use crate::render::common::{
    HDR_FORMAT, Lighting, Lights, SceneColor, SceneColorMips, SceneTextures, ViewConstants, ViewContext,
};
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

gpu_struct! {
    pub struct Screen {
        specular: Sampled,
        depth: Sampled,
        depth_per_pixel: Vec2,
        /// The pixels from one ray to the next.
        stride: i32,
        roughest: f32,
    }
}
gpu_struct! {
    pub struct TraceParams { view: ViewConstants, screen: Screen, scene_color: SceneColorMips, target: Stored, size: UVec2, steps: f32, turn: u32 }
}
gpu_struct! {
    pub struct WorldParams {
        light: Lights,
        rays: Rays,
        cache: CacheTable,
        view: ViewConstants,
        screen: Screen,
        /// What the screen has answered, if it was asked.
        hits: Sampled,
        has_hits: u32,
        target: Stored,
        size: UVec2,
        /// How wide a mirror's ray is for each metre.
        spread: f32,
        turn: u32,
    }
}
gpu_struct! {
    pub struct BlurParams { screen: Screen, hits: Sampled, target: Stored, axis: IVec2 }
}
gpu_struct! {
    pub struct ResolveParams { light: Lights, view: ViewConstants, screen: Screen, hits: Sampled }
}

permutation! {
    pub struct ResolveKey { world: bool, fog: bool }
}

pub static TRACE: Program<TraceParams> =
    Program::compute("reflections/trace", "gi/reflections/trace.comp", [8, 8, 1]);
pub static WORLD: Program<WorldParams, RayKey> =
    Program::compute("reflections/world", "gi/reflections/world.comp", [8, 8, 1]);
pub static BLUR: Program<BlurParams> =
    Program::compute("reflections/smooth", "gi/reflections/blur.comp", [8, 8, 1]);
pub static RESOLVE: Program<ResolveParams, ResolveKey> = Program::raster(
    "reflections/resolve",
    "common/fullscreen.vert",
    Some("gi/reflections/resolve.frag"),
    |_| RasterState { blend: Blend::Add, ..RasterState::fullscreen(HDR_FORMAT) },
);

/// The reflections of one view.
#[derive(Clone, Copy)]
pub struct Reflections<'a> {
    pub view: &'a ViewContext<'a>,
    pub light: Lighting<'a>,
    /// Without it, only the screen is traced.
    pub cache: Option<&'a RadianceCache<'a>>,
}

impl Reflections<'_> {
    /// For opaque surfaces, before they are fogged.
    pub fn add_to_opaque(self, graph: &mut RenderGraph, textures: &mut SceneTextures) {
        let ViewContext { scene, settings, .. } = *self.view;
        graph.prewarm(self.pipelines().into_iter().filter(|_| settings.reflects()));
        let has_puddles = settings.wetness
            && scene
                .atmosphere
                .weather
                .is_some_and(|weather| weather.at(scene.animation.time_s).puddles > 0.0);
        let has_terrain =
            scene.terrain.exists() && (scene.terrain.features.contains(Features::GLOSSY) || has_puddles);
        if has_terrain || scene.lists.seen().any(|it| it.contains(Features::GLOSSY) && it.is_opaque()) {
            self.add(graph, textures, false);
        }
    }

    /// For glass and water, once they have made a specular G-buffer of their own.
    pub fn add_to_glass(self, graph: &mut RenderGraph, textures: &mut SceneTextures) {
        if self.view.scene.lists.seen().any(|it| it.contains(Features::GLOSSY) && it.is_glass()) {
            self.add(graph, textures, self.light.shading.has_fog);
        }
    }

    fn pipelines(&self) -> Vec<PipelineKey> {
        let resolves = [false, self.light.shading.has_fog]
            .map(|fog| RESOLVE.key(ResolveKey { world: self.cache.is_some(), fog }));
        let world = self.cache.map(|cache| WORLD.key(cache.tracer.key));
        let screen = self.view.settings.ssr.then(|| TRACE.base());
        screen.into_iter().chain(world).chain([BLUR.base()]).chain(resolves).collect()
    }

    fn add(self, graph: &mut RenderGraph, textures: &mut SceneTextures, fog: bool) {
        let (Self { view, light, cache }, Some(specular)) = (self, &textures.specular) else { return };
        let (settings, depth, color) = (view.settings, &textures.depth, &mut textures.color);
        let stride = 1 + u32::from(settings.ssr_half_size);
        let screen = |task: &mut Task| Screen {
            specular: task.fetch(specular),
            depth: task.fetch(depth),
            depth_per_pixel: view.depth_per_pixel(),
            stride: stride as i32,
            roughest: settings.ssr_roughness,
        };
        let size = view.size.map(|extent| extent.div_ceil(stride));
        let image = |graph: &mut RenderGraph| -> Image { graph.image("reflections", HDR_FORMAT, size) };
        let on_screen = settings.ssr.then(|| {
            let (scene_color, mut hits) = (SceneColor::new(graph, view, (color, None), depth), image(graph));
            let mut task = graph.task("reflection rays", Queue::Graphics);
            let params = TraceParams {
                view: view.constants,
                screen: screen(&mut task),
                scene_color: scene_color.bind(&mut task),
                target: task.store(&mut hits),
                size,
                steps: view.samples_per_frame(settings.ssr_steps) as f32,
                turn: view.sample,
            };
            task.dispatch(&TRACE, params, size.extend(1));
            hits
        });

        let in_world = cache.map(|cache| {
            let mut target = image(graph);
            cache.tracer.task(graph, "world reflection rays", Queue::Graphics, |task, rays| {
                let params = WorldParams {
                    light: light.bind_indirect_and_sources(task),
                    rays,
                    cache: cache.bind(task),
                    view: view.constants,
                    screen: screen(task),
                    hits: task.fetch(on_screen.as_ref().unwrap_or(depth)),
                    has_hits: on_screen.is_some().into(),
                    target: task.store(&mut target),
                    size,
                    spread: 2.0 * view.pixel_m().y * stride as f32,
                    turn: view.sample,
                };
                task.dispatch(WORLD.with(cache.tracer.key), params, size.extend(1));
            });
            target
        });
        let Some(mut hits) = in_world.or(on_screen) else { return };

        for axis in IVec2::AXES {
            let mut target = image(graph);
            let mut task = graph.task("reflection filter", Queue::Graphics);
            let params = BlurParams {
                screen: screen(&mut task),
                hits: task.fetch(&hits),
                target: task.store(&mut target),
                axis,
            };
            task.dispatch(&BLUR, params, size.extend(1));
            hits = target;
        }

        let mut task = graph.task("reflections", Queue::Graphics);
        task.color(color);
        let params = ResolveParams {
            light: light.bind_indirect_and_sources(&mut task),
            view: view.constants,
            screen: screen(&mut task),
            hits: task.fetch(&hits),
        };
        task.fullscreen(RESOLVE.with(ResolveKey { world: cache.is_some(), fog }), params);
    }
}
