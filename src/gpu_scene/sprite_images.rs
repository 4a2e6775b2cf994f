//! The textures that canvases show. They have no handles, so each is known by its texels, and kept while anyone else holds those.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::textures::Resident;
use crate::Result;
use crate::asset::texture::Texture;
use crate::gpu::{Filter, SamplerDesc};

/// With its handle for each filter.
type Arrived = (Resident, [u32; 2]);

#[derive(Default)]
pub struct SpriteImages(FxHashMap<usize, (Weak<Vec<u8>>, Option<Arrived>)>);

impl SpriteImages {
    /// What a shader samples, once the texture has arrived.
    pub fn handle(&self, texture: &Texture, filter: Filter) -> Option<u32> {
        self.0.get(&texture.identity())?.1.as_ref().map(|(_, handles)| handles[filter as usize])
    }

    pub(super) fn has_arrived(&self, texture: &Texture) -> bool {
        self.handle(texture, Filter::Linear).is_some()
    }

    /// Says whether it is new.
    pub(super) fn expect(&mut self, texture: &Texture) -> bool {
        let before = self.0.len();
        self.0.entry(texture.identity()).or_insert_with(|| (Arc::downgrade(&texture.bytes), None));
        self.0.len() > before
    }

    pub(super) fn arrive(&mut self, identity: usize, image: Resident) -> Result<()> {
        let handle = |filter| image.descriptor.handle(SamplerDesc { filter, ..SamplerDesc::CLAMP });
        let handles = [handle(Filter::Linear)?, handle(Filter::Nearest)?];
        self.0.entry(identity).and_modify(|entry| entry.1 = Some((image, handles)));
        Ok(())
    }

    /// One that is on its way stays, so that no other can take its identity.
    pub(super) fn drop_unused(&mut self) {
        self.0.retain(|_, (texels, image)| image.is_none() || texels.strong_count() > 0);
    }
}
