//! When the terrain has a virtual texture, and when that starts afresh.

use super::pages::{self, PageImages, PageTextures};
use crate::gpu_scene::terrain::TerrainState;
use crate::gpu_scene::{GpuScene, Kinds, Sight};
use crate::graph::RenderGraph;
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
        scene: &mut GpuScene,
        sights: &[Sight],
        settings: &Settings,
        hurry: bool,
    ) {
        let (is_paged, terrain) =
            (settings.terrain == TerrainShading::Virtual && scene.shows(Kinds::TERRAIN), &mut scene.terrain);
        let (edits, kept) = (std::mem::take(&mut terrain.stack.edits), self.texture.take());
        let reshaped = std::mem::take(&mut terrain.stack.reshaped);
        let Some(heightfield) = terrain.heightfield.as_ref().filter(|_| is_paged) else {
            return;
        };
        let kept = kept.filter(|it| {
            it.suits(heightfield, settings) && self.textures.holds(graph, terrain, it.cache.version)
        });
        let texture = self.texture.insert(kept.unwrap_or_else(|| {
            self.made += 1;
            VirtualTexture::new(self.made, heightfield, settings)
        }));
        if !edits.is_empty() || !reshaped.is_empty() {
            texture.invalidate(heightfield, &edits, &reshaped);
        }
        texture.plan(graph.progress(), heightfield, sights, settings, hurry);
    }

    /// Makes the pages that have been planned. `None` unless a terrain is drawn from its virtual texture.
    pub fn generate(
        &self,
        graph: &mut RenderGraph,
        terrain: &TerrainState,
        settings: &Settings,
    ) -> Option<PageImages> {
        let (heightfield, texture) = terrain.heightfield.as_ref().zip(self.texture.as_ref())?;
        Some(pages::generate(graph, &self.textures, heightfield, terrain, &texture.cache, settings))
    }

    /// Of the frame that was planned last.
    pub fn counts(&self) -> PageCounts {
        self.texture.as_ref().map(|texture| texture.cache.counts).unwrap_or_default()
    }

    pub fn mark_sent(&mut self) {
        self.texture.iter_mut().for_each(VirtualTexture::mark_sent);
    }
}
