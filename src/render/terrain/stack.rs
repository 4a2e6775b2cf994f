//! The terrain's layers and stamps, as shaders read them.

use glam::Vec4;

use crate::gpu_scene::terrain::{PaintRow, Stroke, Strokes};
use crate::graph::{Read, Task};
use crate::shader::gpu_struct;

gpu_struct! {
    /// What `terrain/stack.glsl` expects as `params.stack`.
    #[derive(Default)]
    pub struct StackRows { paints: Read<PaintRow>, strokes: Read<Stroke>, segments: Read<Vec4> }
}

impl StackRows {
    pub(super) fn upload(task: &mut Task, strokes: &Strokes) -> Self {
        Self {
            paints: task.upload(&strokes.paints),
            strokes: task.upload(&strokes.strokes),
            segments: task.upload(&strokes.segments),
        }
    }
}
