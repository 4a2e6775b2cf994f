//! The radiance cache: the light that falls on surfaces anywhere in the world, but for the sun's own.
//!
//! It is a hash table of cells, each a cube and one of six ways to face. Cubes grow with the distance from the eye. A cell is made when a ray hits
//! it, keeps one such hit as its point, and traces rays from there, which read the cache in turn. So every round adds a bounce, no point
//! is ever inside a wall, and what no light can reach the view from costs nothing. A cell whose rays find a surface that runs through its own
//! cube is cut along that, and the far side becomes a cell of its own: that keeps light from passing walls that are thinner than a cube.
//!
//! Rays only read the table and file claims, and later passes apply those by a rule that knows no order. So pictures repeat.

use glam::{UVec3, Vec2, Vec3};

use super::rays::{RayKey, RayTracer, Rays};
use crate::gpu::Queue;
use crate::graph::{Buffer, Memo, Persistent, Read, RenderGraph, Task, Write};
use crate::render::common::{Lighting, Lights, ViewConstants, Viewpoint};
use crate::settings::Settings;
use crate::shader::{Program, gpu_struct};

/// So many cubes span the picture's height, at any distance.
const CELLS_ACROSS: f32 = 10.0;
/// The updates that a cell's mean holds: of light from its sources, and of what other cells have handed on. The second is a mean already, and
/// its lag would add up over the bounces.
const MAX_UPDATES: Vec2 = Vec2::new(8.0, 2.0);
const GROUP: u32 = 64;
const MAX_OTHER_EYES: usize = 4;

gpu_struct! {
    pub plain struct CacheCell {
        /// The mean radiance that its surface sees, with that of local lights.
        nits: Vec3,
        /// The part of that which no other cell has handed on.
        first_nits: Vec3,
        updates: f32,
        point: Vec3,
        /// Its normal and its level.
        orientation: u32,
        /// A plane within its cube, or 0.
        cut: u32,
        /// The rounds until it is freed.
        life: u32,
    }
}
gpu_struct! {
    pub plain struct CacheSample {
        nits: Vec3,
        /// The luminance of that which another cell has handed on.
        cached: f32,
        /// Of what it has hit, or 0.
        normal: u32,
        /// Of the hit over the cell's point, along that normal.
        height_m: f32,
        distance_m: f32,
    }
}
gpu_struct! {
    pub plain struct CacheHit { point: Vec3, orientation: u32, key: u32 }
}
gpu_struct! {
    pub struct CacheTable {
        /// 0 for a free slot.
        keys: Read<u32>,
        cells: Read<CacheCell>,
        eye: Vec3,
        ahead: Vec3,
        /// At distance `d`, a cube is about `x + y * d` metres wide.
        size_m: Vec2,
        slot_count: u32,
        /// Cubes are as small around the eyes of other views.
        other_count: u32,
        other_eyes: [Vec3; MAX_OTHER_EYES],
    }
    const BUCKET_SLOTS: u32 = 4;
    const CELL_RAYS: u32 = 4;
    const GROUP_CELLS: u32 = GROUP / Self::CELL_RAYS;
    /// A list's words are the workgroups that trace it, and then its length.
    const LISTED_COUNT: u32 = 3;
}
gpu_struct! {
    /// See `gi/cache/claim.glsl`.
    #[derive(Default)]
    pub struct Claims { greatest: Write<u32>, hits: Write<CacheHit>, shift: u32, padding: u32 }
}
gpu_struct! {
    pub struct SelectParams { cache: CacheTable, live_count: Read<u32>, work: Write<u32>, listed: Write<u32>, cell_budget: f32, round: u32 }
}
gpu_struct! {
    pub struct TraceParams {
        light: Lights,
        rays: Rays,
        cache: CacheTable,
        claims: Claims,
        work: Read<u32>,
        listed: Read<u32>,
        samples: Write<CacheSample>,
        view: ViewConstants,
        round: u32,
    }
}
gpu_struct! {
    pub struct BlendParams { cache: CacheTable, cells: Write<CacheCell>, work: Read<u32>, listed: Read<u32>, samples: Read<CacheSample>, max_updates: Vec2 }
}
gpu_struct! {
    pub struct AdoptParams { claims: Claims, keys: Write<u32>, cells: Write<CacheCell>, live_count: Write<u32>, aging: u32 }
}

