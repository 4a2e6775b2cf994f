//! The roof map: a cached cascade from straight above, which says where rain falls.

use glam::Vec3;

use super::cascade_cache::{CascadeCache, CascadePass, Map};
use super::casters::StaticChanges;
use super::fit::Fitter;
use super::slices::Slice;
use super::sun;
use crate::asset::Light;
use crate::gpu_scene::{InstanceRow, Kinds};
use crate::graph::RenderGraph;
use crate::render::common::{DrawContext, RoofMap, ViewContext};
use crate::settings::Shadows;

#[derive(Default)]
struct RoofCache(CascadeCache);

/// It has only static instances, so it is drawn only where it scrolls or they change. `None` without weather.
pub fn draw(
    graph: &mut RenderGraph,
    view: &ViewContext,
    context: &DrawContext,
    changes: &StaticChanges,
) -> Option<RoofMap> {
    let (context, ViewContext { scene, settings, .. }) = (&DrawContext { terrain: None, ..*context }, *view);
    let is_wanted = settings.wetness && settings.roof_texels > 0 && settings.shadows != Shadows::Off;
    if !is_wanted || !scene.shows(Kinds::WEATHER) {
        return None;
    }
    let (rain, extent) = (Light::sun(Vec3::NEG_Y, 1.0), settings.roof_texels.max(64));
    let fitter = Fitter::new(&rain, 0.0, sun::scene_bounds(context, f32::INFINITY)?, extent);
    let (center, radius_m) = (scene.player.unwrap_or(view.camera.position), settings.roof_reach_m);
    let fit = fitter.around_sphere(center, radius_m)?;
    let pass = CascadePass {
        context,
        name: "roofs",
        extent,
        kinds: InstanceRow::STATIC,
        has_micro_triangles: false,
    };
    let maps = [Map { fit, direction: rain.direction }];
    let (image, places) = pass.update(graph, &view.state::<RoofCache>().0, &maps, changes);
    let slice = Slice { fit, center: center - view.camera.position, radius_m };
    Some(RoofMap { image, cascade: sun::cascade(view, settings, &rain, slice, places[0]) })
}
