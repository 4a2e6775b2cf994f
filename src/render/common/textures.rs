//! The world's textures that a frame changes in place.

use crate::asset::TextureHandle;
use crate::gpu::{Queue, WritableTexture};
use crate::gpu_scene::GpuScene;
use crate::graph::RenderGraph;

/// For a task that is about to rewrite it. `None` until it has arrived.
pub fn writable(
    graph: &mut RenderGraph,
    scene: &GpuScene,
    texture: TextureHandle,
) -> Option<WritableTexture> {
    // Pages are made in the background.
    if scene.terrain.paints().any(|(material, _)| scene.materials.uses(material, texture)) {
        graph.rewrites_for_background();
    }
    scene.residency.textures.writable(texture)
}

/// Sends the parts that the game has replaced.
pub fn patch(graph: &mut RenderGraph, scene: &GpuScene) {
    for (texture, patches) in scene.residency.patches.unsent() {
        let Some(to) = writable(graph, scene, texture) else { continue };
        let mut task = graph.task("update texture", Queue::Graphics);
        // A texture that is too large for the device has lost its first mips.
        let fitting = patches.iter().filter(|patch| patch.part.high.cmple(to.desc.size).all());
        fitting.for_each(|patch| task.patch_texture(to, patch.part, &patch.texels));
    }
}
