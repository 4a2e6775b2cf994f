//! Draws the particles of many emitters as cards, and their velocity.

use glam::Vec4;

use super::simulation::{Listed, ParticlePool};
use super::{fog, influence};
use crate::asset::FrameRow;
use crate::gpu::{Blend, Depth, Queue, RasterState};
use crate::gpu_scene::{Features, LiveEmitter};
use crate::graph::{Buffer, Image, Read, RenderGraph, Sampled, Task};
use crate::render::common::tables::Tables;
use crate::render::common::{
    BlendedParticles, DEPTH_FORMAT, DrawContext, LayerRow, LayerStyle, Lighting, Lights, Reprojection,
    SceneTextures, Shading, TranslucentContext, VELOCITY_FORMAT, ViewConstants, ViewContext, Viewpoint,
    depth_state, harmonics,
};
use crate::settings::Settings;
use crate::shader::{CustomShader, PipelineKey, Program, gpu_struct, permutation};

/// These choose a particle's layer.
const DECISIVE: Features =
    Features::union_of(&[Features::ADDITIVE, Features::HALF_SIZE, Features::QUARTER_SIZE]);

gpu_struct! {
    pub struct CardParams {
        view: ViewConstants,
        light: Lights,
        all: Listed,
        trims: Read<FrameRow>,
        harmonics: Read<Vec4>,
        layer: LayerRow,
        /// The number of the draw's custom shader.
        custom: u32,
        padding: u32,
    }
}
gpu_struct! {
    pub struct MotionParams { view: ViewConstants, all: Listed, trims: Read<FrameRow>, past: Reprojection, color: Sampled, elapsed_s: f32 }
}
permutation! {
    pub struct CardKey { style: LayerStyle, fog: bool, probes: bool, fades: bool, custom: bool, shader: Option<CustomShader> }
}

pub static CARDS: Program<CardParams, CardKey> =
    Program::raster("particles/cards", "particles/card.vert", Some("particles/card.frag"), |key| {
        key.style.state()
    });

pub static MOTION: Program<MotionParams> =
    Program::raster("particles/motion", "particles/motion.vert", Some("particles/motion.frag"), |_| {
        RasterState {
            color: Some(VELOCITY_FORMAT),
            blend: Blend::Premultiplied,
            ..depth_state(&[], Depth::Test, DEPTH_FORMAT)
        }
    });

/// The particles as one view draws them.
pub struct LitParticles<'a> {
    pool: &'a ParticlePool,
    trims: Buffer<FrameRow>,
    /// Two probes for each emitter, if any is lit.
    harmonics: Option<Buffer<Vec4>>,
}

impl<'a> LitParticles<'a> {
    pub fn new(
        graph: &mut RenderGraph,
        view: &Viewpoint,
        context: &DrawContext,
        pool: &'a mut ParticlePool,
        light: Lighting,
        depth: &Image,
    ) -> Self {
        let (all, trims) = (&context.scene.particles, pool.simulate(graph, view, context, depth));
        let harmonics = all.type_rows.iter().any(|kind| kind.is_lit != 0).then(|| {
            let spheres = all.live_emitters.iter().flat_map(|live_emitter| live_emitter.probes);
            let offsets = spheres.map(|sphere| sphere - view.camera.position.extend(0.0));
            harmonics::gather(graph, view, light, &Vec::from_iter(offsets))
        });
        Self { pool, trims, harmonics }
    }

    /// A card gives a pixel its velocity if it gives most of its light, so this follows shading.
    pub fn add_velocity(
        &self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        tables: &Tables,
        textures: &mut SceneTextures,
    ) {
        let (Some(velocity), Some(previous)) = (&mut textures.velocity, view.velocity_origin()) else {
            return;
        };
        let (mut task, scene, sight) =
            (graph.task("particle velocity", Queue::Graphics), view.scene, view.sight());
        task.color(velocity);
        task.depth_test(&textures.depth);
        let seen = (0..)
            .zip(&scene.particles.live_emitters)
            .filter(|(_, live_emitter)| live_emitter.shows && sight.sees(live_emitter.bounds));
        let (all, cards) = self.pool.list(&mut task, scene, tables, seen.map(|(number, _)| number));
        let params = MotionParams {
            view: view.constants,
            all,
            trims: task.read(&self.trims),
            past: Reprojection::new([view, previous]),
            color: task.fetch(&textures.color),
            elapsed_s: (scene.particles.time_s - scene.shown_at_s) as f32,
        };
        task.generate_clipped(&MOTION, params, 6 * cards);
    }
}

impl BlendedParticles for LitParticles<'_> {
    fn draw(
        &self,
        task: &mut Task,
        translucent: TranslucentContext,
        style: LayerStyle,
        layer: LayerRow,
        emitters: &[u32],
    ) -> u64 {
        let TranslucentContext { view, context, light, .. } = translucent;
        let features = |number: &u32| context.scene.particles.live_emitters[*number as usize].features;
        let runs =
            emitters.chunk_by(|one, other| features(one).custom_shader() == features(other).custom_shader());
        let mut draw = |run: &[u32]| {
            let key = CardKey::new(light.shading, style, features(&run[0]));
            let (all, cards) = self.pool.list(task, context.scene, context.tables, run.iter().copied());
            let params = CardParams {
                view: view.constants,
                light: light.bind(task),
                all,
                trims: task.read(&self.trims),
                harmonics: self.harmonics.as_ref().map(|harmonics| task.read(harmonics)).unwrap_or_default(),
                layer,
                custom: key.shader.map_or(0, |it| it.0.get().into()),
                padding: 0,
            };
            task.generate_clipped(CARDS.with(key), params, 6 * cards);
            2 * u64::from(cards)
        };
        runs.map(&mut draw).sum()
    }
}

impl CardKey {
    fn new(shading: Shading, style: LayerStyle, features: Features) -> Self {
        let shader = features.custom_shader();
        Self {
            custom: shader.is_some(),
            shader,
            style,
            fog: shading.has_fog,
            probes: shading.has_probes,
            fades: shading.settings.fades,
        }
    }
}

/// The layers that they may be drawn to.
pub fn styles(live_emitters: &[LiveEmitter], settings: &Settings) -> Vec<LayerStyle> {
    let mut kinds = Vec::from_iter(live_emitters.iter().map(|live_emitter| live_emitter.features & DECISIVE));
    kinds.sort_unstable();
    kinds.dedup();
    kinds.into_iter().flat_map(|features| LayerStyle::all_for(features, settings)).collect()
}

/// All that a frame may come to need for these, so that none is skipped when one comes into view.
pub fn pipelines(live_emitters: &[LiveEmitter], shading: Shading) -> Vec<PipelineKey> {
    let mut kinds =
        Vec::from_iter(live_emitters.iter().map(|it| it.features.among(DECISIVE | Features::CUSTOM)));
    kinds.sort_unstable();
    kinds.dedup();
    let cards = kinds.into_iter().flat_map(|features| {
        let styles = LayerStyle::all_for(features, shading.settings).into_iter();
        styles.map(move |style| CARDS.key(CardKey::new(shading, style, features)))
    });
    let marks = live_emitters.iter().any(|live_emitter| live_emitter.marks).then(|| influence::MARKS.base());
    let velocity = (!live_emitters.is_empty() && shading.settings.needs_motion()).then(|| MOTION.base());
    let fog = live_emitters.iter().any(|live_emitter| live_emitter.fogs).then(|| fog::BALLS.base());
    cards.chain(marks).chain(fog).chain(velocity).collect()
}
