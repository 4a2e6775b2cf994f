//! The parts of textures that a game has replaced, until a frame has sent them.

use slotmap::SparseSecondaryMap;

use crate::asset::TextureHandle;
use crate::asset::texture::Texture;
use crate::gpu::TexelBox;
use crate::world::TexturePatch;

/// Beyond this many, a texture's first mip is sent whole in their place, if that is known.
const MAX_PATCHES: usize = 256;

#[derive(Default)]
struct Patched {
    /// Oldest first.
    unsent: Vec<TexturePatch>,
    /// The first mip with all of them, for another device.
    whole: Option<TexturePatch>,
}

#[derive(Default)]
pub struct TexturePatches(SparseSecondaryMap<TextureHandle, Patched>);

impl TexturePatches {
    /// `source` is the texture as the game gave it, if that is kept.
    pub(super) fn add(&mut self, handle: TextureHandle, patch: TexturePatch, source: Option<&Texture>) {
        let Some(Patched { unsent, whole }) = self.0.entry(handle).map(|entry| entry.or_default()) else {
            return;
        };
        if whole.is_none() {
            *whole = source
                .map(|it| TexturePatch { part: TexelBox::whole(it.desc.size), texels: it.mip(0).to_vec() });
        }
        let TexelBox { low, high } = patch.part;
        if let Some(whole) = whole.as_mut().filter(|whole| high.cmple(whole.part.high).all()) {
            for (y, row) in (low.y..).zip(patch.texels.chunks(4 * (high.x - low.x) as usize)) {
                whole.texels[4 * (y * whole.part.high.x + low.x) as usize..][..row.len()]
                    .copy_from_slice(row);
            }
        }
        unsent.retain(|older| older.part.low.cmplt(low).any() || older.part.high.cmpgt(high).any());
        unsent.push(patch);
        if let Some(whole) = whole.as_ref().filter(|_| unsent.len() > MAX_PATCHES) {
            *unsent = vec![whole.clone()];
        }
    }

    pub(super) fn forget(&mut self, handle: TextureHandle) {
        self.0.remove(handle);
    }

    /// For a device that gets each texture as it first was.
    pub(super) fn resend(&mut self) {
        self.0.values_mut().for_each(|it| it.unsent = Vec::from_iter(it.whole.clone()));
    }

    pub fn unsent(&self) -> impl Iterator<Item = (TextureHandle, &[TexturePatch])> {
        self.0.iter().map(|(handle, it)| (handle, &it.unsent[..])).filter(|it| !it.1.is_empty())
    }

    pub(super) fn mark_sent(&mut self, was_sent: impl Fn(TextureHandle) -> bool) {
        self.0.iter_mut().filter(|it| was_sent(it.0)).for_each(|(_, it)| it.unsent.clear());
    }
}
