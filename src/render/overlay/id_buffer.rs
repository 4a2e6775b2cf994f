//! The ID buffer: a few instances, each filled with an object ID, for outlines and for picking.

use glam::Mat4;

use crate::gpu::{Depth, RasterState};
use crate::gpu_scene::Features;
use crate::graph::Task;
use crate::render::common::depth::{DepthParams, MaskedKey};
use crate::render::common::{
    DEPTH_FORMAT, DrawContext, Frustum, UI_FORMAT, Viewpoint, VisibleMeshes, material_depth_state,
};
use crate::shader::{PipelineKey, Program, permutation};

permutation! {
    pub struct ObjectIdKey { material: MaskedKey, blended: bool }
}

pub static OBJECT_ID: Program<DepthParams, ObjectIdKey> =
    Program::raster("silhouette/tag", "overlay/object_id.vert", Some("overlay/object_id.frag"), |key| {
        RasterState {
            color: Some(UI_FORMAT),
            ..material_depth_state(key.material.features, Depth::Write, DEPTH_FORMAT)
        }
    });

pub fn pipeline(features: Features) -> PipelineKey {
    let mut kept = Features::PLACING | Features::ALPHA_MASK;
    kept.set(
        Features::ALPHA_SOURCES | Features::CUSTOM,
        features.intersects(Features::ALPHA_MASK | Features::ALPHA_BLEND),
    );
    OBJECT_ID.key(ObjectIdKey {
        material: MaskedKey::new(features.among(kept)),
        blended: features.contains(Features::ALPHA_BLEND),
    })
}

pub(super) fn draw(
    task: &mut Task,
    (view, clip_from_offset): (&Viewpoint, Mat4),
    context: &DrawContext,
    identified: &VisibleMeshes,
) {
    let params =
        DepthParams::new(task, context, &Frustum { clip_from_offset, ..Frustum::of(view, context.settings) });
    identified.draw(task, &params, (context, false), |features, _| pipeline(features));
}
