//! Instances whose transforms come from an extension's buffer.

use glam::{UVec3, Vec3, Vec4};

use crate::gpu::Queue;
use crate::gpu_scene::{GpuScene, InstanceRow};
use crate::graph::{Buffer, Cached, Persistent, Read, RenderGraph, Write};
use crate::render::common::tables::Tables;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct FeedParams {
        places: Read<Vec3>,
        instances: Write<InstanceRow>,
        /// Its own, from picture to picture, and this frame's for all instances.
        shown_rows: Write<Vec4>,
        earlier_rows: Write<Vec4>,
        count: u32,
        batch: u32,
        first_row: u32,
        first_move: u32,
        moves_version: u32,
        has_earlier: u32,
        is_picture: u32,
    }
}

pub static FEED: Program<FeedParams> =
    Program::compute("extension/instances", "extension/instances.comp", [128, 1, 1]);

pub struct Feed<'a> {
    pub batch: u32,
    pub places: &'a Buffer<u8>,
    pub shown_rows: &'a Persistent<Buffer<Vec4>>,
}

/// Their earlier rows follow those that the CPU knows. Motion is counted from a frame that `is_picture`.
pub fn feed(
    graph: &mut RenderGraph,
    scene: &GpuScene,
    feeds: &[Feed],
    is_picture: bool,
    tables: &mut Tables,
) {
    if feeds.is_empty() {
        return;
    }
    let (moves, batches) = (&scene.instances.moves, &scene.instances.batch_rows);
    let count: u32 = feeds.iter().map(|feed| batches[feed.batch as usize].row_count).sum();
    let mut earlier_rows = graph.buffer("earlier rows", 3 * (moves.before.len() + count as usize));
    graph.task("update earlier rows", Queue::Graphics).fill(&mut earlier_rows, moves.before.as_flattened());
    let mut first_move = moves.before.len() as u32;
    for feed in feeds {
        let row = &batches[feed.batch as usize];
        let Cached { resource: mut shown_rows, filled } =
            graph.persistent(feed.shown_rows, "shown rows", 3 * row.row_count as usize, 0);
        let mut task = graph.task("feed instances", Queue::Graphics);
        let params = FeedParams {
            places: task.read(feed.places).cast(),
            instances: task.write(&mut tables.instances),
            shown_rows: task.write(&mut shown_rows),
            earlier_rows: task.write(&mut earlier_rows),
            count: row.row_count,
            batch: feed.batch,
            first_row: row.first_row,
            first_move,
            moves_version: moves.version(),
            has_earlier: filled.into(),
            is_picture: is_picture.into(),
        };
        task.dispatch(&FEED, params, UVec3::new(row.row_count, 1, 1));
        first_move += row.row_count;
    }
    tables.earlier_rows = Some(earlier_rows);
}
