//! The instances that change in ways that no velocity describes, for the temporal upscaler's reactive mask.

use rustc_hash::FxHashSet;

use crate::gpu_scene::{Features, MaterialEdit};
use crate::render::common::{DrawContext, ViewContext, VisibleMeshes};

/// It leaves enough history for smooth edges.
const CHANGING: f32 = 0.4;
/// Any history smears a pattern that scrolls.
const SCROLLING: f32 = 0.9;

/// With their values in the mask: those that a dither fades, which their shader marks as such, and those whose materials change.
pub fn marked<'a>(
    view: &ViewContext,
    context: &DrawContext<'a>,
    takes: impl Fn(Features) -> bool,
) -> [(VisibleMeshes<'a>, f32); 3] {
    let scene = context.scene;
    let among = |rows: FxHashSet<u32>, features: Features| {
        let may_have_any = (view.history_frames.is_some() || view.marks_dither())
            && (!rows.is_empty() || scene.lists.features.intersects(features));
        let batches =
            may_have_any.then(|| scene.lists.all()).into_iter().flatten().filter(|&(bucket, batch)| {
                let row = scene.instances.batch_rows[batch as usize].material;
                takes(bucket.features) && (bucket.features.intersects(features) || rows.contains(&row))
            });
        VisibleMeshes::among(view, context, batches, |_, _| true)
    };
    let timed = if scene.animation.time_s == scene.shown_at_s { Features::empty() } else { Features::TIMED };
    [
        (among(scene.materials.dithered_rows().collect(), Features::empty()), 0.0),
        (among(scene.materials.edited_rows(MaterialEdit::Factors).collect(), timed), CHANGING),
        (among(scene.materials.edited_rows(MaterialEdit::Maps).collect(), Features::empty()), SCROLLING),
    ]
}
