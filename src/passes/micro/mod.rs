//! Micro triangles: instances whose triangles are a few pixels wide are rasterised and shaded in compute (Karis et al. 2021).
//!
//! A GPU sets up only a few triangles in a clock, and shades at least four pixels for each. Here a thread takes a triangle, and an atomic
//! maximum keeps the nearest in each pixel. Those pixels are then packed into lists, so that every lane shades one that shows.

mod plan;
pub mod shade;

use glam::{Mat4, UVec2, UVec3, Vec2};
pub use plan::{MicroBucket, Plan};

use super::culling::Frustum;
use super::{DEPTH_FORMAT, Viewpoint, depth, shadow};
use crate::gpu::{Depth, Queue};
use crate::graph::{Buffer, Image, Read, RenderGraph, Task, Write};
use crate::shader::{Program, gpu_struct, permutation};

const GROUP: u32 = 64;
/// Enough to fill a large GPU. Each stays until the work is done.
const MOST_GROUPS: u32 = 2048;
/// On screen. One triangle may be twice as long, and edge functions of 32 bits hold 150 pixels.
const LONGEST_EDGE_PX: f32 = 32.0;

gpu_struct! {
    /// An instance that culling has handed over, at its row's place. Pairs of values are one word each, for `unpack_pair` and its like.
    pub plain struct MicroRow {
        /// Three rows of four, as in the stream of visible instances.
        offset_from_mesh: [u64; 6],
        /// The addresses of its page's indices, and of its own positions, attributes and extras.
        indices: u64,
        streams: [u64; 3],
        first_index_and_material: u64,
        traits_and_triangles: u64,
    }
    /// The triangles that one wave draws.
    const PART_TRIANGLES: u32 = 128;
    /// The low bits of `traits` are the number of the pipeline that shades it, from 1.
    const MOST_CLASSES: u32 = 15;
    const WIDE_INDICES: u32 = 16;
    const DOUBLE_SIDED: u32 = 32;
    const MIRRORED: u32 = 64;
}
gpu_struct! {
    /// What culling needs to hand instances over.
    #[derive(Default)]
    pub struct Sieve {
        buckets: Read<MicroBucket>,
        bucket_of: Read<u32>,
        rows: Write<MicroRow>,
        /// A row, and the first of some of its triangles.
        parts: Write<u64>,
        /// How many parts there are, and how many triangles.
        totals: Write<u32>,
        /// Not 0 for each tile that they may touch.
        marks: Write<u32>,
        marks_across: u32,
        padding: u32,
        size: UVec2,
        /// At depth `d`, triangles are micro up to `x + y * d` metres.
        edge_m: Vec2,
        most_triangles: u32,
        /// Whether what has moved stays with the hardware, since motion vectors are drawn where depth is equal.
        leaves_movers: u32,
    }
    const MARK_PX: u32 = 64;
}
gpu_struct! {
    pub struct RasterParams {
        rows: Read<MicroRow>,
        parts: Read<u64>,
        totals: Read<u32>,
        words: Write<u32>,
        tickets: Write<u32>,
        clip_from_offset: Mat4,
        size: UVec2,
        triangle_bits: u32,
    }
    const STRIP_PX: u32 = 16;
}
gpu_struct! {
    pub struct MergeParams { words: Read<u64>, marks: Read<u32>, marks_across: u32, corner: UVec2, size: UVec2 }
    const MARK_PX: u32 = Sieve::MARK_PX;
    const STRIP_PX: u32 = RasterParams::STRIP_PX;
}

permutation! {
    pub struct RasterKey { shadow: bool }
}

pub static RASTER: Program<RasterParams, RasterKey> =
    Program::compute("micro/raster", "micro/raster.comp", [GROUP, 1, 1]);
pub static MERGE: Program<MergeParams, RasterKey> =
    Program::raster("micro/merge", "micro/merge.vert", Some("micro/merge.frag"), |key| {
        depth::state(&[], Depth::Write, if key.shadow { shadow::FORMAT } else { DEPTH_FORMAT })
    });

