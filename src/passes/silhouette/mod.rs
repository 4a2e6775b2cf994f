//! The bare shapes of a few instances, each filled with a tag: for outlines and for picking.

pub mod outline;
pub mod pick;

use glam::Mat4;

use super::culling::{Culler, Frustum};
use super::depth::{self, DepthParams};
use super::surfaces::{feature_names, material_streams};
use super::visible::Visible;
use super::{DEPTH_FORMAT, Viewpoint, canvas};
use crate::gpu::{Depth, RasterState};
use crate::graph::Task;
use crate::scene::Features;
use crate::shader::{PipelineKey, Program};

const BLENDED: u64 = 1 << depth::FEATURES.len();
static FEATURES: [&str; depth::FEATURES.len() + 1] = {
    let mut names = feature_names();
    names[BLENDED.ilog2() as usize] = "BLENDED";
    names
};

pub static TAG: Program<DepthParams> =
    Program::raster("silhouette/tag", "silhouette/tag.vert", Some("silhouette/tag.frag"), |bits| {
        RasterState {
            color: Some(canvas::FORMAT),
            topology: Features::from_bits_truncate(bits).topology(),
            ..depth::state(material_streams(bits), Depth::Write, DEPTH_FORMAT)
        }
    })
    .features(&FEATURES);

pub fn pipeline(features: Features) -> PipelineKey {
    let mut kept = Features::POINTS | Features::LINES | Features::SWAYS | Features::ALPHA_MASK;
    kept.set(Features::ALPHA_SOURCES, features.intersects(Features::ALPHA_MASK | Features::ALPHA_BLEND));
    TAG.key((features & kept).bits() | if features.contains(Features::ALPHA_BLEND) { BLENDED } else { 0 })
}

fn draw(task: &mut Task, (view, clip_from_offset): (&Viewpoint, Mat4), culler: &Culler, tagged: &Visible) {
    let params =
        DepthParams::new(task, culler, &Frustum { clip_from_offset, ..Frustum::of(view, culler.settings) });
    tagged.draw(task, &params, (culler, false), |features, _| pipeline(features));
}
