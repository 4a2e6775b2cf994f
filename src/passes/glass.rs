//! Surfaces that transmit light. They have a prepass of their own, so only the nearest is shaded, over the opaque mip chain.

use glam::Vec3;

use super::backdrop::Backdrop;
use super::culling::{Culler, DrawList, Frustum};
use super::lighting::Lighting;
use super::{Viewpoint, depth, forward};
use crate::gpu::Queue;
use crate::graph::{Image, RenderGraph};
use crate::scene::{Features, Scene};

/// How far ahead of the eye the nearest glass in view begins, by its box. `None` if there is none.
pub fn nearest_m(view: &Viewpoint, scene: &Scene) -> Option<f32> {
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
    culler: &Culler,
    lists: &[DrawList],
    (light, backdrop): (Lighting, &Backdrop),
    depth: &mut Image,
    color: &mut Image,
) {
    depth::PREPASS.draw(
        graph,
        "glass depth",
        culler,
        (&Frustum::of(view, culler.settings), lists),
        Features::is_glass,
        depth,
    );
    let mut task = graph.task("glass", Queue::Graphics);
    task.color(color);
    task.depth_test(depth);
    for list in lists {
        let params = forward::params(&mut task, view, culler, light, Some(backdrop));
        list.draw(&mut task, &params, culler, |features| {
            features.is_glass().then(|| forward::pipeline(features, light.shading, true))
        });
    }
}
