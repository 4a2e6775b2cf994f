//! Shadow maps: the suns' cascades, and the atlas of local lights. Contact shadows add what those are too coarse for.

pub mod atlas;
mod atlas_plan;
mod cascade_cache;
mod casters;
pub mod contact;
pub mod depth_range;
mod fit;
mod lamp;
pub mod roofs;
mod slices;
pub mod sun;
mod tiles;

pub use atlas_plan::{AtlasPlan, lamps_cast};
pub use casters::{StaticChanges, caster_pipelines};

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        casters::OPAQUE.base(),
        casters::CUTOUT.base(),
        casters::RESTORE.base(),
        contact::MARCH.base(),
        depth_range::SAMPLE.base(),
    ]
}