pub static SELECT: Program<SelectParams> =
    Program::compute("gi/cache/select", "gi/cache/select.comp", [GROUP, 1, 1]);
pub static TRACE: Program<TraceParams, RayKey> =
    Program::compute("gi/cache/trace", "gi/cache/trace.comp", [GROUP, 1, 1]);
pub static LAMPS: Program<TraceParams, RayKey> =
    Program::compute("gi/cache/lamps", "gi/cache/lamps.comp", [GROUP, 1, 1]);
pub static BLEND: Program<BlendParams> =
    Program::compute("gi/cache/blend", "gi/cache/blend.comp", [CacheTable::GROUP_CELLS, 1, 1]);
pub static ADOPT: Program<AdoptParams> =
    Program::compute("gi/cache/adopt", "gi/cache/adopt.comp", [GROUP, 1, 1]);

/// Owns the cache from frame to frame.
#[derive(Default)]
pub struct CacheState {
    keys: Persistent<Buffer<u32>>,
    cells: Persistent<Buffer<CacheCell>>,
    live_count: Persistent<Buffer<u32>>,
    round: Memo<u32>,
}

/// The cache as one frame has it, with the rays that all its users trace.
pub struct RadianceCache<'a> {
    pub tracer: RayTracer<'a>,
    /// Counts the rounds.
    pub round: u32,
    lead: Viewpoint,
    other_eyes: Vec<Vec3>,
    slot_count: u32,
    keys: Buffer<u32>,
    cells: Buffer<CacheCell>,
    live_count: Buffer<u32>,
}

/// What the rays of one round ask of the cache.
pub struct RoundClaims {
    greatest: Buffer<u32>,
    hits: Buffer<CacheHit>,
    shift: u32,
    /// Whether the cells have traced rays of their own.
    is_round: bool,
}

impl RoundClaims {
    pub fn bind(&mut self, task: &mut Task) -> Claims {
        Claims {
            greatest: task.write(&mut self.greatest),
            hits: task.write(&mut self.hits),
            shift: self.shift,
            padding: 0,
        }
    }
}

impl<'a> RadianceCache<'a> {
    /// Its cells are sized for the `lead` view, which is the first of `all`.
    pub fn new(
        graph: &mut RenderGraph,
        state: &CacheState,
        tracer: RayTracer<'a>,
        lead: &Viewpoint,
        all: &[Viewpoint],
        settings: &Settings,
    ) -> Self {
        let slot_count = settings.gi_cache_cells.next_power_of_two();
        let (slots, version) = (slot_count as usize, slot_count.into());
        let keys = graph.persistent(&state.keys, "radiance cache keys", slots, version);
        let (is_filled, others) =
            (keys.filled, all[1..].iter().filter(|view| view.constants.perspective > 0.0));
        let mut cache = Self {
            tracer,
            round: state.round.get(),
            lead: *lead,
            other_eyes: others.map(|view| view.camera.position).take(MAX_OTHER_EYES).collect(),
            slot_count,
            keys: keys.resource,
            cells: graph.persistent(&state.cells, "radiance cache", slots, version).resource,
            live_count: graph.persistent(&state.live_count, "radiance cache count", 1, version).resource,
        };
        if !is_filled {
            let mut task = graph.task("clear radiance cache", Queue::Compute);
            task.zero(&mut cache.keys);
            task.zero(&mut cache.cells);
            task.zero(&mut cache.live_count);
        }
        cache
    }

    pub fn bind(&self, task: &mut Task) -> CacheTable {
        CacheTable {
            keys: task.read(&self.keys),
            cells: task.read(&self.cells),
            eye: self.lead.camera.position,
            ahead: self.lead.camera.rotation * Vec3::NEG_Z,
            size_m: self.lead.pixel_m() * self.lead.size.y as f32 / CELLS_ACROSS,
            slot_count: self.slot_count,
            other_count: self.other_eyes.len() as u32,
            other_eyes: std::array::from_fn(|index| self.other_eyes.get(index).copied().unwrap_or_default()),
        }
    }

