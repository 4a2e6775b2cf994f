//! The meshes and textures that a world's models have in common. Each is added, and uploaded, once.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use crate::Result;
use crate::asset::texture::{ContentId, Texture};
use crate::asset::{Mesh, TextureHandle};
use crate::world::handles::MeshHandle;
use crate::world::model_records::MeshId;
use crate::world::state::World;

impl World {
    pub(super) fn share_mesh(&mut self, mesh: Mesh) -> (MeshHandle, MeshId) {
        let id = MeshId(Arc::downgrade(&mesh.layout));
        let key = id.0.as_ptr().addr();
        let (handle, users) = self.shared.meshes.remove(&key).unwrap_or_else(|| (self.add_mesh(mesh), 0));
        self.shared.meshes.insert(key, (handle, users + 1));
        (handle, id)
    }

    pub(super) fn share_texture(&mut self, texture: &Texture) -> (TextureHandle, ContentId) {
        let id = texture.content;
        let (handle, users) =
            self.shared.textures.remove(&id).unwrap_or_else(|| (self.add_texture(texture.clone()), 0));
        self.shared.textures.insert(id, (handle, users + 1));
        (handle, id)
    }

    pub(super) fn release_mesh(&mut self, id: MeshId) -> Result<()> {
        release(self.shared.meshes.entry(id.0.as_ptr().addr())).map_or(Ok(()), |mesh| self.remove_mesh(mesh))
    }

    pub(super) fn release_texture(&mut self, id: ContentId) -> Result<()> {
        release(self.shared.textures.entry(id)).map_or(Ok(()), |texture| self.remove_texture(texture))
    }
}

/// Returns the handle if that was its last user.
fn release<K, H>(entry: Entry<K, (H, usize)>) -> Option<H> {
    let Entry::Occupied(mut entry) = entry else { return None };
    entry.get_mut().1 -= 1;
    (entry.get().1 == 0).then(|| entry.remove().0)
}
