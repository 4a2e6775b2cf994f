//! The validation views of global illumination.

use glam::UVec2;

use super::radiance_cache::{CacheTable, RadianceCache};
use super::rays::{RayKey, Rays};
use crate::gpu::Queue;
use crate::graph::{Image, RenderGraph, Stored};
use crate::render::common::{HDR_FORMAT, Lighting, Lights, ViewConstants, ViewContext};
use crate::settings::Inspection;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    pub struct InspectParams { light: Lights, rays: Rays, cache: CacheTable, view: ViewConstants, target: Stored, size: UVec2, spread: f32, shows: u32 }
    const SHOW_INDIRECT: u32 = Inspection::Indirect as u32;
    const SHOW_RADIANCE_CACHE: u32 = Inspection::RadianceCache as u32;
}

pub static INSPECT: Program<InspectParams, RayKey> =
    Program::compute("gi/inspect", "gi/inspect.comp", [8, 8, 1]);

/// What takes the place of the lit picture, if the settings ask for one of these views.
pub fn paint(
    graph: &mut RenderGraph,
    view: &ViewContext,
    light: Lighting,
    cache: &RadianceCache,
) -> Option<Image> {
    let shows = view.settings.inspect;
    let mut target = shows.is_of_gi().then(|| graph.image("inspection", HDR_FORMAT, view.size))?;
    cache.tracer.task(graph, "inspection", Queue::Graphics, |task, rays| {
        let params = InspectParams {
            light: light.bind_indirect_and_sources(task),
            rays,
            cache: cache.bind(task),
            view: view.constants,
            target: task.store(&mut target),
            size: view.size,
            spread: view.pixel_m().y,
            shows: shows as u32,
        };
        task.dispatch(INSPECT.with(cache.tracer.key), params, view.size.extend(1));
    });
    Some(target)
}
