//! The game's own passes over the picture.

use super::scene::GpuScene;
use crate::Result;
use crate::asset::Channel;
use crate::gpu::{SamplerDesc, vk};
use crate::world::Pass;

impl GpuScene {
    pub fn take_ready_passes(&mut self, is_ready: impl FnOnce(&[Pass]) -> Result<bool>) -> Result<()> {
        if self.passes.next.as_deref().map_or(Ok(false), is_ready)? {
            self.passes.shown = self.passes.next.take().unwrap_or_default();
            self.edits += 1;
        }
        Ok(())
    }

    /// What a pass's shader samples: its texture, or white.
    pub fn texture_of(&self, pass: &Pass) -> u32 {
        let sampler = SamplerDesc { wrap: [vk::SamplerAddressMode::REPEAT; 2], ..SamplerDesc::CLAMP };
        self.residency
            .textures
            .handle(pass.texture.unwrap_or_default(), Channel::BaseColor, sampler)
            .unwrap_or(0)
    }
}
