//! Measures how large each material's textures are on the screen, for streaming.
//!
//! It goes by the boxes of instances. Feedback from shading would also know what is hidden, but would cost the
//! forward shader registers, and could say nothing of what is just outside the view.

use glam::{Mat4, UVec2, UVec3, Vec2, Vec3};

use crate::gpu::Queue;
use crate::gpu_scene::{BatchRow, GpuScene, InstanceRow};
use crate::graph::{Read, Readback, RenderGraph, Write};
use crate::render::common::Viewpoint;
use crate::render::common::tables::Tables;
use crate::settings::Settings;
use crate::shader::{Program, gpu_struct, permutation};

gpu_struct! {
    pub struct NeedParams {
        instances: Read<InstanceRow>,
        batches: Read<BatchRow>,
        needs: Write<UVec2>,
        out_needs: Write<UVec2>,
        clip_from_offset: Mat4,
        eye: Vec3,
        /// A pixel at depth `d` is `x + y * d` metres wide.
        pixel_m: Vec2,
        /// The least that a point's depth can be of its distance, which it is in the picture's corner.
        depth_per_distance: f32,
        count: u32,
    }
    /// What is outside the view gets this fraction of its need, so that a turn of the camera finds it nearly sharp.
    const UNSEEN: f32 = 0.25;
}

permutation! {
    pub struct MeasureKey { copy: bool }
}

pub static MEASURE: Program<NeedParams, MeasureKey> =
    Program::compute("mip_need", "visibility/mip_feedback.comp", [128, 1, 1]);

/// For each material, the most pixels that one unit of u and of v covers in any view, as the bits of floats. `None` if nothing streams.
pub fn measure(
    graph: &mut RenderGraph,
    scene: &GpuScene,
    settings: &Settings,
    views: &[Viewpoint],
    tables: &Tables,
) -> Option<Readback<UVec2>> {
    if !settings.streaming || scene.residency.textures.streamed.is_empty() {
        return None;
    }
    let (rows, materials) = (scene.instances.rows.len() as u32, scene.materials.rows.len());
    // Atomics go to the GPU's own memory, and only their result crosses the bus.
    let (mut needs, (mut out, readback)) =
        (graph.buffer("greatest mip feedback", materials), graph.readback("mip feedback", materials));
    graph.task("clear mip feedback", Queue::Graphics).fill(&mut needs, &vec![UVec2::ZERO; materials]);
    let mut task = graph.task("mip feedback", Queue::Graphics);
    let mut params = |view: &Viewpoint| NeedParams {
        instances: task.read(&tables.instances),
        batches: task.read(&tables.batches),
        needs: task.write(&mut needs),
        out_needs: task.write(&mut out),
        clip_from_offset: view.constants.clip_from_offset,
        eye: view.camera.position,
        pixel_m: view.pixel_m() * (-0.5 * f32::from(settings.finer_half_mips())).exp2(),
        depth_per_distance: view.half_view().extend(1.0).length_recip(),
        count: rows,
    };
    let each = Vec::from_iter(views.iter().map(&mut params));
    each.iter().for_each(|&params| {
        task.dispatch(MEASURE.with(MeasureKey { copy: false }), params, UVec3::new(rows.max(1), 1, 1))
    });
    let count = materials as u32;
    task.dispatch(
        MEASURE.with(MeasureKey { copy: true }),
        NeedParams { count, ..each[0] },
        UVec3::new(count.max(1), 1, 1),
    );
    Some(readback)
}
