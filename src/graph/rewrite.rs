//! Tasks that change a texture of the bindless table.
//!
//! Any task may sample such a texture without declaring it. So a task that rewrites one divides the frame: on every queue, what was
//! declared before it sees the old texels, and what is declared after it the new.

use super::command::{Command, Texels};
use super::render_graph::RenderGraph;
use super::resource::{Buffer, Image};
use super::task::Task;
use super::usage::Usage;
use crate::gpu::{TexelBox, WritableTexture};

impl Task<'_> {
    /// Replaces a part of a texture with rows of texels from the CPU.
    pub fn patch_texture(&mut self, to: WritableTexture, part: TexelBox, texels: &[u8]) {
        let from = Texels::Upload(self.stage(texels), part);
        self.rewrite(to, from);
    }

    /// Stretches an image over a texture.
    pub fn blit_to_texture(&mut self, to: WritableTexture, image: &Image) {
        let from = Texels::Image(self.consume(image.handle, Usage::COPY_FROM));
        self.rewrite(to, from);
    }

    /// Replaces a texture's texels with the bytes of an array, which must have enough.
    pub fn copy_to_texture<T>(&mut self, to: WritableTexture, buffer: &Buffer<T>) {
        let from = Texels::Buffer(self.consume(buffer.handle, Usage::COPY_FROM));
        self.rewrite(to, from);
    }

    fn rewrite(&mut self, to: WritableTexture, from: Texels) {
        let task = self.declared();
        task.divides = true;
        task.commands.push(Command::Rewrite { to, from });
    }
}

impl RenderGraph {
    /// Says that background work may sample what this frame rewrites, so that has to wait for it too.
    pub fn rewrites_for_background(&mut self) {
        self.rewrites_for_background = true;
    }

    pub(super) fn rewrites(&self) -> bool {
        self.tasks.iter().any(|task| task.divides)
    }
}
