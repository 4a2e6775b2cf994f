//! When the terrain has a virtual texture, and when that starts afresh.

use super::pages::{self, PageImages, PageTextures};
use crate::gpu_scene::terrain::TerrainState;
use crate::graph::RenderGraph;
use crate::render::common::Viewpoint;
use crate::settings::{Settings, TerrainShading};
use crate::stream::{PageCounts, VirtualTexture};

#[derive(Default)]
pub struct Paging {
    texture: Option<VirtualTexture>,
    textures: PageTextures,
    made: u64,
}

impl Paging {
    /// Decides which pages a frame makes and which it reads.
    pub fn plan(
        &mut self,
        graph: &RenderGraph,

        ground: &mut TerrainState,
        view: &Viewpoint,
        settings: &Settings,
        hurry: bool,
    ) {
        let (edits, kept) = (std::mem::take(&mut ground.stack.edits), self.texture.take());
        let Some(land) = ground.land.as_ref().filter(|_| settings.terrain == TerrainShading::Virtual) else {
            return;
        };
        let kept =
            kept.filter(|it| it.suits(land, settings) && self.textures.holds(graph, ground, it.cache.stamp));
        let texture = self.texture.insert(kept.unwrap_or_else(|| {
            self.made += 1;
            VirtualTexture::new(self.made, land, settings)
        }));
        if !edits.is_empty() {
            texture.invalidate(land, &edits);
        }
        texture.plan(graph.progress(), land, view.sight(), settings, hurry);
    }

    /// Makes the pages that have been planned. `None` unless a terrain is drawn from its virtual texture.
    pub fn generate(
        &self,
        graph: &mut RenderGraph,
        ground: &TerrainState,
        settings: &Settings,
    ) -> Option<PageImages> {
        let (land, texture) = ground.land.as_ref().zip(self.texture.as_ref())?;
        Some(pages::generate(graph, &self.textures, land, ground, &texture.cache, settings))
    }

    /// Of the frame that was planned last.
    pub fn counts(&self) -> PageCounts {
        self.texture.as_ref().map(|texture| texture.cache.counts).unwrap_or_default()
    }

    pub fn mark_sent(&mut self) {
        self.texture.iter_mut().for_each(VirtualTexture::mark_sent);
    }
}
