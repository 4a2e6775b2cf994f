//! Turns the instance table into a few instanced, indirect draws for one view.
//!
//! Selecting sets one bit for each visible instance, in the mask of its level of detail. Counting the
//! bits before an instance gives its place in a compact stream, and since a batch's rows are adjacent,
//! two such counts give a draw. The instances of large meshes are then culled again, cluster by cluster, and get a draw for each run of those.

use glam::{UVec2, UVec3, UVec4, Vec4};

use super::depth_pyramid::{DepthPyramid, Occluders};
use super::micro::layout::{Classifier, MERGE, RASTER, RasterKey};
use super::micro::plan::MicroPlan;
use super::micro::raster::MicroRaster;
use super::micro::shade;
use crate::asset;
use crate::gpu::Queue;
use crate::gpu_scene::{BatchRow, BucketRow, ClusterGroupRow, InstanceRow};
use crate::graph::{Read, RenderGraph, Write};
use crate::render::common::mesh_draws::VisibleInstance;
use crate::render::common::{CascadeTile, Culler, DrawArguments, DrawContext, DrawList, Frustum, Selection};
use crate::settings::Settings;
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

gpu_struct! {
    pub struct CullParams {
        instances: Read<InstanceRow>,
        batches: Read<BatchRow>,
        buckets: Read<BucketRow>,
        members: Read<u32>,
        early_masks: Read<UVec4>,
        groups: Read<ClusterGroupRow>,
        clustered: Read<u32>,
        early_clusters: Read<UVec2>,
        clusters: Write<UVec2>,
        masks: Write<UVec4>,
        ranks: Write<u32>,
        stream: Write<VisibleInstance>,
        draws: Write<DrawArguments>,
        counts: Write<u32>,
        triangles: Write<u32>,
        classifier: Classifier,
        frustum: Frustum,
        occluders: Occluders,
        row_count: u32,
        block_count: u32,
        lod_count: u32,
        moves_version: u32,
        kinds: u32,
        /// It is 0 while clusters are not culled.
        group_count: u32,
        first_welded_draw: u32,
        /// Homogeneous, so that it is the way to an orthographic camera. With zeros, clusters that face away are kept.
        eye: Vec4,
    }
    /// The bits of a mask, which is also the largest workgroup that Vulkan guarantees.
    const BLOCK_ROWS: u32 = 128;
    const MAX_LODS: u32 = asset::MAX_LODS as u32;
}

const GROUP: [u32; 3] = [CullParams::BLOCK_ROWS, 1, 1];

permutation! {
    pub struct SelectKey { occlusion: bool, late: bool, moved: bool, micro: bool }
    pub struct ClustersKey { occlusion: bool, late: bool }
    pub struct DrawsKey { micro: bool }
}

pub static SELECT: Program<CullParams, SelectKey> =
    Program::compute("culling/select", "visibility/culling/select.comp", GROUP);
pub static COUNT: Program<CullParams> =
    Program::compute("culling/count", "visibility/culling/count.comp", GROUP);
pub static GATHER: Program<CullParams> =
    Program::compute("culling/gather", "visibility/culling/gather.comp", GROUP);
pub static CLUSTERS: Program<CullParams, ClustersKey> =
    Program::compute("culling/clusters", "visibility/culling/clusters.comp", GROUP);
pub static DRAWS: Program<CullParams, DrawsKey> =
    Program::compute("culling/draws", "visibility/culling/draws.comp", GROUP);

/// For all rounds of a view. Those that `classifies` hand micro triangles over.
pub fn round_pipelines(settings: &Settings, classifies: bool) -> impl Iterator<Item = PipelineKey> {
    let rounds = [[false, false], [true, false], [true, true]];
    let rounds = rounds.into_iter().take(if settings.occludes() { 3 } else { 1 });
    let culls_clusters = settings.culls_clusters();
    let clusters = rounds.clone().filter(move |_| culls_clusters);
    rounds
        .map(move |[occlusion, late]| {
            SELECT.key(SelectKey { occlusion, late, moved: false, micro: classifies })
        })
        .chain(clusters.map(|[occlusion, late]| CLUSTERS.key(ClustersKey { occlusion, late })))
        .chain([DRAWS.key(DrawsKey { micro: classifies })])
}

/// Which instances a round of culling looks at.
#[derive(Clone, Copy)]
pub enum CullRound<'a> {
    /// Without occlusion culling.
    Only(Selection),
    /// Those that last frame's depth does not hide, if there is such a pyramid.
    Early(Option<&'a DepthPyramid>),
    /// Those that the early list left out, but that this frame's depth does not hide.
    Late(&'a DrawList, &'a DepthPyramid),
}

/// Culls for the passes of other techniques.
#[derive(Default)]
pub struct GpuCuller<'a> {
    /// What the sun's cascades may draw as micro triangles.
    pub micro_shadow: Option<&'a MicroPlan>,
}

impl Culler for GpuCuller<'_> {
    fn cull(
        &self,
        graph: &mut RenderGraph,
        context: &DrawContext,
        frustum: Frustum,
        selection: Selection,
    ) -> DrawList {
        cull(graph, context, frustum, CullRound::Only(selection), None)
    }

    fn cull_cascade(
        &self,
        graph: &mut RenderGraph,
        context: &DrawContext,
        frustum: Frustum,
        kinds: u32,
        tile: CascadeTile,
    ) -> Option<DrawList> {
        let mut micro = MicroRaster::of_shadow(graph, self.micro_shadow?, tile.texel_m);
        let rest =
            cull(graph, context, frustum, CullRound::Only(Selection::Casters(kinds)), Some(&mut micro));
        micro.draw(graph, &frustum, tile.map, Some(tile.layer));
        Some(rest)
    }
}

