//! The bare shapes of a few instances, each filled with a tag: for outlines and for picking.

pub mod outline;
pub mod pick;

use glam::Mat4;

use super::culling::{Culler, Frustum};
use super::depth::{self, DepthParams, MaskedKey};
use super::visible::Visible;
use super::{DEPTH_FORMAT, Viewpoint, canvas};
use crate::gpu::{Depth, RasterState};
use crate::graph::Task;
use crate::scene::Features;
use crate::shader::{PipelineKey, Program, permutation};

permutation! {
    pub struct TagKey { material: MaskedKey, blended: bool }
}

pub static TAG: Program<DepthParams, TagKey> =
    Program::raster("silhouette/tag", "silhouette/tag.vert", Some("silhouette/tag.frag"), |key| {
        RasterState {
            color: Some(canvas::FORMAT),
            ..depth::material_state(key.material.features, Depth::Write, DEPTH_FORMAT)
        }
    });

pub fn pipeline(features: Features) -> PipelineKey {
    let mut kept = Features::POINTS | Features::LINES | Features::SWAYS | Features::ALPHA_MASK;
    kept.set(Features::ALPHA_SOURCES, features.intersects(Features::ALPHA_MASK | Features::ALPHA_BLEND));
    TAG.key(TagKey {
        material: MaskedKey::new(features & kept),
        blended: features.contains(Features::ALPHA_BLEND),
    })
}

fn draw(task: &mut Task, (view, clip_from_offset): (&Viewpoint, Mat4), culler: &Culler, tagged: &Visible) {
    let params =
        DepthParams::new(task, culler, &Frustum { clip_from_offset, ..Frustum::of(view, culler.settings) });
    tagged.draw(task, &params, (culler, false), |features, _| pipeline(features));
}
