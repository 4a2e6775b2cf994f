//! The light grid: the local lights around the player, summed into one direction and one radiance for each cell.

use glam::{UVec2, UVec3, Vec2, Vec3};

use super::grid_fade::GridFade;
use crate::asset::Bounds;
use crate::gpu::Queue;
use crate::gpu_scene::{GpuScene, LightRow, prominence};
use crate::graph::{Image, Read, Readback, RenderGraph, Sampled, Stored, Write};
use crate::render::common::{
    BinSize, DrawContext, GridImages, GridLight, GridShape, HDR_FORMAT, Lighting, Lights, ViewConstants,
    Viewpoint, visible_bounds,
};
use crate::settings::{LightGrid, Settings};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct GridParams { light: Lights, exact: Read<u32>, bin_size: BinSize, view: ViewConstants, shape: GridShape, directions: Stored, radiance: Stored, specular_weight: f32 }
}

gpu_struct! {
    pub struct CheckParams { light: Lights, samples: Write<Vec2>, bin_size: BinSize, view: ViewConstants, depth: Sampled }
    const CHECK_SIZE: u32 = 32;
}

/// The fraction of the surfaces whose error counts. Right beside a local light the grid is always wrong.
const CHECKED: f32 = 0.97;
/// Light below this fraction of the mean is too dark for its error to show.
const DARK: f32 = 0.1;

pub static CHECK: Program<CheckParams> =
    Program::compute("light/grid_check", "lighting/grid_check.comp", [8, 8, 1]);
pub static SUM: Program<GridParams> = Program::compute("light/grid", "lighting/grid.comp", [8, 8, 1]);

impl GridImages {
    /// `None` in a frame that neither uses nor checks it.
    pub fn new(
        graph: &mut RenderGraph,
        view: &Viewpoint,
        context: &DrawContext,
        light: Lighting,
        fade: &GridFade,
    ) -> Option<Self> {
        let (scene, settings, fraction) = (light.scene, light.shading.settings, fade.fraction);
        if settings.light_grid == LightGrid::Auto {
            graph.prewarm([SUM.base(), CHECK.base()]);
        }
        if scene.lights.rows.is_empty() || (fraction == 0.0 && !fade.is_checked) {
            return None;
        }
        let cells = UVec3::new(
            settings.light_grid_cells,
            settings.light_grid_cells.div_ceil(4).max(4),
            settings.light_grid_cells,
        );
        let (center, cell_m) = match scene.player {
            Some(player) => (player, Vec3::splat(settings.light_grid_size_m / cells.x as f32)),
            None => {
                // In steps, and with room for snapping and for the fade at its sides.
                let seen = visible_bounds(view, lit_bounds(context))?;
                let cell_m = (2.0 * seen.half_size() / (cells.as_vec3() - 3.9).max(Vec3::ONE))
                    .map(|it| ((it.log2() * 4.0).ceil() / 4.0).exp2());
                (seen.center(), cell_m.max(Vec3::splat(cell_m.max_element() / 2.0)))
            }
        };
        // It moves by whole cells, or light would swim.
        let corner = ((center / cell_m).round() - cells.as_vec3() / 2.0) * cell_m - view.camera.position;
        let (shape, size) =
            (GridShape { corner, cell_m, cells: cells.as_vec3() }, UVec2::new(cells.x * cells.y, cells.z));
        let [mut directions, mut radiance] =
            ["grid directions", "grid radiance"].map(|name| graph.image(name, HDR_FORMAT, size));
        let (mut task, exact) =
            (graph.task("light grid", Queue::Graphics), exact_lights(scene, view, settings));
        let params = GridParams {
            light: light.without_screen_space().bind_local_lights(&mut task),
            exact: task.upload(&exact),
            bin_size: BinSize::of(scene.lights.rows.len() as u32),
            view: view.constants,
            shape,
            directions: task.store(&mut directions),
            radiance: task.store(&mut radiance),
            specular_weight: settings.light_grid_specular,
        };
        task.dispatch(&SUM, params, size.extend(1));

        let unit_lux = view.constants.exposure.max(1e-30).recip();
        Some(Self {
            directions,
            radiance,
            exact,
            light: GridLight { shape, fraction, unit_lux, ..GridLight::default() },
        })
    }

