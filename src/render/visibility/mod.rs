//! Visibility: GPU culling by frustum and occlusion, the depth prepass, micro triangles and mip feedback.

pub mod culling;
pub mod depth_pyramid;
pub mod micro;
pub mod mip_feedback;
pub mod prepass;

use micro::{layout, shade};

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        culling::SELECT.base(),
        culling::COUNT.base(),
        culling::GATHER.base(),
        culling::CLUSTERS.base(),
        culling::DRAWS.base(),
        depth_pyramid::REDUCE.base(),
        layout::RASTER.base(),
        layout::MERGE.base(),
        shade::LIST.base(),
        shade::SHADE.base(),
        mip_feedback::MEASURE.base(),
    ]
}
