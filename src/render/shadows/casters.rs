//! Draws casters to a shadow map, and keeps track of where the static ones have changed.

use std::collections::VecDeque;

use crate::asset::Bounds;
use crate::gpu::{Depth, Format, RasterState};
use crate::gpu_scene::{Features, InstanceRow};
use crate::graph::{Image, Sampled, Task};
use crate::render::common::depth::{DepthParams, MaskedKey};
use crate::render::common::mesh_draws::{BareKey, bare_streams};
use crate::render::common::{
    DEPTH_FORMAT, DrawContext, DrawList, Frustum, SHADOW_FORMAT, depth_state, material_depth_state,
};
use crate::settings::{Settings, Shadows};
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

/// The kinds of instance that no cache holds. Clutter is not among them, as it casts only in a sun.
pub const DYNAMIC: u32 = InstanceRow::MOVING | InstanceRow::CHARACTER | InstanceRow::SWAYING;

/// A cache that has missed more changes than this is drawn afresh.
const KEPT_CHANGES: usize = 128;

gpu_struct! {
    pub struct RestoreParams { source: Sampled, layer: u32 }
}

permutation! {
    /// Whether it is for a local light, and not for a sun.
    pub struct MapKey { perspective: bool }
    pub struct OpaqueKey { mesh: BareKey, map: MapKey }
    pub struct CutoutKey { material: MaskedKey, map: MapKey }
}

pub const SUN: MapKey = MapKey { perspective: false };
pub const LAMP: MapKey = MapKey { perspective: true };

impl MapKey {
    pub fn format(self) -> Format {
        if self.perspective { DEPTH_FORMAT } else { SHADOW_FORMAT }
    }

    /// What is before a lamp's near plane is inside the lamp, and must not be flattened onto it.
    fn depth(self) -> Depth {
        if self.perspective { Depth::Write } else { Depth::Shadow }
    }
}

pub static OPAQUE: Program<DepthParams, OpaqueKey> =
    Program::raster("shadow/opaque", "common/depth/opaque.vert", None, |key| RasterState {
        topology: key.mesh.features.topology(),
        ..depth_state(bare_streams(key.mesh.features), key.map.depth(), key.map.format())
    });
pub static CUTOUT: Program<DepthParams, CutoutKey> =
    Program::raster("shadow/masked", "common/depth/masked.vert", Some("shadows/cutout.frag"), |key| {
        material_depth_state(key.material.features, key.map.depth(), key.map.format())
    });
pub static RESTORE: Program<RestoreParams, MapKey> =
    Program::raster("shadow/restore", "common/fullscreen.vert", Some("shadows/restore.frag"), |key| {
        depth_state(&[], Depth::Write, key.format())
    });

fn pipeline(features: Features, map: MapKey) -> PipelineKey {
    match features.intersects(Features::ALPHA_MASK | Features::ALPHA_BLEND) {
        true => CUTOUT.key(CutoutKey { material: MaskedKey::for_alpha(features), map }),
        false => OPAQUE.key(OpaqueKey { mesh: BareKey::new(features), map }),
    }
}

/// Those that a surface of these features may need.
pub fn caster_pipelines(features: Features, settings: &Settings) -> impl Iterator<Item = PipelineKey> {
    let maps = [(SUN, settings.shadows != Shadows::Off), (LAMP, settings.local_lights_cast())];
    maps.into_iter()
        .filter(move |it| it.1 && features.may_cast_shadows())
        .map(move |it| pipeline(features, it.0))
}

/// Adds a list's casters to a task.
pub fn draw(task: &mut Task, context: &DrawContext, frustum: &Frustum, list: Option<&DrawList>, map: MapKey) {
    if let Some(list) = list {
        let params = DepthParams::new(task, context, frustum);
        list.draw_casters(task, &params, context, !map.perspective, |features| pipeline(features, map));
    }
}

/// Copies the static casters from a cache to the task's tile, which must have been cleared.
pub fn restore(task: &mut Task, cache: &Image, layer: u32, map: MapKey) {
    let params = RestoreParams { source: task.fetch(cache), layer };
    task.fullscreen(RESTORE.with(map), params);
}

/// Where static casters have come, gone or changed of late.
#[derive(Clone, Default)]
pub struct StaticChanges {
    /// Counts them.
    pub revision: u64,
    /// The newest last. None is from before the last change that was everywhere.
    boxes: VecDeque<Bounds>,
}

impl StaticChanges {
    /// With `None`, they may have anywhere.
    pub fn note(&mut self, boxes: Option<&[Bounds]>) {
        self.revision += boxes.map_or(1, |it| it.len() as u64);
        self.boxes.extend(boxes.unwrap_or_default());
        self.boxes.drain(..self.boxes.len().saturating_sub(boxes.map_or(0, |_| KEPT_CHANGES)));
    }

    /// `None` if they may have anywhere.
    pub fn since(&self, revision: u64) -> Option<impl Iterator<Item = Bounds>> {
        let first = self.boxes.len().checked_sub(self.revision.checked_sub(revision)? as usize)?;
        Some(self.boxes.range(first..).copied())
    }
}
