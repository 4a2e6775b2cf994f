//! Particles: one dispatch spawns and moves them all, and a draw makes cards of those of many emitters.

use glam::{UVec2, UVec3, Vec3, Vec4};

use super::culling::Culler;
use super::lighting::{Lights, Shading};
use super::motion::{self, Past};
use super::tables::Tables;
use super::transparent::{LayerRow, Stage, Style};
use super::viewpoint::ViewConstants;
use super::{DEPTH_FORMAT, Viewpoint, depth, harmonics};
use crate::Settings;
use crate::gpu::{Depth, Queue, RasterState};
use crate::graph::{Buffer, Cached, Image, Persistent, Read, Readback, RenderGraph, Sampled, Task, Write};
use crate::scene::{EmitterRow, Features, MaterialRow, Scene, Swarm, TypeRow};
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

/// The clock of eddies wraps, to keep its precision. They repeat with it.
const CLOCK_PERIOD_S: f64 = 200.0 * std::f64::consts::TAU;

gpu_struct! {
    pub plain struct Particle {
        position: Vec3,
        /// The share of its life that has passed, plus 1, and negative if it rests. At 0 it is dead.
        age: f32,
        /// Its velocity, and one over its life, as half floats.
        motion: UVec2,
        /// Its upward way in its card's plane, whose length is its size; its brightness; and its type. Each is a byte.
        look: u32,
    }
}
const _: () = assert!(size_of::<Particle>() == 28);

gpu_struct! {
    pub struct UpdateParams {
        view: ViewConstants,
        particles: Write<Particle>,
        copy: Write<Particle>,
        emitters: Read<EmitterRow>,
        types: Read<TypeRow>,
        materials: Read<MaterialRow>,
        emitter_count: u32,
        slot_count: u32,
        time_s: f32,
        step_s: f32,
        /// 0 if the buffer is new.
        is_kept: u32,
        depth: Sampled,
    }
}
gpu_struct! {
    pub struct TrimParams { types: Read<TypeRow>, materials: Read<MaterialRow>, trims: Write<Vec4> }
}
gpu_struct! {
    pub struct CardParams {
        view: ViewConstants,
        light: Lights,
        all: Listed,
        trims: Read<Vec4>,
        harmonics: Read<Vec4>,
        layer: LayerRow,
    }
}
gpu_struct! {
    pub struct MotionParams { view: ViewConstants, all: Listed, trims: Read<Vec4>, past: Past, color: Sampled, elapsed_s: f32 }
}
gpu_struct! {
    /// What `particles/listed.glsl` reads.
    #[derive(Default)]
    pub struct Listed {
        particles: Read<Particle>,
        emitters: Read<EmitterRow>,
        types: Read<TypeRow>,
        materials: Read<MaterialRow>,
        /// For each emitter of the draw, its first card and its row.
        firsts: Read<UVec2>,
        count: u32,
        padding: u32,
    }
}

permutation! {
    pub struct UpdateKey { collides: bool, copies: bool }
    pub struct CardKey { style: Style, fog: bool, probes: bool, fades: bool }
}

pub static UPDATE: Program<UpdateParams, UpdateKey> =
    Program::compute("particles/update", "particles/update.comp", [64, 1, 1]);
pub static TRIM: Program<TrimParams> = Program::compute("particles/trim", "particles/trim.comp", [64, 1, 1]);
pub static CARDS: Program<CardParams, CardKey> =
    Program::raster("particles/cards", "particles/card.vert", Some("particles/card.frag"), |key| {
        key.style.state()
    });

pub static MOTION: Program<MotionParams> =
    Program::raster("particles/motion", "particles/motion.vert", Some("particles/motion.frag"), |_| {
        RasterState { color: Some(motion::FORMAT), ..depth::state(&[], Depth::Test, DEPTH_FORMAT) }
    });

/// Owns the particles from frame to frame.
#[derive(Default)]
pub struct ParticleCache {
    particles: Persistent<Buffer<Particle>>,
    trims: Persistent<Buffer<Vec4>>,
}

/// The particles as the last frame left them, with this frame's tables.
#[derive(Clone)]
pub struct Store {
    particles: Buffer<Particle>,
    emitters: Buffer<EmitterRow>,
    types: Buffer<TypeRow>,
    slot_count: u32,
    /// Otherwise the buffer is new.
    pub is_kept: bool,
}

