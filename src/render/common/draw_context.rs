//! What it takes to cull and to draw the scene, from any viewpoint.

use glam::Vec3;

use super::deformed::Deformed;
use super::draw_list::DrawList;
use super::frustum::Frustum;
use super::influence::Influence;
use super::mesh_draws;
use super::reprojection::When;
use super::sway::{SwayMoment, Swaying};
use super::tables::Tables;
use super::terrain_mesh::TerrainMesh;
use crate::gpu::SamplerDesc;
use crate::gpu_scene::{Bucket, CastingFaces, Features, GpuScene, WindConstants};
use crate::graph::{Call, Image, RenderGraph, Task};
use crate::settings::{Inspection, Settings, ShadingPath};
use crate::shader::{GpuType, PipelineKey};

/// Which instances in a frustum a list is to hold.
#[derive(Clone, Copy)]
pub enum Selection {
    /// Those of some kinds, for a shadow map or a probe.
    Casters(u32),
    /// Those that sway, or have moved since the last picture.
    Moved,
}

/// One cascade's layer of a shadow map.
pub struct CascadeTile<'a> {
    pub map: &'a mut Image,
    pub layer: u32,
    pub texel_m: f32,
}

/// Culls on the GPU, for a pass that has a frustum of its own.
pub trait Culler {
    fn cull(
        &self,
        graph: &mut RenderGraph,
        context: &DrawContext,
        frustum: Frustum,
        selection: Selection,
    ) -> DrawList;

    /// As [`DrawContext::casters`], but it clears the layer, draws the smallest triangles to it, and leaves them out of the list. `None`
    /// if that would not pay, and it has done nothing.
    fn cull_cascade(
        &self,
        graph: &mut RenderGraph,
        context: &DrawContext,
        frustum: Frustum,
        kinds: u32,
        tile: CascadeTile,
    ) -> Option<DrawList>;
}

/// The geometry of a frame.
#[derive(Clone, Copy)]
pub struct DrawContext<'a> {
    pub scene: &'a GpuScene,
    pub settings: &'a Settings,
    pub tables: &'a Tables,
    pub deformed: Option<&'a Deformed>,
    pub previous_deformed: Option<&'a Deformed>,
    pub influence: Option<&'a Influence>,
    /// Otherwise all that sways is drawn at rest.
    pub sways: bool,
    /// Now and in the last picture, with the camera that billboards face.
    pub winds: [WindConstants; 2],
    pub culler: &'a dyn Culler,
    pub terrain: Option<&'a dyn TerrainMesh>,
}

impl DrawContext<'_> {
    /// Whether all opaque surfaces are drawn for depth first. On the deferred path, the light can wait for the G-buffer's.
    pub fn has_prepass(&self) -> bool {
        let Self { scene, settings, .. } = self;
        let light_reads_depth = !scene.lights.rows.is_empty() || scene.atmosphere.attenuation.is_some();
        settings.always_prepasses()
            || scene.terrain.exists()
            || scene.extensions.tasks().any(|it| it.task.at == crate::world::extension::TaskPoint::AfterDepth)
            || (settings.decals && !scene.decals.rows.is_empty())
            || (settings.path == ShadingPath::Forward && light_reads_depth)
    }

    /// For a task that shades opaque surfaces, and so writes their depth unless a prepass has.
    pub fn use_depth(&self, task: &mut Task, depth: &mut Image) {
        if self.has_prepass() { task.depth_test(depth) } else { task.depth(depth) }
    }

    /// `None` in a scene without opaque meshes.
    pub fn casters(&self, graph: &mut RenderGraph, frustum: Frustum, kinds: u32) -> Option<DrawList> {
        (!self.scene.lists.states.is_empty())
            .then(|| self.culler.cull(graph, self, frustum, Selection::Casters(kinds)))
    }
}

impl DrawList {
    /// Adds one indirect draw for each bucket that is seen and has a pipeline to a task.
    pub fn draw(
        &self,
        task: &mut Task,
        params: &impl GpuType,
        context: &DrawContext,
        pipeline: impl Fn(Features) -> Option<PipelineKey>,
    ) {
        self.draw_as(task, params, context, |bucket| {
            bucket.is_seen.then(|| Some((*bucket, pipeline(bucket.features)?)))?
        });
    }

    /// The same for each that casts shadows.
    pub fn draw_casters(
        &self,
        task: &mut Task,
        params: &impl GpuType,
        context: &DrawContext,
        is_for_sun: bool,
        pipeline: impl Fn(Features) -> PipelineKey,
    ) {
        self.draw_as(task, params, context, |bucket| {
            let caster = Bucket { double_sided: bucket.casts.has_back(is_for_sun), ..*bucket };
            (bucket.casts != CastingFaces::None).then(|| (caster, pipeline(bucket.features)))
        });
    }

    fn draw_as(
        &self,
        task: &mut Task,
        params: &impl GpuType,
        context: &DrawContext,
        state: impl Fn(&Bucket) -> Option<(Bucket, PipelineKey)>,
    ) {
        let lists = &context.scene.lists;
        let draws =
            (0..).zip(&lists.states).zip(lists.buckets.iter()).filter_map(|((count_at, bucket), row)| {
                let (bucket, pipeline) = state(bucket)?;
                let is_welded = bucket.is_rigid() && mesh_draws::reads_only_positions(&pipeline);
                let first = row.first_draw + if is_welded { lists.max_draws() as u32 } else { 0 };
                let call = Call::Indirect { first, maximum: row.max_draws, count_at };
                mesh_draws::draw(task, context.deformed, &bucket, pipeline, call)
            });
        let draws = draws.collect();
        task.draw_indirect(params, (&self.stream, &self.draws, &self.counts), draws);
    }
}

impl DrawContext<'_> {
    /// For a view whose offsets are measured from `origin`.
    pub fn swaying(&self, task: &mut Task, origin: Vec3) -> Swaying {
        let is_read =
            self.scene.lists.features.contains(Features::SWAYS) || self.settings.inspect != Inspection::Off;
        if !(is_read && self.sways) {
            return Swaying::default();
        }
        Swaying {
            rows: task.read(&self.tables.sways),
            batches: task.read(&self.tables.batches),
            keys: task.read(&self.tables.keys),
            lobes: task.read(&self.tables.lobes),
            now: self.moment(task, When::Now, self.deformed),
            origin,
            is_on: 1,
        }
    }

    pub fn moment(&self, task: &mut Task, when: When, deformed: Option<&Deformed>) -> SwayMoment {
        SwayMoment {
            posed: deformed.map(|it| task.read(&it.pivots)).unwrap_or_default(),
            wind_constants: self.winds[when as usize],
            influence: Influence::bind(self.influence, when, |it| task.sample_early(it, SamplerDesc::CLAMP)),
            is_earlier: when as u32,
            padding: 0,
        }
    }
}
