//! The images of models that were not cooked. Their texels are let go once they are sent, and beyond a budget they are streamed.

use std::sync::Arc;

use slotmap::SparseSecondaryMap;

use crate::asset::TextureHandle;
use crate::asset::texture::{EncodedImage, Texture};
use crate::gpu::ImageDesc;

struct Entry {
    image: Arc<EncodedImage>,
    /// `None` if it is streamed.
    whole: Option<ImageDesc>,
}

#[derive(Default)]
pub struct ModelImages {
    /// The memory of those that the GPU has whole, and the most that it may come to as more are added.
    pub whole_bytes: u64,
    pub(super) most_whole_bytes: u64,
    entries: SparseSecondaryMap<TextureHandle, Entry>,
}

impl ModelImages {
    /// Takes note of a texture, if it is one of these. Gives what is to be uploaded of it.
    pub(super) fn admit(&mut self, handle: TextureHandle, mut texture: Texture) -> Texture {
        self.remove(handle);
        let Some(image) = texture.encoded.take() else { return texture };
        let whole = Some(texture.desc).filter(|it| self.whole_bytes + it.bytes() <= self.most_whole_bytes);
        self.whole_bytes += whole.map_or(0, |it| it.bytes());
        self.entries.insert(handle, Entry { image: image.clone(), whole });
        if whole.is_some() { texture } else { texture.streamed_from(image) }
    }

    pub(super) fn remove(&mut self, handle: TextureHandle) {
        self.whole_bytes -= self.entries.remove(handle).and_then(|it| it.whole).map_or(0, |it| it.bytes());
    }

    pub(super) fn whole(&self, handle: TextureHandle) -> Option<(Arc<EncodedImage>, ImageDesc)> {
        self.entries.get(handle).and_then(|it| Some((it.image.clone(), it.whole?)))
    }

    pub(super) fn whole_handles(&self) -> impl Iterator<Item = TextureHandle> {
        self.entries.iter().filter(|it| it.1.whole.is_some()).map(|it| it.0)
    }
}
