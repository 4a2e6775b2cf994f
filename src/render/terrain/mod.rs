//! Terrain, and what grows on it.

pub mod cards;
pub mod clutter;
pub mod grass;
pub mod mesh;
pub mod pages;
pub mod paging;
pub mod stack;
pub mod top_down;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        cards::PLACE.base(),
        clutter::PLACE.base(),
        grass::VISIBILITY.base(),
        grass::DEPTH.base(),
        grass::DEFERRED.base(),
        grass::FORWARD.base(),
        grass::MOTION.base(),
        mesh::DEPTH.base(),
        mesh::SHADOW.base(),
        mesh::SHADE.base(),
        mesh::STORE.base(),
        mesh::CAPTURE.base(),
        pages::GENERATE.base(),
        pages::CACHE_VIEW.base(),
        top_down::HEIGHTS.base(),
        top_down::FORCES.base(),
    ]
}
