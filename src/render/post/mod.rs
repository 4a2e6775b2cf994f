//! From the lit scene to the target.
//!
//! Up to the tone curve an image holds exposed radiance. After it, it holds a *signal*: sRGB, or for either kind of HDR
//! display PQ in BT.2020. Both are premultiplied.

pub mod aberration;
pub mod accumulate;
pub mod adaptation;
pub mod bloom;
pub mod blue_noise;
pub mod color_lut;
pub mod compose;
pub mod custom;
pub mod dof;
pub mod exposure;
pub mod jitter;
pub mod motion_blur;
pub mod sizes;
pub mod smaa;
pub mod stack;
pub mod t2x;
pub mod tonemap;
pub mod upscaler;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        aberration::PART.base(),
        accumulate::MEAN.base(),
        bloom::LEVEL.base(),
        bloom::GHOSTS.base(),
        color_lut::BAKE.base(),
        compose::UPSCALE.base(),
        compose::COMPOSE.base(),
        custom::PAINT.base(),
        dof::DOWNSAMPLE.base(),
        dof::GATHER.base(),
        dof::MERGE.base(),
        exposure::METER.base(),
        motion_blur::BLUR.base(),
        smaa::EDGES.base(),
        smaa::WEIGHTS.base(),
        smaa::BLEND.base(),
        t2x::RESOLVE.base(),
        tonemap::TONEMAP.base(),
        upscaler::UPSCALE.base(),
    ]
}
