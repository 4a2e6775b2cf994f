//! Spawns and moves all particles in one dispatch.

use std::sync::Arc;

use glam::{UVec2, UVec3, Vec3};

use crate::asset::FrameRow;
use crate::gpu::Queue;
use crate::gpu_scene::{EmitterRow, GpuScene, MaterialRow, TypeRow};
use crate::graph::{Buffer, Cached, Image, Persistent, Read, Readback, RenderGraph, Sampled, Task, Write};
use crate::render::common::tables::Tables;
use crate::render::common::{DrawContext, ViewConstants, Viewpoint};
use crate::settings::Settings;
use crate::shader::{Program, gpu_struct, permutation};

/// The clock of eddies wraps, to keep its precision. They repeat with it.
const CLOCK_PERIOD_S: f64 = 200.0 * std::f64::consts::TAU;

gpu_struct! {
    pub plain struct Particle {
        position: Vec3,
        /// The fraction of its life that has passed, plus 1, and negative if it rests. At 0 it is dead.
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
        persists: u32,
        depth: Sampled,
    }
}
gpu_struct! {
    pub struct TrimParams { types: Read<TypeRow>, materials: Read<MaterialRow>, packed_frames: Read<FrameRow>, trims: Write<FrameRow> }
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
}

pub static UPDATE: Program<UpdateParams, UpdateKey> =
    Program::compute("particles/update", "particles/update.comp", [64, 1, 1]);
pub static TRIM: Program<TrimParams> = Program::compute("particles/trim", "particles/trim.comp", [64, 1, 1]);

/// Owns the particles from frame to frame.
#[derive(Default)]
pub struct ParticleCache {
    particles: Persistent<Buffer<Particle>>,
    trims: Persistent<Buffer<FrameRow>>,
}

/// All particles, with this frame's tables. Until they are simulated they are as the last frame left them.
pub struct ParticlePool {
    cache: Arc<ParticleCache>,
    particles: Buffer<Particle>,
    emitters: Buffer<EmitterRow>,
    types: Buffer<TypeRow>,
    slot_count: u32,
    /// Otherwise the buffer is new.
    pub persists: bool,
    /// The bounds of each flipbook's frames, once they have been simulated.
    trims: Option<Buffer<FrameRow>>,
    /// If one has been asked for.
    pub copy: Option<Readback<Particle>>,
}

fn filled<T: bytemuck::Pod>(graph: &mut RenderGraph, name: &'static str, rows: &[T]) -> Buffer<T> {
    let mut buffer = graph.buffer(name, rows.len().next_power_of_two());
    graph.task("update particle tables", Queue::Graphics).fill(&mut buffer, rows);
    buffer
}

impl ParticlePool {
    /// `None` if none is alive.
    pub fn new(
        graph: &mut RenderGraph,
        cache: Arc<ParticleCache>,
        scene: &GpuScene,
        settings: &Settings,
    ) -> Option<Self> {
        let all = Some(&scene.particles).filter(|_| scene.shows(crate::gpu_scene::Kinds::PARTICLES))?;
        let slot_count = all.live_emitters.last().map(|last| last.row.first_slot + last.row.slot_count)?;
        let emitters = filled(
            graph,
            "emitters",
            &Vec::from_iter(all.live_emitters.iter().map(|live_emitter| live_emitter.row)),
        );
        let types = filled(graph, "particle types", &all.type_rows);
        // A buffer of another size starts afresh, which shows in the trails of emitters that move. So it has few sizes.
        let len = 1 << slot_count.max(1 << 14).next_power_of_two().ilog2().next_multiple_of(2);
        let Cached { resource: particles, filled: persists } =
            graph.persistent(&cache.particles, "particles", len.min(settings.most_particles as usize), 0);
        Some(Self { cache, particles, emitters, types, slot_count, persists, trims: None, copy: None })
    }

    /// Those of some emitters, by their numbers, in that order. Also returns how many they are.
    pub fn list(
        &self,
        task: &mut Task,
        scene: &GpuScene,
        tables: &Tables,
        live_emitters: impl Iterator<Item = u32>,
    ) -> (Listed, u32) {
        let mut cards = 0;
        let firsts = Vec::from_iter(live_emitters.map(|number| {
            let count = scene.particles.live_emitters[number as usize].row.slot_count;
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

    /// Only the first view that calls it moves them, and they collide with its depth. Returns the bounds of the flipbooks' frames.
    pub fn simulate(
        &mut self,
        graph: &mut RenderGraph,
        view: &Viewpoint,
        context: &DrawContext,
        depth: &Image,
    ) -> Buffer<FrameRow> {
        if let Some(trims) = &self.trims {
            return trims.clone();
        }
        let (all, slot_count) = (&context.scene.particles, self.slot_count);
        let (mut copy, readback) =
            all.is_read.then(|| graph.readback("particle copy", slot_count as usize)).unzip();
        let collides = context.settings.particle_collisions;
        // Depth that two queues read may lose its compression. With `gi` it has already.
        let queue = if collides && !context.settings.gi { Queue::Graphics } else { Queue::Compute };
        let mut task = graph.task("move particles", queue);
        let params = UpdateParams {
            view: view.constants,
            particles: task.write(&mut self.particles),
            copy: copy.as_mut().map(|it| task.write(it)).unwrap_or_default(),
            emitters: task.read(&self.emitters),
            types: task.read(&self.types),
            materials: task.read(&context.tables.materials),
            emitter_count: all.live_emitters.len() as u32,
            slot_count,
            time_s: all.time_s.rem_euclid(CLOCK_PERIOD_S) as f32,
            step_s: (all.time_s - all.simulated_s).max(0.0) as f32,
            persists: self.persists.into(),
            depth: if collides { task.fetch(depth) } else { Sampled::default() },
        };
        task.dispatch(
            UPDATE.with(UpdateKey { collides, copies: all.is_read }),
            params,
            UVec3::new(slot_count, 1, 1),
        );

        let frames = all.type_rows.len() as u32 * TypeRow::MAX_FRAMES;
        let Cached { resource: mut trims, filled } = graph.persistent(
            &self.cache.trims,
            "flipbook bounds",
            frames as usize,
            all.type_revision + context.scene.looks,
        );
        if !filled {
            let mut task = graph.task("trim flipbooks", Queue::Graphics);
            let params = TrimParams {
                types: task.read(&self.types),
                materials: task.read(&context.tables.materials),
                packed_frames: task.upload(&all.packed_frames),
                trims: task.write(&mut trims),
            };
            task.dispatch(&TRIM, params, UVec3::new(frames, 1, 1));
        }

        self.copy = readback;
        self.trims.insert(trims).clone()
    }
}

/// From the readback: each one's position, its velocity and whether it rests.
#[cfg(feature = "internals")]
pub fn living(all: &[Particle]) -> Vec<(Vec3, Vec3, bool)> {
    let velocity = |it: &Particle| {
        glam::Vec4::from(bytemuck::cast::<_, [half::f16; 4]>(it.motion).map(f32::from)).truncate()
    };
    all.iter().filter(|it| it.age != 0.0).map(|it| (it.position, velocity(it), it.age < 0.0)).collect()
}