/// The particles, as they are in this frame.
#[derive(Clone)]
pub struct Stepped {
    store: Store,
    trims: Buffer<Vec4>,
    /// Two probes for each emitter, if any is lit.
    harmonics: Option<Buffer<Vec4>>,
}

fn filled<T: bytemuck::Pod>(graph: &mut RenderGraph, name: &'static str, rows: &[T]) -> Buffer<T> {
    let mut buffer = graph.buffer(name, rows.len().next_power_of_two());
    graph.task("update particle tables", Queue::Graphics).fill(&mut buffer, rows);
    buffer
}

impl Store {
    /// `None` if none is alive.
    pub fn new(
        graph: &mut RenderGraph,
        cache: &ParticleCache,
        scene: &Scene,
        settings: &Settings,
    ) -> Option<Self> {
        let all = &scene.particles;
        let slot_count = all.swarms.last().map(|last| last.row.first_slot + last.row.slot_count)?;
        let emitters = filled(graph, "emitters", &Vec::from_iter(all.swarms.iter().map(|swarm| swarm.row)));
        let types = filled(graph, "particle types", &all.type_rows);
        // A buffer of another size starts afresh, which shows in the trails of emitters that move. So it has few sizes.
        let len = 1 << slot_count.max(1 << 14).next_power_of_two().ilog2().next_multiple_of(2);
        let Cached { resource: particles, filled: is_kept } =
            graph.persistent(&cache.particles, "particles", len.min(settings.most_particles as usize), 0);
        Some(Self { particles, emitters, types, slot_count, is_kept })
    }

    /// Those of some emitters, by their numbers, in that order. Also returns how many they are.
    pub fn list(
        &self,
        task: &mut Task,
        scene: &Scene,
        tables: &Tables,
        swarms: impl Iterator<Item = u32>,
    ) -> (Listed, u32) {
        let mut cards = 0;
        let firsts = Vec::from_iter(swarms.map(|number| {
            let count = scene.particles.swarms[number as usize].row.slot_count;
            cards += count;
            UVec2::new(cards - count, number)
        }));
        let listed = Listed {
            particles: task.read(&self.particles),
            emitters: task.read(&self.emitters),
            types: task.read(&self.types),
            materials: task.read(&tables.materials),
            firsts: task.upload(&firsts),
            count: firsts.len() as u32,
            padding: 0,
        };
        (listed, cards)
    }
}

impl Stepped {
    /// They collide with the depth of one view. Also returns a copy of them, if one has been asked for.
    pub fn new(
        graph: &mut RenderGraph,
        cache: &ParticleCache,
        Stage { view, culler, .. }: Stage,
        store: Store,
        depth: &Image,
    ) -> (Self, Option<Readback<Particle>>) {
        let (all, Store { mut particles, emitters, types, slot_count, is_kept }) =
            (&culler.scene.particles, store);
        let (mut copy, readback) =
            all.is_read.then(|| graph.readback("particle copy", slot_count as usize)).unzip();
        let (mut task, collides) =
            (graph.task("move particles", Queue::Graphics), culler.settings.particle_collisions);
        let params = UpdateParams {
            view: view.constants,
            particles: task.write(&mut particles),
            copy: copy.as_mut().map(|it| task.write(it)).unwrap_or_default(),
            emitters: task.read(&emitters),
            types: task.read(&types),
            materials: task.read(&culler.tables.materials),
            emitter_count: all.swarms.len() as u32,
            slot_count,
            time_s: all.time_s.rem_euclid(CLOCK_PERIOD_S) as f32,
            step_s: (all.time_s - all.stepped_s).max(0.0) as f32,
            is_kept: is_kept.into(),
            depth: if collides { task.fetch(depth) } else { Sampled::default() },
        };
        task.dispatch(
            UPDATE.with(UpdateKey { collides, copies: all.is_read }),
            params,
            UVec3::new(slot_count, 1, 1),
        );

        let frames = all.type_rows.len() as u32 * TypeRow::MOST_FRAMES;
        let Cached { resource: mut trims, filled } = graph.persistent(
            &cache.trims,
            "flipbook bounds",
            frames as usize,
            all.type_revision + culler.scene.looks,
        );
        if !filled {
            let mut task = graph.task("trim flipbooks", Queue::Graphics);
            let params = TrimParams {
                types: task.read(&types),
                materials: task.read(&culler.tables.materials),
                trims: task.write(&mut trims),
            };
            task.dispatch(&TRIM, params, UVec3::new(frames, 1, 1));
        }

        let store = Store { particles, emitters, types, slot_count, is_kept };
        (Self { store, trims, harmonics: None }, readback)
    }

