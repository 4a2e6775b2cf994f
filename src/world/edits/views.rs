//! Secondary views in a world, and the textures that change in place.

use glam::UVec2;

use crate::Result;
use crate::asset::TextureHandle;
use crate::error::require;
use crate::gpu::{ImageDesc, TexelBox};
use crate::world::change::{Change, TexturePatch};
use crate::world::handles::ViewHandle;
use crate::world::secondary_view::{Refresh, SecondaryView};
use crate::world::state::World;

const MAX_VIEWS: usize = 256;

impl World {
    /// Adds a view to every frame. A world holds up to 256.
    pub fn add_view(&mut self, view: SecondaryView) -> Result<ViewHandle> {
        self.check_room_for_views(1)?;
        let handle = self.views.add(None);
        self.set_view(handle, view).inspect_err(|_| _ = self.views.remove(handle))?;
        Ok(handle)
    }

    /// Changes a view, as when its camera has moved. It keeps its history.
    pub fn set_view(&mut self, handle: ViewHandle, view: SecondaryView) -> Result<()> {
        view.view.check()?;
        view.settings.iter().try_for_each(|settings| settings.check())?;
        require!(view.refresh != Refresh::Every(0), "a view cannot be drawn in one frame of 0");
        view.texture.map(|texture| self.writable_texture(texture)).transpose()?;
        let before = std::mem::replace(self.views.get(handle)?, view.texture);
        view.texture.into_iter().for_each(|texture| self.textures.hold(texture));
        before.into_iter().for_each(|texture| self.textures.release(texture));
        self.changes.push(Change::View(handle, Some(view.into())));
        Ok(())
    }

    /// Has the next frame draw a view, whatever its [`Refresh`].
    pub fn refresh_view(&mut self, view: ViewHandle) -> Result<()> {
        self.views.get(view).map(|_| self.changes.push(Change::RefreshView(view)))
    }

    /// Removes a view. Its texture keeps its last picture.
    pub fn remove_view(&mut self, view: ViewHandle) -> Result<()> {
        self.views.remove(view)?.into_iter().for_each(|texture| self.textures.release(texture));
        self.changes.push(Change::View(view, None));
        Ok(())
    }

    /// Replaces a rectangle of a texture with rows of RGBA bytes, top row first. It shows in the next frame, and only the mips under it are made again.
    ///
    /// The texture must have four bytes a texel, as one from [`Texture::from_rgba8`](crate::Texture::from_rgba8) has.
    #[doc(alias("fog of war", "sub-image"))]
    pub fn update_texture(
        &mut self,
        texture: TextureHandle,
        corner: UVec2,
        size: UVec2,
        texels: Vec<u8>,
    ) -> Result<()> {
        let (desc, part) =
            (self.writable_texture(texture)?, TexelBox { low: corner, high: corner.saturating_add(size) });
        let bytes_of = |size: UVec2| 4 * size.as_u64vec2().element_product();
        require!(
            desc.mip_bytes(0) == bytes_of(desc.size),
            "a texture of floats cannot be updated from bytes"
        );
        require!(
            part.high.cmple(desc.size).all(),
            "a part from {corner} to {} is beyond a texture of {}",
            part.high,
            desc.size
        );
        require!(
            texels.len() as u64 == bytes_of(size),
            "a part of {size} texels cannot have {} bytes",
            texels.len()
        );
        self.changes.extend(
            (!texels.is_empty()).then(|| Change::PatchTexture(texture, TexturePatch { part, texels }.into())),
        );
        Ok(())
    }

    pub(crate) fn check_room_for_views(&self, more: usize) -> Result<()> {
        require!(self.views.len() + more <= MAX_VIEWS, "a world holds at most {MAX_VIEWS} views");
        Ok(())
    }

    pub(super) fn writable_texture(&mut self, texture: TextureHandle) -> Result<ImageDesc> {
        let desc = self.textures.get(texture)?.writable;
        desc.ok_or_else(|| {
            crate::Error::Invalid(
                "the texture is compressed, streams or is still being decoded, so it cannot be written"
                    .into(),
            )
        })
    }
}
