//! The suns' cascaded shadow maps, and a sharper map for characters.

use glam::{UVec2, Vec3, Vec4};

use super::cascade_cache::{CascadeCache, CascadePass, Map, Placement};
use super::casters::StaticChanges;
use super::fit::Fitter;
use super::slices::{Slice, Slicer};
use crate::asset::{Bounds, Light};
use crate::gpu_scene::{GpuScene, InstanceRow, LightRow};
use crate::graph::RenderGraph;
use crate::render::common::{
    Cascade, DrawContext, SunMaps, SunShadow, ViewContext, Viewpoint, filter_radius,
};
use crate::settings::{Settings, Shadows};
use crate::world::LightHandle;

const PROBE_MAP_SIZE: u32 = 1024;

/// The suns that have cascades, by their rank in brightness. The brightest has its rank even if it casts nothing.
fn casting<'a>(
    scene: &'a GpuScene,
    settings: &Settings,
) -> impl Iterator<Item = (usize, LightHandle, &'a Light)> {
    let count = match settings.shadows {
        Shadows::Off => 0,
        Shadows::Sun => 1,
        Shadows::Chosen | Shadows::On => SunShadow::MAX_SUNS,
    };
    let suns =
        scene.lights.suns().iter().take(count).enumerate().map(|(rank, (handle, sun))| (rank, *handle, sun));
    suns.filter(|(.., sun)| sun.shadow_priority != Some(0.0) && sun.color * sun.intensity != Vec3::ZERO)
}

/// Whether a view's cascades depend on its range of depths.
pub fn follows_depth(scene: &GpuScene, settings: &Settings) -> bool {
    settings.shadow_cascades > 1 && casting(scene, settings).next().is_some()
}

/// Tells the light table which cascades are whose.
pub fn publish(scene: &mut GpuScene, settings: &Settings) {
    let ranks = Vec::from_iter(casting(scene, settings).map(|it| it.0));
    for rank in 1..scene.lights.suns().len() {
        let shadow =
            if ranks.contains(&rank) { LightRow::FIRST_SUN + rank as u32 } else { LightRow::NO_SHADOW };
        scene.lights.amend(scene.lights.suns()[rank].0, |row| row.shadow = shadow);
    }
}

/// For what a camera sees. `None` if no sun casts a shadow there.
pub fn draw(
    graph: &mut RenderGraph,
    view: &ViewContext,
    context: &DrawContext,
    changes: &StaticChanges,
) -> Option<SunMaps> {
    let DrawContext { scene, settings, .. } = *context;
    let reach_m = if settings.shadow_distance_m > 0.0 { settings.shadow_distance_m } else { f32::INFINITY };
    let slicer = Slicer { view, measured: view.depth_range, scene: scene_bounds(context, reach_m)?, reach_m };
    let (mut lookup, mut cascades) = (SunShadow::default(), Vec::new());
    let suns = Vec::from_iter(casting(scene, settings));
    for (index, &(rank, _, sun)) in suns.iter().enumerate() {
        // The brightest has all that it can use, and the others share the rest.
        let (first, left) = (cascades.len(), SunShadow::MAX_CASCADES - cascades.len());
        let share = if index == 0 { left } else { left / (suns.len() - index) };
        let fitter = Fitter::new(sun, spread(sun, settings), slicer.scene, settings.shadow_size);
        let slices = slicer.slices(&fitter, share.min(settings.shadow_cascades as usize));
        cascades.extend(slices.into_iter().map(|slice| (sun, slice)));
        lookup.suns[rank] = UVec2::new(first as u32, cascades.len() as u32);
    }
    let &(sun, finest) = cascades.first()?;

    // Other suns would miss the characters that were only in the first one's map.
    let characters = scene.deformation.characters.filter(|_| suns.len() == 1 && suns[0].0 == 0);
    let extent = settings.shadow_character_size.max(64);
    let characters = characters.and_then(|it| {
        // Their shadows may fall anywhere in the scene, but they themselves are all the casters.
        let fitter = Fitter::new(sun, spread(sun, settings), it.grown(it.half_size().length()), extent);
        fitter.around_sphere(it.center(), it.half_size().length())
    });
    let characters = characters.filter(|fit| fit.grid.texel_m() < finest.fit.grid.texel_m());

    let kinds = if characters.is_some() { !InstanceRow::CHARACTER } else { u32::MAX };
    let pass = CascadePass {
        context,
        name: "sun shadow",
        extent: settings.shadow_size,
        kinds,
        has_micro_triangles: true,
    };
    let maps =
        Vec::from_iter(cascades.iter().map(|(sun, slice)| Map { fit: slice.fit, direction: sun.direction }));
    let (image, places) = match settings.shadow_cache {
        true => pass.update(graph, &view.state(), &maps, changes),
        false => pass.draw(graph, &maps),
    };
    for ((&(sun, slice), place), cascade) in cascades.iter().zip(places).zip(&mut lookup.cascades) {
        *cascade = self::cascade(view, settings, sun, slice, place);
    }

    let characters = characters.map(|fit| {
        let context = &DrawContext { terrain: None, ..*context };
        let pass = CascadePass {
            context,
            name: "character shadow",
            extent,
            kinds: InstanceRow::CHARACTER,
            has_micro_triangles: false,
        };
        let (image, places) = pass.draw(graph, &[Map { fit, direction: sun.direction }]);
        let slice = Slice { fit, center: Vec3::ZERO, radius_m: reach_m };
        lookup.cascades[cascades.len()] = cascade(view, settings, sun, slice, places[0]);
        image
    });
    Some(SunMaps { image, characters, lookup })
}

