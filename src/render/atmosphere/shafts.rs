//! God rays and volumetric lights, for each pixel's opaque surface.

use std::ops::Range;

use glam::UVec2;

use crate::gpu::Queue;
use crate::gpu_scene::{Kinds, LightRow};
use crate::graph::{Image, Read, RenderGraph, Sampled, Stored};
use crate::render::common::{HDR_FORMAT, Lighting, Lights, ViewConstants, ViewContext, bilateral};
use crate::shader::{Program, gpu_struct};

/// Every ray tests them all, so only this many of the nearest light the air.
const MAX_LIGHTS: usize = 64;
/// How far god rays look for shadows, unless those end sooner.
const REACH_M: f32 = 200.0;

gpu_struct! {
    pub struct ShaftParams {
        light: Lights,
        local_lights: Read<u32>,
        view: ViewConstants,
        depth: Sampled,
        target: Stored,
        size: UVec2,
        light_count: u32,
        steps: f32,
        reach_m: f32,
        turn: u32,
    }
}

pub static MARCH: Program<ShaftParams> =
    Program::compute("atmosphere/shafts", "atmosphere/shafts.comp", [8, 8, 1]);

/// The rows of those in view that are wanted.
pub fn nearest_lights(view: &ViewContext, is_wanted: impl Fn(&LightRow) -> bool) -> Vec<u32> {
    let (rows, sight) = ((0..).zip(view.scene.lights.rows.iter()), view.sight());
    let mut seen = Vec::from_iter(rows.filter(|(_, row)| is_wanted(row) && sight.sees(row.bounds())));
    seen.sort_by_key(|(_, row)| row.bounds().distance(sight.eye).to_bits());
    seen.iter().take(MAX_LIGHTS).map(|it| it.0).collect()
}

/// What the air of a view scatters.
pub struct ShaftSources {
    pub local_lights: Vec<u32>,
    /// Where along the rays it is worth slicing.
    pub distances_m: Range<f32>,
    reach_m: f32,
}

impl ShaftSources {
    /// `None` if it scatters nothing.
    pub fn new(view: &ViewContext, light: Lighting) -> Option<Self> {
        let (scene, settings) = (view.scene, Some(view.settings).filter(|it| it.shafts)?);
        let local_lights =
            if scene.shows(Kinds::SHAFTS) { nearest_lights(view, |row| row.haze > 0.0) } else { Vec::new() };
        let reach_m = if settings.shadow_distance_m > 0.0 { settings.shadow_distance_m } else { REACH_M };
        let has_sun = light.shading.has_fog && scene.lights.sun().is_some();
        let rays = scene
            .atmosphere
            .fog
            .filter(|fog| has_sun && fog.0.sun_scatter > 0.0)
            .map(|fog| fog.0.start_m..reach_m);
        let glows = local_lights.iter().map(|&row| scene.lights.rows[row as usize].bounds());
        let all = view.span_m(glows, rays)?;
        Some(Self { local_lights, distances_m: all.start..all.end.min(all.start + reach_m), reach_m })
    }

    /// The light that the air before each pixel scatters.
    pub fn march(
        &self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        light: Lighting,
        depth: &Image,
    ) -> Image {
        let thinned = bilateral::decimate_depth(graph, "shaft depths", depth, 2, 1);
        let mut found = graph.image("shafts", HDR_FORMAT, thinned.size());
        let mut task = graph.task("shafts", Queue::Graphics);
        let params = ShaftParams {
            light: light.without_screen_space().bind(&mut task),
            local_lights: task.upload(&self.local_lights),
            view: view.constants,
            depth: task.fetch(&thinned),
            target: task.store(&mut found),
            size: thinned.size(),
            light_count: self.local_lights.len() as u32,
            steps: view.settings.shaft_steps as f32,
            reach_m: self.reach_m,
            turn: view.sample,
        };
        task.dispatch(&MARCH, params, thinned.size().extend(1));
        let smooth = bilateral::blur(graph, ("shaft filter", Queue::Graphics), view, &found, &thinned);
        bilateral::enlarge(graph, "shaft filter", view, smooth, [&thinned, depth])
    }
}
