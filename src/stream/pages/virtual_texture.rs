//! Keeps the page cache in step with the camera and with edits.

use glam::Vec3;

use super::cache::PageCache;
use super::demand::{Page, Pages};
use crate::gpu_scene::Sight;
use crate::gpu_scene::terrain::{GpuTerrain, Paint};
use crate::graph::Progress;
use crate::settings::Settings;
use crate::world::terrain::Area;

/// Pages are asked for this many frames before the camera, if it keeps its course, will need them.
const FRAMES_AHEAD: f32 = 12.0;

/// The virtual texture of one terrain.
pub struct VirtualTexture {
    pub cache: PageCache,
    /// The land's number, and the number of slots.
    made_for: (u64, u32),
    /// The last views, their anisotropy, and the pages that they need.
    demand: Option<(Vec<Sight>, u32, Vec<Page>)>,
    /// Where the eye was in the last frame that was drawn.
    last_eye: Option<Vec3>,
}

impl VirtualTexture {
    pub fn new(version: u64, heightfield: &GpuTerrain, settings: &Settings) -> Self {
        let cache = PageCache::new(version, settings.terrain_cache_pages, Pages(heightfield).top_level() + 1);
        Self {
            cache,
            made_for: (heightfield.number, settings.terrain_cache_pages),
            demand: None,
            last_eye: None,
        }
    }

    pub fn suits(&self, heightfield: &GpuTerrain, settings: &Settings) -> bool {
        self.made_for == (heightfield.number, settings.terrain_cache_pages)
    }

    pub fn invalidate(&mut self, heightfield: &GpuTerrain, edits: &[Paint], reshaped: &[Area]) {
        self.cache.invalidate(|page| {
            let area = Pages(heightfield).reach(page);
            let relief = heightfield.filtered_relief(area);
            reshaped.iter().any(|it| it.meets(area))
                || edits.iter().any(|paint| paint.touches(heightfield, area, relief))
        });
    }

    /// With `hurry`, it starts far more than a frame's share of pages, and none for the future, which is the first sight's.
    pub fn plan(
        &mut self,
        progress: Progress,
        heightfield: &GpuTerrain,
        sights: &[Sight],
        settings: &Settings,
        hurry: bool,
    ) {
        let (pages, anisotropy) = (Pages(heightfield), settings.anisotropy.min(Page::MAX_ANISOTROPY));
        // The rest is for pages that are being made, that lie ahead, or that a frame in flight still reads.
        let maximum = settings.terrain_cache_pages as usize * 3 / 4;
        let known = self.demand.take().filter(|demand| demand.0 == sights && demand.1 == anisotropy);
        let (_, _, needed) = self.demand.insert(
            known.unwrap_or_else(|| (sights.to_vec(), anisotropy, pages.needed(sights, anisotropy, maximum))),
        );
        let sight = sights[0];

        let step = self.last_eye.map(|last| sight.eye - last).filter(|&step| !hurry && step != Vec3::ZERO);
        let ahead = step
            .map(|step| pages.needed(&[sight.moved(step * FRAMES_AHEAD)], anisotropy, maximum))
            .unwrap_or_default();
        let budget = if hurry { 128 } else { settings.terrain_pages_per_frame as usize };
        self.cache.plan(progress, needed, pages.pinned().len(), &ahead, budget);
    }

    pub fn mark_sent(&mut self) {
        self.cache.mark_sent();
        self.last_eye = self.demand.as_ref().map(|demand| demand.0[0].eye);
    }
}