/// The maps that light probes.
#[derive(Default)]
pub struct ProbeMapCache(CascadeCache);

/// Maps of the static casters, at rest, whatever the camera sees: one set for each box, or if all volumes of probes are close together,
/// one that is kept.
pub fn draw_for_probes(
    graph: &mut RenderGraph,
    (view, context): (&Viewpoint, &DrawContext),
    ProbeMapCache(cache): &ProbeMapCache,
    boxes: impl Iterator<Item = Bounds>,
    changes: &StaticChanges,
) -> Vec<SunMaps> {
    let DrawContext { scene, settings, .. } = *context;
    let (context, suns) =
        (&DrawContext { sways: false, ..*context }, Vec::from_iter(casting(scene, settings)));
    let Some(casters) = scene_bounds(context, f32::INFINITY).filter(|_| !suns.is_empty()) else {
        return Vec::new();
    };
    let kinds = InstanceRow::STATIC | InstanceRow::SWAYING;
    let pass = CascadePass {
        context,
        name: "probe shadow",
        extent: PROBE_MAP_SIZE,
        kinds,
        has_micro_triangles: false,
    };
    let mut around = |bounds: Bounds, is_kept: bool| {
        let maps = suns.iter().map(|&(.., sun)| {
            let fitter = Fitter::new(sun, 0.0, casters, PROBE_MAP_SIZE);
            Some(Map {
                fit: fitter.around_sphere(bounds.center(), bounds.half_size().length() * 1.5)?,
                direction: sun.direction,
            })
        });
        let maps: Vec<_> = maps.collect::<Option<_>>()?;
        let (image, places) =
            if is_kept { pass.update(graph, cache, &maps, changes) } else { pass.draw(graph, &maps) };
        let mut lookup = SunShadow::default();
        for (index, &(rank, _, sun)) in suns.iter().enumerate() {
            let slice = Slice { fit: maps[index].fit, center: Vec3::ZERO, radius_m: f32::INFINITY };
            lookup.cascades[index] = cascade(view, settings, sun, slice, places[index]);
            lookup.suns[rank] = UVec2::new(index as u32, index as u32 + 1);
        }
        Some(SunMaps { image, characters: None, lookup })
    };
    let volumes = || scene.probes.iter().map(|it| it.bounds());
    let all = volumes().fold(Bounds::EMPTY, Bounds::union);
    match volumes().all(|it| 2.0 * it.half_size().length() > all.half_size().length()) {
        true => Vec::from_iter(around(all, true)),
        false => boxes.map_while(|bounds| around(bounds, false)).collect(),
    }
}

/// `None` if nothing can cast.
pub(super) fn scene_bounds(
    &DrawContext { scene, terrain, .. }: &DrawContext,
    reach_m: f32,
) -> Option<Bounds> {
    let bounds =
        terrain.map_or(scene.instances.bounds, |it| it.bounds_within(reach_m).union(scene.instances.bounds));
    (!bounds.is_empty() && (!scene.lists.states.is_empty() || terrain.is_some())).then_some(bounds)
}

/// A penumbra's radius for each metre from its caster.
fn spread(sun: &Light, settings: &Settings) -> f32 {
    if settings.shadow_penumbra_taps > 0 { (sun.diameter_degrees / 2.0).to_radians().tan() } else { 0.0 }
}

pub(super) fn cascade(
    view: &Viewpoint,
    settings: &Settings,
    sun: &Light,
    slice: Slice,
    place: Placement,
) -> Cascade {
    let (grid, window) = (slice.fit.grid, slice.fit.window);
    // The nearest to the window, which keeps coordinates small however far it has scrolled.
    let corner = place.corner + (window.min - place.corner).div_euclid(window.size()) * window.size();
    let rows = grid.texel_from_offset(view.camera.position, corner).transpose();
    Cascade {
        texel_from_offset: [rows.x_axis, rows.y_axis, rows.z_axis].map(|row| row.as_vec4()),
        sphere: Vec4::from((slice.center, 10.0 / slice.radius_m)),
        center: (window.min + window.max - 2 * corner).as_vec2() / 2.0,
        inner_texels: window.size().x as f32 / 2.0 - 3.0,
        layer: place.layer as f32,
        texel_m: grid.texel_m(),
        normal_offset_m: grid.texel_m() * filter_radius(settings) * sun.shadow_bias,
        depth_per_texel: grid.texel_m() / grid.range_m(),
        spread: spread(sun, settings),
        penumbra_texels: slice.fit.penumbra_texels,
    }
}
