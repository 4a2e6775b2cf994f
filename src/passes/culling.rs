//! Turns the instance table into a few instanced, indirect draws for one view.
//!
//! Selecting sets one bit for each visible instance, in the mask of its level of detail. Counting the
//! bits before an instance gives its place in a compact stream, and since a batch's rows are adjacent,
//! two such counts give a draw.

use glam::{Mat4, UVec3, UVec4, Vec2, Vec3};

use super::Viewpoint;
use super::deform::Deformed;
use super::influence::Influence;
use super::micro::{Raster, Sieve};
use super::occlusion::{Occluders, Pyramid};
use super::surfaces::{self, VisibleInstance};
use super::tables::Tables;
use crate::Settings;
use crate::asset;
use crate::gpu::Queue;
use crate::graph::{Buffer, Call, Image, Read, Readback, RenderGraph, Task, Write};
use crate::scene::{BatchRow, Breeze, BucketRow, Features, InstanceRow, Scene};
use crate::shader::{GpuType, Permutation, PipelineKey, Program, gpu_struct, permutation};

gpu_struct! {
    /// What a view sees, and how finely.
    pub struct Frustum {
        clip_from_offset: Mat4,
        /// What offsets are measured from.
        origin: Vec3,
        /// At distance `d`, a level of detail may be wrong by `x + y * d` metres.
        lod_tolerance: Vec2,
        culls: u32,
        /// Whether what is before the near plane is kept, as it is for a shadow.
        keeps_near: u32,
        /// What lies wholly below this offset is left out.
        floor: f32,
        /// An instance moves by this times its tolerance. A caster's level is not the one that the camera
        /// sees, so it backs away from the light, which keeps it from shadowing itself and moves no shadow.
        retreat: Vec3,
        /// Shifts the pattern of what fades, so that the frames of a picture fill each other in.
        dither: f32,
    }
}

gpu_struct! {
    /// `VkDrawIndexedIndirectCommand`.
    pub plain struct DrawArguments { index_count: u32, instance_count: u32, first_index: u32, vertex_offset: i32, first_instance: u32 }
}

gpu_struct! {
    pub struct CullParams {
        instances: Read<InstanceRow>,
        batches: Read<BatchRow>,
        buckets: Read<BucketRow>,
        members: Read<u32>,
        early_masks: Read<UVec4>,
        masks: Write<UVec4>,
        ranks: Write<u32>,
        stream: Write<VisibleInstance>,
        draws: Write<DrawArguments>,
        counts: Write<u32>,
        triangles: Write<u32>,
        sieve: Sieve,
        frustum: Frustum,
        occluders: Occluders,
        row_count: u32,
        block_count: u32,
        lod_count: u32,
        moves_stamp: u32,
        kinds: u32,
    }
    /// The bits of a mask, which is also the largest workgroup that Vulkan guarantees.
    const BLOCK_ROWS: u32 = 128;
    const MAX_LODS: u32 = asset::MAX_LODS as u32;
}

const GROUP: [u32; 3] = [CullParams::BLOCK_ROWS, 1, 1];
permutation! {
    pub struct SelectKey { occlusion: bool, late: bool, moved: bool, micro: bool }
    pub struct DrawsKey { micro: bool }
}

pub static SELECT: Program<CullParams, SelectKey> =
    Program::compute("culling/select", "culling/select.comp", GROUP);
pub static COUNT: Program<CullParams> = Program::compute("culling/count", "culling/count.comp", GROUP);
pub static GATHER: Program<CullParams> = Program::compute("culling/gather", "culling/gather.comp", GROUP);
pub static DRAWS: Program<CullParams, DrawsKey> =
    Program::compute("culling/draws", "culling/draws.comp", GROUP);

pub fn select_movers() -> PipelineKey {
    SELECT.key(SelectKey { moved: true, ..SelectKey::NONE })
}

/// For all rounds of a view. Those that `sift` hand micro triangles over.
pub fn round_pipelines(settings: &Settings, sift: bool) -> impl Iterator<Item = PipelineKey> {
    let rounds = [[false, false], [true, false], [true, true]];
    let rounds = rounds.into_iter().take(if settings.occludes() { 3 } else { 1 });
    rounds
        .map(move |[occlusion, late]| SELECT.key(SelectKey { occlusion, late, moved: false, micro: sift }))
        .chain([DRAWS.key(DrawsKey { micro: sift })])
}

impl Frustum {
    pub fn of(view: &Viewpoint, settings: &Settings) -> Self {
        Self {
            clip_from_offset: view.constants.clip_from_offset,
            origin: view.camera.position,
            lod_tolerance: view.pixel_m() * settings.lod_tolerance_px(),
            culls: settings.culling.into(),
            keeps_near: 0,
            floor: f32::MIN,
            retreat: Vec3::ZERO,
            dither: (view.sample as f32 * 0.618_034
                + 0.5 * f32::from(view.sample == 0 && view.jitter.x > 0.0))
            .fract(),
        }
    }
}

/// Which instances in the frustum a list is to hold.
#[derive(Clone, Copy)]
pub enum Selection<'a> {
    /// Those of some kinds, for a shadow map or a probe.
    Casters(u32),
    /// Those that sway, or have moved since the last picture.
    Moved,
    /// Those that last frame's depth does not hide, if there is such a pyramid.
    Early(Option<&'a Pyramid>),
    /// Those that the early list left out, but that this frame's depth does not hide.
    Late(&'a DrawList, &'a Pyramid),
}

