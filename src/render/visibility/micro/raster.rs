//! Rasterises micro triangles in compute, and merges them into the depth buffer.

use glam::{UVec3, Vec2};

use super::layout::{
    Classifier, GROUP, MAX_GROUPS, MERGE, MergeParams, MicroRow, RASTER, RasterKey, RasterParams,
};
use super::plan::MicroPlan;
use crate::gpu::Queue;
use crate::graph::{Buffer, Image, RenderGraph, Task};
use crate::render::common::{Frustum, Viewpoint};

/// On screen. One triangle may be twice as long, and edge functions of 32 bits hold 150 pixels.
const LONGEST_EDGE_PX: f32 = 32.0;

/// The micro triangles of one view.
pub struct MicroRaster<'a> {
    pub(super) plan: &'a MicroPlan,
    edge_m: Vec2,
    pub(super) rows: Buffer<MicroRow>,
    parts: Buffer<u64>,
    totals: Buffer<u32>,
    pub(super) marks: Buffer<u32>,
    /// For each pixel its depth, and unless it is of a shadow map, its row and triangle below that.
    pub(super) words: Buffer<u64>,
}

impl<'a> MicroRaster<'a> {
    pub fn of_picture(graph: &mut RenderGraph, plan: &'a MicroPlan, view: &Viewpoint) -> Self {
        // A wide lens stretches what is in its corners.
        let stretch = (view.half_view() * view.constants.perspective).extend(1.0).length();
        Self::new(graph, plan, view.pixel_m() * plan.edge_px.min(LONGEST_EDGE_PX / stretch))
    }

    pub fn of_shadow(graph: &mut RenderGraph, plan: &'a MicroPlan, texel_m: f32) -> Self {
        Self::new(graph, plan, Vec2::X * texel_m * plan.edge_px)
    }

    fn new(graph: &mut RenderGraph, plan: &'a MicroPlan, edge_m: Vec2) -> Self {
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
            parts: graph.buffer("micro parts", plan.max_parts),
            totals: graph.buffer("micro totals", 2),
            marks,
            words,
        }
    }

    /// For a task that culls.
    pub fn classifier(&mut self, task: &mut Task) -> Classifier {
        task.zero(&mut self.totals);
        Classifier {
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
            max_triangles: 1 << self.plan.triangle_bits(),
            leaves_dynamic: self.plan.leaves_dynamic.into(),
        }
    }

    /// Draws what culling handed over last, over what `depth` holds, or into a `layer` of it that starts afresh.
    pub fn draw(
        &mut self,
        graph: &mut RenderGraph,
        frustum: &Frustum,
        depth: &mut Image,
        layer: Option<u32>,
    ) {
        let MicroPlan { size, is_shadow, max_parts, .. } = *self.plan;
        let names = if is_shadow {
            ["micro shadow", "merge micro shadow"]
        } else {
            ["micro depth", "merge micro depth"]
        };
        let mut work_queue = graph.buffer("micro work queue", 1);
        let mut task = graph.task(names[0], Queue::Graphics);
        task.zero(&mut work_queue);
        let params = RasterParams {
            rows: task.read(&self.rows),
            parts: task.read(&self.parts),
            totals: task.read(&self.totals),
            words: task.write_words(&mut self.words),
            work_queue: task.write(&mut work_queue),
            clip_from_offset: frustum.clip_from_offset,
            size,
            triangle_bits: self.plan.triangle_bits(),
        };
        let groups = (max_parts as u32).clamp(1, MAX_GROUPS);
        task.dispatch(RASTER.with(RasterKey { shadow: is_shadow }), params, UVec3::new(groups * GROUP, 1, 1));

        let mut task = graph.task(names[1], Queue::Graphics);
        task.depth(depth);
        task.layer(layer.unwrap_or(0), layer.is_some());
        let params = MergeParams {
            words: task.read(&self.words),
            marks: task.read(&self.marks),
            marks_across: self.plan.marks().x,
            size,
        };
        task.generate(
            MERGE.with(RasterKey { shadow: is_shadow }),
            params,
            6 * self.plan.marks().element_product(),
        );
    }
}