/// The micro triangles of one view.
pub struct Raster<'a> {
    plan: &'a Plan,
    edge_m: Vec2,
    rows: Buffer<MicroRow>,
    parts: Buffer<u64>,
    totals: Buffer<u32>,
    marks: Buffer<u32>,
    /// For each pixel its depth, and unless it is of a shadow map, its row and triangle below that.
    words: Buffer<u64>,
}

impl<'a> Raster<'a> {
    pub fn of_picture(graph: &mut RenderGraph, plan: &'a Plan, view: &Viewpoint) -> Self {
        // A wide lens stretches what is in its corners.
        let stretch = (view.half_view() * view.constants.perspective).extend(1.0).length();
        Self::new(graph, plan, view.pixel_m() * plan.edge_px.min(LONGEST_EDGE_PX / stretch))
    }

    pub fn of_shadow(graph: &mut RenderGraph, plan: &'a Plan, texel_m: f32) -> Self {
        Self::new(graph, plan, Vec2::X * texel_m * plan.edge_px)
    }

    fn new(graph: &mut RenderGraph, plan: &'a Plan, edge_m: Vec2) -> Self {
        let pixels = plan.size.x.next_multiple_of(RasterParams::STRIP_PX) as usize * plan.size.y as usize;
        let mut words =
            graph.buffer("micro pixels", if plan.is_shadow { pixels.div_ceil(2) } else { pixels });
        let mut marks = graph.buffer("micro marks", plan.marks().element_product() as usize);
        let mut task = graph.task("clear micro pixels", Queue::Graphics);
        task.zero(&mut words);
        task.zero(&mut marks);
        Self {
            plan,
            edge_m,
            rows: graph.buffer("micro instances", plan.row_count),
            parts: graph.buffer("micro parts", plan.most_parts),
            totals: graph.buffer("micro totals", 2),
            marks,
            words,
        }
    }

    /// For a task that culls.
    pub(super) fn sieve(&mut self, task: &mut Task) -> Sieve {
        task.zero(&mut self.totals);
        Sieve {
            buckets: task.upload(&self.plan.buckets),
            bucket_of: task.upload(&self.plan.bucket_of),
            rows: task.write(&mut self.rows),
            parts: task.write(&mut self.parts),
            totals: task.write(&mut self.totals),
            marks: task.write(&mut self.marks),
            marks_across: self.plan.marks().x,
            padding: 0,
            size: self.plan.size,
            edge_m: self.edge_m,
            most_triangles: 1 << self.plan.triangle_bits(),
            leaves_movers: self.plan.leaves_movers.into(),
        }
    }

    /// Draws what culling handed over last, into the part of `depth` that starts at `corner`.
    pub fn draw(&mut self, graph: &mut RenderGraph, frustum: &Frustum, depth: &mut Image, corner: UVec2) {
        let Plan { size, is_shadow, most_parts, .. } = *self.plan;
        let names = if is_shadow {
            ["micro shadow", "merge micro shadow"]
        } else {
            ["micro depth", "merge micro depth"]
        };
        let mut tickets = graph.buffer("micro tickets", 1);
        let mut task = graph.task(names[0], Queue::Graphics);
        task.zero(&mut tickets);
        let params = RasterParams {
            rows: task.read(&self.rows),
            parts: task.read(&self.parts),
            totals: task.read(&self.totals),
            words: task.write_words(&mut self.words),
            tickets: task.write(&mut tickets),
            clip_from_offset: frustum.clip_from_offset,
            size,
            triangle_bits: self.plan.triangle_bits(),
        };
        let groups = (most_parts as u32).clamp(1, MOST_GROUPS);
        task.dispatch(RASTER.with(RasterKey { shadow: is_shadow }), params, UVec3::new(groups * GROUP, 1, 1));

        let mut task = graph.task(names[1], Queue::Graphics);
        task.depth(depth);
        task.tile(corner, size, false);
        let params = MergeParams {
            words: task.read(&self.words),
            marks: task.read(&self.marks),
            marks_across: self.plan.marks().x,
            corner,
            size,
        };
        task.generate(
            MERGE.with(RasterKey { shadow: is_shadow }),
            params,
            6 * self.plan.marks().element_product(),
        );
    }
}