/// Draws that the GPU has written.
pub struct DrawList {
    masks: Buffer<UVec4>,
    stream: Buffer<VisibleInstance>,
    draws: Buffer<DrawArguments>,
    counts: Buffer<u32>,
    /// The triangles of each bucket, for the lists of a view's own rounds.
    pub triangles: Option<Readback<u32>>,
}

/// What every view of one frame culls.
#[derive(Clone, Copy)]
pub struct Culler<'a> {
    pub scene: &'a Scene,
    pub tables: &'a Tables,
    pub deformed: Option<&'a Deformed>,
    pub influence: Option<&'a Influence>,
    /// Otherwise all that sways is drawn at rest.
    pub sways: bool,
    /// Now and in the last picture, with the camera that billboards face.
    pub breezes: [Breeze; 2],
    pub settings: &'a Settings,
    /// Whether opaque surfaces have a depth prepass.
    pub prepasses: bool,
}

impl Culler<'_> {
    /// For a task that shades opaque surfaces, and so writes their depth unless a prepass has.
    pub fn use_depth(&self, task: &mut Task, depth: &mut Image) {
        if self.prepasses { task.depth_test(depth) } else { task.depth(depth) }
    }

    /// `None` in a scene without opaque meshes.
    pub fn casters(&self, graph: &mut RenderGraph, frustum: Frustum, kinds: u32) -> Option<DrawList> {
        (!self.scene.lists.states.is_empty()).then(|| self.cull(graph, frustum, Selection::Casters(kinds)))
    }

    pub fn cull(&self, graph: &mut RenderGraph, frustum: Frustum, selection: Selection) -> DrawList {
        self.sift(graph, frustum, selection, None)
    }

    /// The list leaves out what `micro` takes.
    pub fn sift(
        &self,
        graph: &mut RenderGraph,
        frustum: Frustum,
        selection: Selection,
        micro: Option<&mut Raster>,
    ) -> DrawList {
        let Self { scene, tables, settings, .. } = self;
        let (rows, buckets) = (scene.instances.rows.len(), scene.lists.states.len());
        // One block more than the rows fill, for the count that ends the last batch.
        let block_count = rows as u32 / CullParams::BLOCK_ROWS + 1;
        let lod_count = if settings.lod { CullParams::MAX_LODS } else { 1 };
        let blocks = (block_count * lod_count) as usize;
        let (name, pyramid, early) = match selection {
            Selection::Casters(_) => ("cull casters", None, None),
            Selection::Moved => ("cull movers", None, None),
            Selection::Early(pyramid) => ("cull", pyramid, None),
            Selection::Late(early, now) => ("cull late", Some(now), Some(early)),
        };
        let is_counted = matches!(selection, Selection::Early(_) | Selection::Late(..));
        let (counted, readback) = is_counted.then(|| graph.readback("triangles", buckets)).unzip();
        let mut triangles = counted.unwrap_or_else(|| graph.buffer("uncounted triangles", buckets));
        let mut ranks = graph.buffer("visible ranks", blocks);
        let mut list = DrawList {
            // After the levels come the bits of micro instances.
            masks: graph.buffer("visible masks", blocks + block_count as usize),
            stream: graph.buffer("visible instances", rows),
            draws: graph.buffer("draws", scene.lists.most_draws()),
            counts: graph.buffer("draw counts", buckets),
            triangles: readback,
        };

        let (mut task, sifts) = (graph.task(name, Queue::Graphics), micro.is_some());
        let params = CullParams {
            instances: task.read(&tables.instances),
            batches: task.read(&tables.batches),
            buckets: task.read(&tables.buckets),
            members: task.read(&tables.members),
            early_masks: early.map(|early| task.read(&early.masks)).unwrap_or_default(),
            masks: task.write(&mut list.masks),
            ranks: task.write(&mut ranks),
            stream: task.write(&mut list.stream),
            draws: task.write(&mut list.draws),
            counts: task.write(&mut list.counts),
            triangles: task.write(&mut triangles),
            sieve: micro.map(|micro| micro.sieve(&mut task)).unwrap_or_default(),
            frustum,
            occluders: pyramid.map(|pyramid| pyramid.bind(&mut task, frustum.origin)).unwrap_or_default(),
            row_count: rows as u32,
            block_count,
            lod_count,
            kinds: if let Selection::Casters(kinds) = selection { kinds } else { u32::MAX },
            moves_stamp: scene.instances.moves.stamp(),
        };
        let groups = |count: u32| UVec3::new(count * CullParams::BLOCK_ROWS, 1, 1);
        let key = SelectKey {
            occlusion: pyramid.is_some(),
            late: early.is_some(),
            moved: matches!(selection, Selection::Moved),
            micro: sifts,
        };
        task.dispatch(SELECT.with(key), params, groups(block_count));
        task.dispatch(&COUNT, params, groups(1));
        task.dispatch(&GATHER, params, groups(block_count));
        task.dispatch(DRAWS.with(DrawsKey { micro: sifts }), params, groups(buckets as u32));
        list
    }
}

impl DrawList {
    /// Adds one indirect draw for each bucket that has a pipeline to a task.
    pub fn draw(
        &self,
        task: &mut Task,
        params: &impl GpuType,
        culler: &Culler,
        pipeline: impl Fn(Features) -> Option<PipelineKey>,
    ) {
        let lists = &culler.scene.lists;
        let draws =
            (0..).zip(&lists.states).zip(lists.buckets.iter()).filter_map(|((count_at, bucket), row)| {
                let call = Call::Indirect { first: row.first_draw, most: row.most_draws, count_at };
                surfaces::draw(task, culler.deformed, bucket, pipeline(bucket.features)?, call)
            });
        let draws = draws.collect();
        task.draw_indirect(params, (&self.stream, &self.draws, &self.counts), draws);
    }
}
