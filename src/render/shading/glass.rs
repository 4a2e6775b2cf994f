//! Surfaces that transmit light. They have a prepass of their own, so only the nearest is shaded, over the opaque mip chain.

use glam::Vec3;

use super::forward;
use crate::gpu::Queue;
use crate::gpu_scene::{Features, GpuScene};
use crate::graph::RenderGraph;
use crate::render::common::{
    DrawContext, DrawList, Frustum, Lighting, SceneColor, SceneTextures, Viewpoint, depth, standard_material,
};

/// How far ahead of the eye the nearest glass in view begins, by its box. `None` if there is none.
pub fn nearest_m(view: &Viewpoint, scene: &GpuScene) -> Option<f32> {
    let (ahead, sight) = (view.camera.rotation * Vec3::NEG_Z, view.sight());
    let batches = scene.lists.glass.iter().map(|&batch| &scene.instances.batch_rows[batch as usize]);
    let rows =
        batches.flat_map(|batch| scene.instances.rows[batch.rows()].iter().map(move |row| (batch, row)));
    let distances = rows.filter_map(|(batch, row)| {
        let bounds = batch.range_at(&row.transform());
        let nearest = ahead.dot(bounds.center() - sight.eye) - ahead.abs().dot(bounds.half_size());
        // Only the GPU knows where clutter is.
        if row.kind == 0 { Some(0.0) } else { sight.sees(bounds).then_some(nearest) }
    });
    distances.reduce(f32::min)
}

pub fn shade(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    context: &DrawContext,
    lists: &[DrawList],
    light: Lighting,
    scene_color: &SceneColor,
    textures: &mut SceneTextures,
) {
    depth::PREPASS.draw(
        graph,
        "glass depth",
        context,
        (&Frustum::of(view, context.settings), lists),
        Features::is_glass,
        &mut textures.depth,
    );
    textures
        .specular
        .iter_mut()
        .for_each(|image| *image = graph.image_of("glass specular g-buffer", image.desc));
    let mut task = graph.task("glass", Queue::Graphics);
    textures.shade_to(&mut task);
    task.depth_test(&textures.depth);
    for list in lists {
        let params = standard_material::params(&mut task, view, context, light, Some(scene_color));
        list.draw(&mut task, &params, context, |features| {
            features.is_glass().then(|| forward::pipeline(features, light.shading, true))
        });
    }
}