    /// For so many rays of a view.
    pub fn open_claims(&self, graph: &mut RenderGraph, rays: u32) -> RoundClaims {
        let mut greatest = graph.buffer("cache claims", self.slot_count as usize);
        graph.task("clear cache claims", Queue::Compute).zero(&mut greatest);
        let hits = graph.buffer("cache hits", (self.slot_count * CacheTable::CELL_RAYS + rays) as usize);
        RoundClaims { greatest, hits, shift: self.round.wrapping_mul(0x68E3_1DA5), is_round: false }
    }

    /// Starts a round by tracing the cells' own rays. The claims have room for so many `more`. In a `hurry`, a cell keeps nothing of its past.
    pub fn update(
        &mut self,
        graph: &mut RenderGraph,
        light: Lighting,
        more: u32,
        hurry: bool,
    ) -> RoundClaims {
        let (slots, round) = (self.slot_count as usize, self.round);
        let own_rays = slots * CacheTable::CELL_RAYS as usize;
        let mut claims = RoundClaims { is_round: true, ..self.open_claims(graph, more) };
        let (mut work, mut listed) = (graph.buffer("cache work", 2), graph.buffer("listed cells", slots));
        let mut task = graph.task("select cache cells", Queue::Compute);
        task.fill(&mut work, &[UVec3::new(0, 1, 1), UVec3::ZERO]);
        let params = SelectParams {
            cache: self.bind(&mut task),
            live_count: task.read(&self.live_count),
            work: task.write_words(&mut work),
            listed: task.write(&mut listed),
            cell_budget: (light.shading.settings.gi_cache_rays / CacheTable::CELL_RAYS) as f32,
            round,
        };
        task.dispatch(&SELECT, params, UVec3::new(self.slot_count, 1, 1));

        let mut samples = graph.buffer("cache samples", own_rays);
        graph.prewarm([LAMPS.key(self.tracer.key)]);
        let lamps = (!light.scene.lights.rows.is_empty()).then_some(("cache lamp rays", &LAMPS));
        for (name, program) in [("cache rays", &TRACE)].into_iter().chain(lamps) {
            self.tracer.task(graph, name, Queue::Compute, |task, rays| {
                let params = TraceParams {
                    light: light.bind_sources(task),
                    rays,
                    cache: self.bind(task),
                    claims: claims.bind(task),
                    work: task.read(&work).cast(),
                    listed: task.read(&listed),
                    samples: task.write(&mut samples),
                    view: self.lead.constants,
                    round,
                };
                task.dispatch_indirect(program.with(self.tracer.key), params, &work, 0);
            });
        }

        let mut task = graph.task("blend cache cells", Queue::Compute);
        let params = BlendParams {
            cache: self.bind(&mut task),
            cells: task.write(&mut self.cells),
            work: task.read(&work).cast(),
            listed: task.read(&listed),
            samples: task.read(&samples),
            max_updates: if hurry { Vec2::ONE } else { MAX_UPDATES },
        };
        task.dispatch_indirect(&BLEND, params, &work, 0);
        claims
    }

    /// Grants some claims, and ends their round. Cells come nearer their end only if that `ages` them.
    pub fn adopt(&mut self, graph: &mut RenderGraph, mut claims: RoundClaims, ages: bool) {
        let mut task = graph.task("adopt cache cells", Queue::Compute);
        task.zero(&mut self.live_count);
        let params = AdoptParams {
            claims: claims.bind(&mut task),
            keys: task.write(&mut self.keys),
            cells: task.write(&mut self.cells),
            live_count: task.write(&mut self.live_count),
            aging: ages.into(),
        };
        task.dispatch(&ADOPT, params, UVec3::new(self.slot_count, 1, 1));
        self.round = self.round.wrapping_add(claims.is_round.into());
    }

    /// Ends the frame's use of it.
    pub fn finish(self, graph: &mut RenderGraph, state: &CacheState) -> RayTracer<'a> {
        graph.remember(&state.round, self.round);
        self.tracer
    }
}
