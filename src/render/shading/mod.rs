//! Shading opaque surfaces on the forward and the deferred path, skin and glass.

pub mod deferred;
pub mod forward;
pub mod glass;
pub mod skin;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        deferred::STORE.base(),
        deferred::LIGHT.base(),
        deferred::SHADE.base(),
        forward::STANDARD.base(),
        skin::SPREAD.base(),
    ]
}
