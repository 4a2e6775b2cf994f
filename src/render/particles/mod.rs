//! GPU particles, and the influence map that they mark.

pub mod draw;
pub mod fog;
pub mod influence;
pub mod simulation;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        draw::CARDS.base(),
        draw::MOTION.base(),
        fog::BALLS.base(),
        influence::MARKS.base(),
        influence::KEEP.base(),
        simulation::UPDATE.base(),
        simulation::TRIM.base(),
    ]
}
