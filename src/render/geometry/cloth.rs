//! Cloth in compute. One workgroup takes all the steps of one cloth, and a second task moves the skinned vertices with its particles.

use glam::{UVec3, UVec4, Vec3, Vec4};

use crate::asset::ClothPoint;
use crate::gpu::Queue;
use crate::gpu_scene::{CapsuleRow, ClothPlan, ClothRow, GpuScene, Kinds, WindConstants};
use crate::graph::{Buffer, Cached, Persistent, Read, Readback, RenderGraph, Write};
use crate::render::common::{ClothParticle, Deformed};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct SolveParams {
        rows: Read<ClothRow>,
        capsules: Read<CapsuleRow>,
        joints: Read<Vec4>,
        earlier: Read<ClothParticle>,
        particles: Write<ClothParticle>,
        wind: WindConstants,
        has_earlier: u32,
        was_shown: u32,
    }
    const THREADS: u32 = 128;
    const FULL_WIND_M_PER_S: f32 = WindConstants::FULL_M_PER_S;
    const MAX_PARTICLES: u32 = ClothPoint::MAX_PARTICLES;
    const FIRST_IS_FREE: u32 = ClothPoint::FIRST_IS_FREE;
    const SECOND_IS_FREE: u32 = ClothPoint::SECOND_IS_FREE;
    const IS_FOLD: u32 = ClothPoint::IS_FOLD;
}
gpu_struct! {
    pub struct DrapeParams { rows: Read<ClothRow>, particles: Read<ClothParticle>, positions: Write<Vec3>, attributes: Write<UVec4>, is_earlier: u32 }
}

pub static SOLVE: Program<SolveParams> =
    Program::compute("cloth/solve", "geometry/cloth/solve.comp", [SolveParams::THREADS, 1, 1]);
pub static DRAPE: Program<DrapeParams> =
    Program::compute("cloth/drape", "geometry/cloth/drape.comp", [64, 1, 1]);

/// Two buffers take turns, so that cloths can come and go, and the room for them can grow, while the others go on.
#[derive(Default)]
pub struct ClothSolver {
    buffers: [Persistent<Buffer<ClothParticle>>; 2],
}

impl ClothSolver {
    /// `None` if the frame simulates none.
    pub fn solve(&self, graph: &mut RenderGraph, scene: &GpuScene) -> Option<Buffer<ClothParticle>> {
        graph.prewarm([SOLVE.base(), DRAPE.base()].into_iter().filter(|_| scene.shows(Kinds::CLOTH)));
        let plan = Some(&scene.deformation.cloth).filter(|plan| !plan.rows.is_empty())?;
        let [earlier, Cached { resource: mut particles, .. }] = [plan.sent_buffer, 1 - plan.sent_buffer]
            .map(|it| graph.persistent(&self.buffers[it], "cloth particles", plan.capacities[it].max(1), 0));
        let mut task = graph.task("cloth steps", Queue::Graphics);
        let params = SolveParams {
            rows: task.upload(&plan.rows),
            capsules: task.upload(&plan.capsules),
            joints: task.upload(&scene.deformation.joints),
            earlier: if earlier.filled { task.read(&earlier.resource) } else { Read::default() },
            particles: task.write(&mut particles),
            wind: scene.wind.winds[0],
            has_earlier: earlier.filled.into(),
            was_shown: plan.was_shown.into(),
        };
        task.dispatch(&SOLVE, params, UVec3::new(SolveParams::THREADS, plan.rows.len() as u32, 1));
        Some(particles)
    }
}

/// Moves skinned vertices by as much as their particles are off the skin: now, or as they were in the last picture.
pub fn drape(
    graph: &mut RenderGraph,
    plan: &ClothPlan,
    particles: &Buffer<ClothParticle>,
    is_earlier: bool,
    out: &mut Deformed,
) {
    let mut task =
        graph.task(if is_earlier { "drape cloth as before" } else { "drape cloth" }, Queue::Graphics);
    let params = DrapeParams {
        rows: task.upload(&plan.rows),
        particles: task.read(particles),
        positions: task.write(&mut out.positions),
        attributes: task.write(&mut out.attributes),
        is_earlier: is_earlier.into(),
    };
    task.dispatch(
        &DRAPE,
        params,
        UVec3::new(plan.rows.iter().map(|row| row.vertex_count).fold(0, u32::max), plan.rows.len() as u32, 1),
    );
}

/// The frame's particles, if the CPU has asked for them.
pub fn read_back(
    graph: &mut RenderGraph,
    plan: &ClothPlan,
    deformed: Option<&Deformed>,
) -> Option<Readback<ClothParticle>> {
    let (particles, count) =
        (deformed.filter(|_| plan.is_read)?.cloth.as_ref()?, plan.particle_count as usize);
    let (mut copy, ticket) = graph.readback("cloth copy", count);
    graph.task("read cloth", Queue::Graphics).copy_buffer(particles, &mut copy, count);
    Some(ticket)
}
