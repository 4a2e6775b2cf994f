//! Terrain, and what grows on it.

pub mod cards;
pub mod clutter;
pub mod grass;
pub mod pages;
pub mod surface;
pub mod top_down;

use glam::Vec4;

use crate::graph::{Read, Task};
use crate::scene::terrain::{PaintRow, Stroke, Strokes};
use crate::shader::gpu_struct;

gpu_struct! {
    /// What `terrain/stack.glsl` expects as `params.stack`.
    #[derive(Default)]
    pub struct StackRows { paints: Read<PaintRow>, strokes: Read<Stroke>, segments: Read<Vec4> }
}

impl StackRows {
    fn upload(task: &mut Task, strokes: &Strokes) -> Self {
        Self {
            paints: task.upload(&strokes.paints),
            strokes: task.upload(&strokes.strokes),
            segments: task.upload(&strokes.segments),
        }
    }
}
