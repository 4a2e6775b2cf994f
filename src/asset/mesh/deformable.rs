//! Changes to a finished mesh, for the steps that follow skinning.

use std::sync::Arc;

use super::data::Mesh;
use super::layout::MeshLayout;
use super::motion::Motion;
use crate::Result;

impl Mesh {
    /// With motion, though that may move no vertex.
    pub(super) fn deformable(&self) -> Result<Self> {
        if self.layout.motion.is_some() {
            return Ok(self.clone());
        }
        let count = 2 * self.layout.vertex_count + 1;
        let bytes = [&self.bytes[..], bytemuck::cast_slice(&vec![count; count as usize])].concat();
        Self { bytes: Arc::new(bytes), ..self.clone() }.checked(count as usize, false)
    }

    pub(super) fn with_wide_indices(self) -> Self {
        if self.layout.wide_indices {
            return self;
        }
        let (vertices, rest) = self.bytes.split_at(self.layout.vertex_bytes());
        let (indices, last) =
            rest.split_at(rest.len() - 4 * self.layout.last_words().iter().sum::<u32>() as usize);
        let wide = Vec::from_iter(indices.chunks(2).flat_map(|index| [index[0], index[1], 0, 0]));
        let layout = MeshLayout { wide_indices: true, ..MeshLayout::clone(&self.layout) };
        Self { bytes: Arc::new([vertices, &wide, last].concat()), layout: Arc::new(layout), ..self }
    }

    /// With more words after its motion's, whose step may take a vertex `reach` out of its box.
    pub(super) fn with_more_motion(
        mut self,
        words: &[u32],
        reach: f32,
        note: impl FnOnce(&mut Motion),
    ) -> Self {
        self.bytes = Arc::new([&self.bytes[..], bytemuck::cast_slice(words)].concat());
        if let Some(motion) = &mut Arc::make_mut(&mut self.layout).motion {
            (motion.words, motion.reach) = (motion.words + words.len() as u32, reach);
            note(motion);
        }
        self
    }
}