    /// With their light, for one view.
    pub fn lit(&self, graph: &mut RenderGraph, Stage { view, culler, light, .. }: Stage) -> Self {
        let all = &culler.scene.particles;
        let harmonics = all.type_rows.iter().any(|kind| kind.is_lit != 0).then(|| {
            let spheres = all
                .swarms
                .iter()
                .flat_map(|swarm| swarm.probes)
                .map(|it| it - view.camera.position.extend(0.0));
            harmonics::gather(graph, view, light, &Vec::from_iter(spheres))
        });
        Self { harmonics, ..self.clone() }
    }

    /// Those of some emitters, by their numbers, in that order. Returns the number of triangles.
    pub fn draw(
        &self,
        task: &mut Task,
        stage: Stage,
        (style, layer): (Style, LayerRow),
        swarms: impl Iterator<Item = u32>,
    ) -> u64 {
        let Stage { view, culler, light, .. } = stage;
        let (all, cards) = self.store.list(task, culler.scene, culler.tables, swarms);
        let params = CardParams {
            view: view.constants,
            light: light.bind(task),
            all,
            trims: task.read(&self.trims),
            harmonics: self.harmonics.as_ref().map(|it| task.read(it)).unwrap_or_default(),
            layer,
        };
        task.generate(CARDS.with(CardKey::new(light.shading, style)), params, 6 * cards);
        2 * u64::from(cards)
    }

    /// `before` is the last picture's view, and `color` this one's light.
    pub fn draw_motion(
        &self,
        graph: &mut RenderGraph,
        views @ [view, _]: [&Viewpoint; 2],
        Culler { scene, tables, .. }: &Culler,
        [color, depth]: [&Image; 2],
        motion: &mut Image,
    ) {
        let (mut task, sight) = (graph.task("motion of particles", Queue::Graphics), view.sight());
        task.color(motion);
        task.depth_test(depth);
        let seen = (0..).zip(&scene.particles.swarms).filter(|(_, it)| it.shows && sight.sees(it.bounds));
        let (all, cards) = self.store.list(&mut task, scene, tables, seen.map(|it| it.0));
        let params = MotionParams {
            view: view.constants,
            all,
            trims: task.read(&self.trims),
            past: Past::new(views),
            color: task.fetch(color),
            elapsed_s: (scene.particles.time_s - scene.shown_at_s) as f32,
        };
        task.generate(&MOTION, params, 6 * cards);
    }
}

impl CardKey {
    fn new(shading: Shading, style: Style) -> Self {
        Self { style, fog: shading.has_fog, probes: shading.has_probes, fades: shading.settings.fades }
    }
}

/// All that a frame may come to need for these, so that none is skipped when one comes into view.
pub fn pipelines(swarms: &[Swarm], shading: Shading) -> Vec<PipelineKey> {
    let mut kinds = Vec::from_iter(
        swarms
            .iter()
            .map(|it| it.features & (Features::ADDITIVE | Features::HALF_SIZE | Features::QUARTER_SIZE)),
    );
    kinds.sort_unstable();
    kinds.dedup();
    let styles = kinds.into_iter().flat_map(|features| Style::all_for(features, shading.settings));
    let marks = swarms.iter().any(|it| it.marks).then(|| super::influence::MARKS.base());
    let motion = (!swarms.is_empty() && shading.settings.needs_motion()).then(|| MOTION.base());
    styles
        .flat_map(|style| style.pipelines().into_iter().chain([CARDS.key(CardKey::new(shading, style))]))
        .chain(marks)
        .chain(motion)
        .collect()
}

/// From the readback: each one's position, its velocity and whether it rests.
#[cfg(feature = "internals")]
pub fn living(all: &[Particle]) -> Vec<(Vec3, Vec3, bool)> {
    let velocity =
        |it: &Particle| Vec4::from(bytemuck::cast::<_, [half::f16; 4]>(it.motion).map(f32::from)).truncate();
    all.iter().filter(|it| it.age != 0.0).map(|it| (it.position, velocity(it), it.age < 0.0)).collect()
}
