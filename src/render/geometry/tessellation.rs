//! Tessellation in compute, after skinning. Its vertices are made once, so every pass draws the same surface with the pipelines that it has.

use glam::{UVec3, UVec4, Vec3};

use crate::asset::{Pivots, tessellation};
use crate::gpu::Queue;
use crate::gpu_scene::TessellationRow;
use crate::graph::{Read, RenderGraph, Write};
use crate::render::common::Deformed;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct TessellateParams {
        rows: Read<TessellationRow>,
        positions: Write<Vec3>,
        attributes: Write<UVec4>,
        extras: Write<UVec4>,
        pivots: Write<Pivots>,
    }
    const STRAIGHT: u32 = tessellation::STRAIGHT;
    const REVERSED: u32 = tessellation::REVERSED;
}

pub static TESSELLATE: Program<TessellateParams> =
    Program::compute("tessellate", "geometry/tessellation.comp", [64, 1, 1]);

pub fn tessellate(graph: &mut RenderGraph, rows: &[TessellationRow], is_earlier: bool, out: &mut Deformed) {
    let Some(most_vertices) = rows.iter().map(|row| row.vertex_count).max() else { return };
    let mut task =
        graph.task(if is_earlier { "tessellate as before" } else { "tessellate" }, Queue::Graphics);
    let params = TessellateParams {
        rows: task.upload(rows),
        positions: task.write(&mut out.positions),
        attributes: task.write(&mut out.attributes),
        extras: task.write(&mut out.extras),
        pivots: task.write(&mut out.pivots),
    };
    task.dispatch(&TESSELLATE, params, UVec3::new(most_vertices, rows.len() as u32, 1));
}
