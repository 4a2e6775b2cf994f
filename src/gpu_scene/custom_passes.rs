//! The game's own passes over the picture.

use super::extensions::LiveExtension;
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

    pub fn take_ready_extensions(
        &mut self,
        mut is_ready: impl FnMut(&LiveExtension) -> Result<bool>,
    ) -> Result<()> {
        for extension in self.extensions.all.iter_mut().filter(|it| !it.is_ready) {
            extension.is_ready = is_ready(extension)?;
            self.edits += u64::from(extension.is_ready);
        }
        Ok(())
    }

    /// What a game's shader samples: a texture, or white.
    pub fn texture_of(&self, texture: Option<crate::asset::TextureHandle>) -> u32 {
        let sampler = SamplerDesc { wrap: [vk::SamplerAddressMode::REPEAT; 2], ..SamplerDesc::CLAMP };
        self.residency.textures.handle(texture.unwrap_or_default(), Channel::BaseColor, sampler).unwrap_or(0)
    }
}
