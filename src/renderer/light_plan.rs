//! What lighting carries from frame to frame: tiles of the shadow atlas, probes, the grid's fade and the sky's filtering.

use std::f32::consts::PI;

use std::hash::BuildHasher;

use glam::Vec3;
use rustc_hash::FxBuildHasher;

use crate::asset::Bounds;
use crate::frame::LightPlan;
use crate::graph::RenderGraph;
use crate::passes::Viewpoint;
use crate::passes::environment::Refilter;
use crate::passes::probes::ProbeCache;
use crate::scene::air::SkyRow;
use crate::scene::{LightRow, Scene, Sight};
use crate::settings::{LightGrid, Settings};
use crate::stream::ProbeSchedule;

/// The grid comes and goes over this time, and goes only when the load is well below what brought it, or its error well above.
const GRID_FADE_S: f32 = 0.5;
const GRID_RELIEF: f32 = 0.75;

#[derive(Clone, Default)]
struct State {
    plan: LightPlan,
    wants_grid: bool,
    /// `None` until there has been a frame.
    time_s: Option<f64>,
    sky: Option<SkyRow>,
    sky_steps_left: u32,
}

/// A plan counts only once its frame has been sent.
#[derive(Default)]
pub struct LightPlanner {
    sent: State,
    next: State,
    /// The scene's counts of changes that `sent` knows of: to casters, to what probes see, and to anything.
    seen: [u64; 3],
    settings: Option<Settings>,
    /// What the last check found, while there are enough lamps for one.
    grid_error: Option<f32>,
}

impl LightPlanner {
    pub fn plan(&self) -> &LightPlan {
        &self.next.plan
    }

    pub fn mark_sent(&mut self) {
        self.sent = self.next.clone();
        self.sent.plan.shadows.slots.iter_mut().for_each(|slot| slot.is_drawn = true);
    }

    /// Probes are captured and lit afresh, and no lamp has a claim to the shadow tiles that it held. The grid comes or goes at once.
    pub fn restart(&mut self) {
        self.sent.plan.shadows = Default::default();
        (self.sent.wants_grid, self.sent.time_s, self.grid_error) = (false, None, None);
        self.sent.plan.probes = ProbeSchedule::new(&[], self.sent.plan.probes.stamp + 1);
    }

    pub fn read_grid_error(&mut self, error: f32) {
        self.grid_error = Some(error);
    }

    /// Whether, with what has been sent, the light still lags behind the scene.
    pub fn lags(&self) -> bool {
        !self.sent.plan.probes.is_settled()
            || self.sent.sky_steps_left > 0
            || self.sent.plan.grid_share != f32::from(self.sent.wants_grid)
    }

