//! Skinning and morph targets, in compute: once, for every pass of the frame.

use glam::{UVec3, UVec4, Vec3, Vec4};

use crate::asset::Pivots;
use crate::gpu::Queue;
use crate::gpu_scene::{DeformRow, Deformation};
use crate::graph::{Read, RenderGraph, Write};
use crate::render::common::Deformed;
use crate::shader::{Program, gpu_struct};

/// Workgroups in one row of the dispatch.
const GROUPS_ACROSS: u32 = 256;

gpu_struct! {
    pub struct DeformParams {
        rows: Read<DeformRow>,
        joints: Read<Vec4>,
        weights: Read<f32>,
        positions: Write<Vec3>,
        attributes: Write<UVec4>,
        extras: Write<UVec4>,
        pivots: Write<Pivots>,
        row_count: u32,
    }
}

pub static DEFORM: Program<DeformParams> =
    Program::compute("deform", "geometry/skinning.comp", [DeformRow::GROUP_VERTICES, 1, 1]);

/// With this frame's poses, or with those of the last picture.
pub fn skin(graph: &mut RenderGraph, plan: &Deformation, is_earlier: bool) -> Option<Deformed> {
    let earlier = is_earlier.then(|| plan.earlier());
    let (name, rows, joints, weights) = match &earlier {
        Some((rows, joints, weights)) => ("deform as before", rows, joints, weights),
        None => ("deform", &plan.rows, &plan.joints, &plan.weights),
    };
    let across = plan.groups.min(GROUPS_ACROSS);
    let mut out = (across > 0).then(|| Deformed {
        positions: graph.buffer("deformed positions", plan.capacity),
        attributes: graph.buffer("deformed attributes", plan.capacity),
        extras: graph.buffer("deformed extras", if plan.has_extras { plan.capacity } else { 0 }),
        pivots: graph.buffer("deformed pivots", if plan.has_pivots { plan.capacity } else { 0 }),
        cloth: None,
    })?;
    let mut task = graph.task(name, Queue::Graphics);
    let params = DeformParams {
        rows: task.upload(rows),
        joints: task.upload(joints),
        weights: task.upload(weights),
        positions: task.write(&mut out.positions),
        attributes: task.write(&mut out.attributes),
        extras: task.write(&mut out.extras),
        pivots: task.write(&mut out.pivots),
        row_count: rows.len() as u32,
    };
    task.dispatch(
        &DEFORM,
        params,
        UVec3::new(across * DeformRow::GROUP_VERTICES, plan.groups.div_ceil(across), 1),
    );
    Some(out)
}
