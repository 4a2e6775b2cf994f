//! Keeps the page cache in step with the camera and with edits.

use glam::Vec3;

use super::cache::PageCache;
use super::demand::{Page, Pages};
use crate::gpu_scene::Sight;
use crate::gpu_scene::terrain::{GpuTerrain, Paint};
use crate::graph::Progress;
use crate::settings::Settings;

/// Pages are asked for this many frames before the camera, if it keeps its course, will need them.
const FRAMES_AHEAD: f32 = 12.0;

/// The virtual texture of one terrain.
pub struct VirtualTexture {
    pub cache: PageCache,
    /// The land's number, and the number of slots.
    made_for: (u64, u32),
    /// The last view, its anisotropy, and the pages that it needs.
    demand: Option<(Sight, u32, Vec<Page>)>,
    /// Where the eye was in the last frame that was drawn.
    last_eye: Option<Vec3>,
}

impl VirtualTexture {
    pub fn new(stamp: u64, land: &GpuTerrain, settings: &Settings) -> Self {
        let cache = PageCache::new(stamp, settings.terrain_cache_pages, Pages(land).top_level() + 1);
        Self { cache, made_for: (land.number, settings.terrain_cache_pages), demand: None, last_eye: None }
    }

    pub fn suits(&self, land: &GpuTerrain, settings: &Settings) -> bool {
        self.made_for == (land.number, settings.terrain_cache_pages)
    }

    pub fn invalidate(&mut self, land: &GpuTerrain, edits: &[Paint]) {
        self.cache.invalidate(|page| {
            let area = Pages(land).reach(page);
            let relief = land.filtered_relief(area);
            edits.iter().any(|paint| paint.touches(land, area, relief))
        });
    }

    /// With `hurry`, it starts far more than a frame's share of pages, and none for the future.
    pub fn plan(
        &mut self,
        progress: Progress,
        land: &GpuTerrain,
        sight: Sight,
        settings: &Settings,
        hurry: bool,
    ) {
        let (pages, anisotropy) = (Pages(land), settings.anisotropy.min(Page::MOST_ANISOTROPY));
        // The rest is for pages that are being made, that lie ahead, or that a frame in flight still reads.
        let most = settings.terrain_cache_pages as usize * 3 / 4;
        let known = self.demand.take().filter(|demand| (demand.0, demand.1) == (sight, anisotropy));
        let (_, _, needed) = self
            .demand
            .insert(known.unwrap_or_else(|| (sight, anisotropy, pages.needed(&sight, anisotropy, most))));

        let step = self.last_eye.map(|last| sight.eye - last).filter(|&step| !hurry && step != Vec3::ZERO);
        let ahead = step
            .map(|step| pages.needed(&sight.moved(step * FRAMES_AHEAD), anisotropy, most))
            .unwrap_or_default();
        let budget = if hurry { 128 } else { settings.terrain_pages_per_frame as usize };
        self.cache.plan(progress, needed, pages.pinned().len(), &ahead, budget);
    }

    pub fn mark_sent(&mut self) {
        self.cache.mark_sent();
        self.last_eye = self.demand.as_ref().map(|demand| demand.0.eye);
    }
}