    /// In a `hurry`, nothing is spread over frames that need not be.
    pub fn advance(
        &mut self,
        (graph, probes): (&RenderGraph, &ProbeCache),
        scene: &mut Scene,
        (view, other_views): (&Viewpoint, &[Sight]),
        settings: &Settings,
        (time_s, hurry): (f64, bool),
    ) {
        puffin::profile_function!();
        let sky = scene.air.sky.filter(|_| settings.sky).map(|sky| sky.row(time_s, settings.clouds));
        let has_probes = probes.holds(graph, self.sent.plan.probes.stamp);
        self.take_changes(has_probes, scene, settings, sky.map(|sky| sky.0));
        let mut next = self.sent.clone();
        next.plan.shadows.plan(scene, &view.sight(), other_views, settings);
        next.plan.shadows.publish(
            scene,
            [&self.sent.plan.shadows, &self.next.plan.shadows],
            settings.shadow_tile_size,
        );
        if !next.plan.shadows.has_same_lamps(&self.sent.plan.shadows) {
            next.plan.probes.darken(settings);
        }
        next.plan.probes.plan(settings, hurry);

        let (least_load, most_error) = match next.wants_grid {
            true => (settings.light_grid_load * GRID_RELIEF, settings.light_grid_error),
            false => (settings.light_grid_load, settings.light_grid_error * GRID_RELIEF),
        };
        next.plan.checks_grid = settings.light_grid == LightGrid::Auto && load(scene, view) > least_load;
        self.grid_error.take_if(|_| !next.plan.checks_grid);
        next.wants_grid =
            settings.light_grid == LightGrid::On || self.grid_error.is_some_and(|error| error <= most_error);
        let is_gradual = !hurry && settings.light_grid == LightGrid::Auto;
        // No step is so long that it pops, and a clock that stands still does not stop the fade.
        let step = next
            .time_s
            .replace(time_s)
            .filter(|_| is_gradual)
            .map_or(1.0, |before| ((time_s - before) as f32 / GRID_FADE_S).clamp(0.01, 0.25));
        next.plan.grid_share += (f32::from(next.wants_grid) - next.plan.grid_share).clamp(-step, step);

        next.plan.sky = sky;
        next.plan.refilter = match next.plan.refilter {
            _ if next.sky_steps_left == 0 => Refilter::Nothing,
            _ if hurry => Refilter::All,
            Refilter::Step(last) => Refilter::Step((last + 1) % Refilter::STEPS),
            _ => Refilter::Step(0),
        };
        next.sky_steps_left = if hurry { 0 } else { next.sky_steps_left.saturating_sub(1) };
        self.next = next;
    }

    fn take_changes(
        &mut self,
        has_probes: bool,
        scene: &mut Scene,
        settings: &Settings,
        sky: Option<SkyRow>,
    ) {
        let (plan, casters) = (&mut self.sent.plan, &mut scene.instances.casters);
        let all = if settings.probes { &scene.probes[..] } else { &[] };
        let is_lost = plan.probes.has_begun() && !has_probes;
        if is_lost || !plan.probes.volumes.iter().map(|it| &it.probes).eq(all) {
            plan.probes = ProbeSchedule::new(all, plan.probes.stamp + 1);
        }

        let everywhere = casters.everywhere + scene.ground.revision;
        let environment = scene.residency.environment.as_ref().map_or(0, |it| it.number);
        let now = [everywhere, everywhere + scene.looks, FxBuildHasher.hash_one((scene.edits, environment))];
        let before = std::mem::replace(&mut self.seen, now);
        let boxes = std::mem::take(&mut casters.disturbed);
        let all = [Bounds { min: Vec3::NEG_INFINITY, max: Vec3::INFINITY }];
        plan.shadows.disturb(if now[0] == before[0] { &boxes } else { &all });
        plan.probes.disturb(if now[1] == before[1] { &boxes } else { &all });
        plan.still_revision += u64::from(now[0] != before[0] || !boxes.is_empty());

        let has_other_sky = std::mem::replace(&mut self.sent.sky, sky) != sky;
        if has_other_sky {
            // The round that is under way, and a whole one.
            self.sent.sky_steps_left = if sky.is_some() { 2 * Refilter::STEPS } else { 0 };
        }
        let has_other_settings = self.settings.replace(settings.clone()).as_ref() != Some(settings);
        if has_other_sky || has_other_settings || self.sent.sky_steps_left > 0 || now[2] != before[2] {
            plan.probes.darken(settings);
        }
    }
}

/// About how many lamps reach the mean pixel.
fn load(scene: &Scene, view: &Viewpoint) -> f32 {
    let sight = view.sight();
    let share = |row: &LightRow| {
        let (middle, radius) = (row.reach.truncate(), row.reach.w);
        let radius_px = radius / (sight.pixel_m.x + sight.pixel_m.y * middle.distance(sight.eye).max(radius));
        let is_seen = sight.sees(row.bounds());
        f32::from(is_seen) * (PI * radius_px * radius_px / view.size.as_vec2().element_product()).min(1.0)
    };
    scene.lights.rows.iter().map(share).sum()
}
