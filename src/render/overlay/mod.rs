//! What lies over the picture: UI, sprites, outlines and debug lines, and picking.

pub mod canvas;
pub mod debug_lines;
pub mod id_buffer;
pub mod layers;
pub mod outline;
pub mod picking;

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        canvas::PAINT.base(),
        canvas::STENCIL.base(),
        debug_lines::LINES.base(),
        id_buffer::OBJECT_ID.base(),
        outline::OUTLINE.base(),
        picking::GATHER.base(),
    ]
}
