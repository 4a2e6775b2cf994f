//! When the light grid takes over from exact lights, and the fade between the two.

use std::f32::consts::PI;

use crate::gpu_scene::{GpuScene, LightRow};
use crate::render::common::Viewpoint;
use crate::settings::{LightGrid, Settings};

/// The grid comes and goes over this time, and goes only when the load is well below what brought it, or its error well above.
const FADE_S: f32 = 0.5;
const HYSTERESIS: f32 = 0.75;

#[derive(Clone, Default)]
pub struct GridFade {
    /// Of the light that the grid gives.
    pub fraction: f32,
    /// Whether the grid is made, and compared with exact light, even if it gives none.
    pub is_checked: bool,
    is_wanted: bool,
    /// `None` until there has been a frame.
    time_s: Option<f64>,
}

impl GridFade {
    pub fn is_settled(&self) -> bool {
        self.fraction == f32::from(self.is_wanted)
    }

    /// The next frame has all of the grid or none.
    pub fn restart(&mut self) {
        (self.is_wanted, self.time_s) = (false, None);
    }

    /// `error` is what the last check found. In a `hurry` there is no fade.
    pub fn advance(
        &mut self,
        scene: &GpuScene,
        view: &Viewpoint,
        settings: &Settings,
        error: &mut Option<f32>,
        hurry: bool,
    ) {
        let (min_load, max_error) = match self.is_wanted {
            true => (settings.light_grid_load * HYSTERESIS, settings.light_grid_error),
            false => (settings.light_grid_load, settings.light_grid_error * HYSTERESIS),
        };
        self.is_checked = settings.light_grid == LightGrid::Auto && load(scene, view) > min_load;
        error.take_if(|_| !self.is_checked);
        self.is_wanted =
            settings.light_grid == LightGrid::On || error.is_some_and(|error| error <= max_error);
        let (is_gradual, time_s) = (!hurry && settings.light_grid == LightGrid::Auto, scene.animation.time_s);
        // No step is so long that it pops, and a clock that stands still does not stop the fade.
        let before = self.time_s.replace(time_s).filter(|_| is_gradual);
        let step = before.map_or(1.0, |before| ((time_s - before) as f32 / FADE_S).clamp(0.01, 0.25));
        self.fraction += (f32::from(self.is_wanted) - self.fraction).clamp(-step, step);
    }
}

/// About how many of the local lights that the grid could take reach the mean pixel.
fn load(scene: &GpuScene, view: &Viewpoint) -> f32 {
    let sight = view.sight();
    let fraction = |row: &LightRow| {
        let (center, radius) = (row.reach.truncate(), row.reach.w);
        let radius_px = radius / (sight.pixel_m.x + sight.pixel_m.y * center.distance(sight.eye).max(radius));
        let is_seen = sight.sees(row.bounds());
        f32::from(is_seen) * (PI * radius_px * radius_px / view.size.as_vec2().element_product()).min(1.0)
    };
    scene.lights.rows.iter().filter(|row| !row.is_exact()).map(fraction).sum()
}
