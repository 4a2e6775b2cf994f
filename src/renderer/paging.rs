//! When the terrain has a virtual texture, and when that starts afresh.

use crate::Settings;
use crate::graph::RenderGraph;
use crate::passes::Viewpoint;
use crate::passes::terrain::pages::PageTextures;
use crate::scene::terrain::Ground;
use crate::settings::TerrainShading;
use crate::stream::{PageCache, PageCounts, VirtualTexture};

#[derive(Default)]
pub struct Paging {
    texture: Option<VirtualTexture>,
    made: u64,
}

impl Paging {
    /// Decides which pages a frame makes and which it reads.
    pub fn plan(
        &mut self,
        graph: &RenderGraph,
        textures: &PageTextures,
        ground: &mut Ground,
        view: &Viewpoint,
        settings: &Settings,
        hurry: bool,
    ) -> Option<&PageCache> {
        let (edits, kept) = (std::mem::take(&mut ground.stack.edits), self.texture.take());
        let land = ground.land.as_ref().filter(|_| settings.terrain == TerrainShading::Virtual)?;
        let kept =
            kept.filter(|it| it.suits(land, settings) && textures.holds(graph, ground, it.cache.stamp));
        let texture = self.texture.insert(kept.unwrap_or_else(|| {
            self.made += 1;
            VirtualTexture::new(self.made, land, settings)
        }));
        if !edits.is_empty() {
            texture.invalidate(land, &edits);
        }
        texture.plan(graph.progress(), land, view.sight(), settings, hurry);
        Some(&texture.cache)
    }

    /// Of the frame that was planned last.
    pub fn counts(&self) -> PageCounts {
        self.texture.as_ref().map(|texture| texture.cache.counts).unwrap_or_default()
    }

    pub fn mark_sent(&mut self) {
        self.texture.iter_mut().for_each(VirtualTexture::mark_sent);
    }
}