/// The list leaves out what `micro` takes.
pub fn cull(
    graph: &mut RenderGraph,
    &DrawContext { scene, tables, settings, .. }: &DrawContext,
    frustum: Frustum,
    round: CullRound,
    micro: Option<&mut MicroRaster>,
) -> DrawList {
    let (rows, buckets) = (scene.instances.rows.len(), scene.lists.states.len());
    // One block more than the rows fill, for the count that ends the last batch.
    let block_count = rows as u32 / CullParams::BLOCK_ROWS + 1;
    let lod_count = if settings.lod { CullParams::MAX_LODS } else { 1 };
    let blocks = (block_count * lod_count) as usize;
    let (name, pyramid, early) = match round {
        CullRound::Only(Selection::Casters(_)) => ("cull casters", None, None),
        CullRound::Only(Selection::Moved) => ("cull moved", None, None),
        CullRound::Early(pyramid) => ("cull", pyramid, None),
        CullRound::Late(early, now) => ("cull late", Some(now), Some(early)),
    };
    let is_counted = !matches!(round, CullRound::Only(_));
    let (counted, readback) = is_counted.then(|| graph.readback("triangles", buckets)).unzip();
    let mut triangles = counted.unwrap_or_else(|| graph.buffer("uncounted triangles", buckets));
    let group_count = if settings.culls_clusters() { scene.lists.groups.len() as u32 } else { 0 };
    let mut ranks = graph.buffer("visible ranks", blocks);
    let mut list = DrawList {
        // After the levels come the bits of micro instances.
        masks: graph.buffer("visible masks", blocks + block_count as usize),
        clusters: graph.buffer("visible clusters", group_count as usize),
        stream: graph.buffer("visible instances", rows),
        draws: graph.buffer("draws", 2 * scene.lists.max_draws()),
        counts: graph.buffer("draw counts", buckets),
        triangles: readback,
    };

    let (mut task, classifies) = (graph.task(name, Queue::Graphics), micro.is_some());
    let params = CullParams {
        instances: task.read(&tables.instances),
        batches: task.read(&tables.batches),
        buckets: task.read(&tables.buckets),
        members: task.read(&tables.members),
        early_masks: early.map(|early| task.read(&early.masks)).unwrap_or_default(),
        groups: task.read(&tables.groups),
        clustered: task.read(&tables.clustered),
        early_clusters: early.map(|early| task.read(&early.clusters)).unwrap_or_default(),
        clusters: task.write(&mut list.clusters),
        masks: task.write(&mut list.masks),
        ranks: task.write(&mut ranks),
        stream: task.write(&mut list.stream),
        draws: task.write(&mut list.draws),
        counts: task.write(&mut list.counts),
        triangles: task.write(&mut triangles),
        classifier: micro.map(|micro| micro.classifier(&mut task)).unwrap_or_default(),
        frustum,
        occluders: pyramid.map(|pyramid| pyramid.bind(&mut task, frustum.origin)).unwrap_or_default(),
        row_count: rows as u32,
        block_count,
        lod_count,
        kinds: if let CullRound::Only(Selection::Casters(kinds)) = round { kinds } else { u32::MAX },
        group_count,
        first_welded_draw: scene.lists.max_draws() as u32,
        // Back faces cast, and a probe's list serves all its faces.
        eye: if matches!(round, CullRound::Only(Selection::Casters(_))) { Vec4::ZERO } else { frustum.eye() },
        moves_version: scene.instances.moves.version(),
    };
    let groups = |count: u32| UVec3::new(count * CullParams::BLOCK_ROWS, 1, 1);
    let key = SelectKey {
        occlusion: pyramid.is_some(),
        late: early.is_some(),
        moved: matches!(round, CullRound::Only(Selection::Moved)),
        micro: classifies,
    };
    task.dispatch(SELECT.with(key), params, groups(block_count));
    task.dispatch(&COUNT, params, groups(1));
    task.dispatch(&GATHER, params, groups(block_count));
    if settings.culls_clusters() {
        let key = ClustersKey { occlusion: key.occlusion, late: key.late };
        task.dispatch(
            CLUSTERS.with(key),
            params,
            UVec3::new(group_count * ClusterGroupRow::GROUP_CLUSTERS, 1, 1),
        );
    }
    task.dispatch(DRAWS.with(DrawsKey { micro: classifies }), params, groups(buckets as u32));
    list
}

impl MicroPlan {
    /// All that a frame may need for it.
    pub fn pipelines(&self, settings: &Settings) -> Vec<PipelineKey> {
        let key = RasterKey { shadow: self.is_shadow };
        let mut keys = vec![RASTER.key(key), MERGE.key(key)];
        keys.extend(round_pipelines(settings, true));
        keys.extend((!self.is_shadow).then(|| shade::LIST.base()));
        keys.extend(self.classes.iter().map(|&class| shade::SHADE.key(class)));
        keys
    }
}
