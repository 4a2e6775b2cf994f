//! Indirect light in the air of a view, for what the depth buffer knows nothing of: glass, blended surfaces, particles and fog.

use glam::{Mat4, Vec3, Vec4};

use super::radiance_cache::{CacheTable, RadianceCache};
use super::rays::{RayKey, Rays};
use crate::gpu::{ImageDesc, Queue};
use crate::graph::{Buffer, History, Image, Memo, Read, RenderGraph, Sampled, Stored, Write};
use crate::render::common::{
    HDR_FORMAT, IndirectLight, Lighting, Lights, Reprojection, ViewConstants, ViewContext, Viewpoint,
};
use crate::shader::{Program, gpu_struct};

/// The rays that a face's mean holds, and that it starts with.
const MAX_RAYS: u32 = 32;
const FIRST_RAYS: u32 = 4;
const GROUP: [u32; 3] = [8, 8, 1];

gpu_struct! {
    pub struct TraceParams {
        light: Lights,
        rays: Rays,
        cache: CacheTable,
        past: Read<Vec4>,
        next: Write<Vec4>,
        view: ViewConstants,
        before_from_offset: Mat4,
        /// The eye, since the last frame.
        moved: Vec3,
        depth: Sampled,
        /// How many rays the past counts for.
        kept: f32,
        first_ray: u32,
        ray_count: u32,
    }
}
gpu_struct! {
    pub struct FilterParams { probes: Read<Vec4>, target: Stored, exposure: f32 }
    const INDIRECT_COLUMNS: u32 = IndirectLight::INDIRECT_COLUMNS;
    const INDIRECT_ROWS: u32 = IndirectLight::INDIRECT_ROWS;
}

pub static TRACE: Program<TraceParams, RayKey> =
    Program::compute("gi/volume/trace", "gi/volume/trace.comp", GROUP);
pub static FILTER: Program<FilterParams> =
    Program::compute("gi/volume/filter", "gi/volume/filter.comp", GROUP);

#[derive(Default)]
pub struct IndirectVolume {
    probes: History<Buffer<Vec4>>,
    /// With the rays that it has traced in all.
    seen_from: Memo<Option<(Viewpoint, u32)>>,
}

impl IndirectVolume {
    /// `None` if nothing would read it. One that `settles` traces all its rays at once.
    pub fn render(
        &self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        light: Lighting,
        cache: &RadianceCache,
        depth: &Image,
        settles: bool,
    ) -> Option<Image> {
        graph.prewarm([TRACE.key(cache.tracer.key), FILTER.base()]);
        let (scene, size) = (view.scene, IndirectLight::VOLUME_SIZE);
        let all_is_opaque = scene.lists.blended.is_empty() && scene.lists.glass.is_empty();
        if all_is_opaque && !light.shading.has_fog && !scene.particles.has_types() {
            return None;
        }
        let (past, mut next) =
            graph.history(&self.probes, "gi volume probes", size.element_product() as usize);
        let (before, traced) =
            self.seen_from.get().filter(|_| past.is_some()).unwrap_or((*view.viewpoint, 0));
        let ray_count = if settles { MAX_RAYS } else { FIRST_RAYS.saturating_sub(traced).max(1) };
        cache.tracer.task(graph, "gi volume rays", Queue::Compute, |task, rays| {
            let params = TraceParams {
                light: light.bind_sources(task),
                rays,
                cache: cache.bind(task),
                past: past.map(|past| task.read(&past)).unwrap_or_default(),
                next: task.write(&mut next),
                view: view.constants,
                before_from_offset: Reprojection::new([view, &before]).before_from_offset,
                moved: view.camera.position - before.camera.position,
                depth: task.fetch(depth),
                kept: traced.min(MAX_RAYS - 1) as f32,
                first_ray: traced,
                ray_count,
            };
            task.dispatch(TRACE.with(cache.tracer.key), params, size);
        });
        graph.remember(
            &self.seen_from,
            Some((*view.viewpoint, traced.checked_add(ray_count).unwrap_or(MAX_RAYS))),
        );

        let mut volume = graph.image_of("gi volume", ImageDesc::volume(HDR_FORMAT, size));
        let mut task = graph.task("gi volume filter", Queue::Compute);
        let params = FilterParams {
            probes: task.read(&next),
            target: task.store(&mut volume),
            exposure: view.constants.exposure,
        };
        task.dispatch(&FILTER, params, size);
        Some(volume)
    }
}
