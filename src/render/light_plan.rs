//! What light carries from frame to frame, and which changes to the scene invalidate it.

use std::hash::BuildHasher;

use glam::Vec3;
use rustc_hash::FxBuildHasher;

use super::common::Viewpoint;
use super::gi::probes::images::ProbeCache;
use super::gi::probes::schedule::ProbeSchedule;
use super::lighting::grid_fade::GridFade;
use super::lighting::sky_refresh::SkyRefresh;
use super::shadows::atlas::AtlasCache;
use super::shadows::{AtlasPlan, StaticChanges, sun};
use crate::asset::Bounds;
use crate::gpu_scene::{GpuScene, Kinds, Sight};
use crate::graph::RenderGraph;
use crate::settings::Settings;

/// What earlier frames leave this one to do.
#[derive(Clone, Default)]
pub struct LightPlan {
    pub shadows: AtlasPlan,
    pub probes: ProbeSchedule,
    pub grid: GridFade,
    pub sky: SkyRefresh,
    pub static_changes: StaticChanges,
}

/// A plan counts only once its frame has been sent.
#[derive(Default)]
pub struct LightPlanner {
    sent: LightPlan,
    next: LightPlan,
    pub probe_cache: ProbeCache,
    pub atlas_cache: AtlasCache,
    /// The scene's counts of changes that `sent` knows of: to all casters, and to the light.
    seen: [u64; 2],
    settings: Option<Settings>,
    /// What the last check of the light grid found, while there are enough lights for one.
    pub grid_error: Option<f32>,
}

impl LightPlanner {
    pub fn plan(&self) -> &LightPlan {
        &self.next
    }

    pub fn mark_sent(&mut self) {
        self.sent = self.next.clone();
    }

    /// Probes are captured and lit afresh, and no light keeps the shadow tiles that it held. The grid comes or goes at once.
    pub fn restart(&mut self) {
        (self.sent.shadows, self.grid_error) = Default::default();
        self.sent.grid.restart();
        self.sent.probes = ProbeSchedule::new(&[], self.sent.probes.version + 1);
    }

    /// Whether, with what has been sent, the light still lags behind the scene.
    pub fn lags(&self) -> bool {
        !(self.sent.shadows.is_settled()
            && self.sent.probes.is_settled()
            && self.sent.sky.is_settled()
            && self.sent.grid.is_settled())
    }

    /// `sights` start with the lead's. In a `hurry`, nothing is spread over frames that need not be.
    pub fn advance(
        &mut self,
        graph: &RenderGraph,
        scene: &mut GpuScene,
        lead: &Viewpoint,
        sights: &[Sight],
        settings: &Settings,
        hurry: bool,
    ) {
        puffin::profile_function!();
        self.invalidate(graph, scene, settings);
        let mut next = self.sent.clone();
        next.shadows.advance(scene, sights, settings, hurry);
        next.shadows.publish(scene);
        sun::publish(scene, settings);
        if next.shadows.gains_and_losses != self.sent.shadows.gains_and_losses {
            next.probes.invalidate_light(settings);
        }
        next.probes.plan(settings, hurry);
        next.grid.advance(scene, lead, settings, &mut self.grid_error, hurry);
        next.sky.advance(hurry);
        self.next = next;
    }

    fn invalidate(&mut self, graph: &RenderGraph, scene: &mut GpuScene, settings: &Settings) {
        let shown = scene.shown.kinds;
        let (plan, casters) = (&mut self.sent, &mut scene.instances.casters);
        let all = if settings.probes && shown.contains(Kinds::PROBES) { &scene.probes[..] } else { &[] };
        let is_lost = plan.probes.has_begun() && !self.probe_cache.holds(graph, plan.probes.version);
        if is_lost || !plan.probes.volumes.iter().map(|volume| &volume.probes).eq(all) {
            plan.probes = ProbeSchedule::new(all, plan.probes.version + 1);
        }

        let everywhere = casters.everywhere + scene.terrain.revision;
        let environment = scene.residency.environment.as_ref().map_or(0, |environment| environment.number);
        let now = [
            everywhere + u64::from(shown.contains(Kinds::TERRAIN)),
            FxBuildHasher.hash_one((scene.light_edits, environment)),
        ];
        let before = std::mem::replace(&mut self.seen, now);
        let boxes = std::mem::take(&mut casters.invalidated);
        let all = [Bounds { min: Vec3::NEG_INFINITY, max: Vec3::INFINITY }];
        let changed = (now[0] == before[0]).then_some(&boxes[..]);
        plan.shadows.invalidate(changed);
        plan.static_changes.note(changed);
        if settings.shadow_cache && plan.shadows.has_tiles() && !self.atlas_cache.holds(graph, settings) {
            plan.shadows.forget_tiles();
        }
        plan.probes.invalidate(changed.unwrap_or(&all));
        plan.probes.invalidate(&std::mem::take(&mut casters.restyled));

        let sky = scene
            .atmosphere
            .sky
            .filter(|_| settings.sky && shown.contains(Kinds::SKY))
            .map(|sky| sky.row(scene.animation.time_s, settings.clouds));
        let has_other_settings = self.settings.replace(settings.clone()).as_ref() != Some(settings);
        if plan.sky.set_sky(sky) || has_other_settings || now[1] != before[1] {
            plan.probes.invalidate_light(settings);
        }
    }
}