    /// Compares it with the local lights themselves, on the surfaces that show. That takes an eighth of the work of making it.
    ///
    /// It gives the true light and the grid's at each point, or -1 where there is no surface.
    pub fn check(
        &self,
        graph: &mut RenderGraph,
        view: &Viewpoint,
        light: Lighting,
        depth: &Image,
    ) -> Readback<Vec2> {
        let (mut samples, readback) =
            graph.readback("light grid samples", CheckParams::CHECK_SIZE.pow(2) as usize);
        let mut task = graph.task("check light grid", Queue::Graphics);
        let params = CheckParams {
            light: Lights {
                grid: self.bind(&mut task),
                ..light.without_screen_space().bind_local_lights(&mut task)
            },
            samples: task.write(&mut samples),
            bin_size: BinSize::of(light.scene.lights.rows.len() as u32),
            view: view.constants,
            depth: task.fetch(depth),
        };
        task.dispatch(&CHECK, params, UVec2::splat(CheckParams::CHECK_SIZE).extend(1));
        readback
    }
}

/// The fraction by which the grid's light is too strong or too weak, on all but the worst few of the surfaces.
pub fn error(samples: &[Vec2]) -> f32 {
    let surfaces = samples.iter().filter(|lux| lux.x >= 0.0);
    let dark = DARK * surfaces.clone().map(|lux| lux.x).sum::<f32>() / surfaces.clone().count() as f32
        + f32::MIN_POSITIVE;
    let mut errors =
        Vec::from_iter(surfaces.map(|lux| (lux.max_element() + dark) / (lux.min_element() + dark) - 1.0));
    errors.sort_by(f32::total_cmp);
    errors.get((errors.len() as f32 * CHECKED) as usize).copied().unwrap_or(0.0)
}

/// As a bin: the local lights that have a shadow or a cookie, and then the most prominent of those that ask for one. Cells are too coarse for such key lights.
fn exact_lights(scene: &GpuScene, view: &Viewpoint, settings: &Settings) -> Vec<u32> {
    let (sight, mut shadowed, mut asking) = (view.sight(), Vec::new(), Vec::new());
    for (index, (handle, light, row)) in scene.lights.iter().enumerate() {
        let priority = light.shadow_priority.unwrap_or(0.0);
        if row.is_exact() {
            shadowed.push(index);
        } else if priority > 0.0 && sight.sees(row.bounds()) {
            asking.push((priority * prominence(light, scene.player.unwrap_or(sight.eye)), handle, index));
        }
    }
    asking.sort_by(|one, other| other.0.total_cmp(&one.0).then(one.1.cmp(&other.1)));
    asking.truncate((settings.light_grid_key_lamps as usize).saturating_sub(shadowed.len()));

    let BinSize { summaries, words } = BinSize::of(scene.lights.rows.len() as u32);
    let mut bin = vec![0; (summaries + words) as usize];
    for index in shadowed.into_iter().chain(asking.into_iter().map(|it| it.2)) {
        bin[index / 1024] |= 1 << (index / 32 % 32);
        bin[summaries as usize + index / 32] |= 1 << (index % 32);
    }
    bin
}

/// The part of the scene that local lights reach. A terrain goes far beyond them.
fn lit_bounds(&DrawContext { scene, terrain, .. }: &DrawContext) -> Bounds {
    let lit = scene.lights.rows.iter().map(LightRow::bounds).fold(Bounds::EMPTY, Bounds::union);
    let meshes = scene.instances.bounds;
    let all = terrain.map_or(meshes, |terrain| terrain.bounds_within(f32::INFINITY).union(meshes));
    Bounds { min: all.min.max(lit.min), max: all.max.min(lit.max) }
}
