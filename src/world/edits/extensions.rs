//! Extensions in a world.

use std::sync::Arc;

use bytemuck::Pod;

use crate::error::require;
use crate::world::change::{BufferWrite, Change};
use crate::world::extension::{Extension, PLACE_BYTES, Resource};
use crate::world::handles::ExtensionHandle;
use crate::world::state::World;
use crate::{Error, Result};

impl World {
    /// Adds a game's own tasks to every picture's frame. They start once their shaders have been compiled.
    ///
    /// A declaration that cannot work is an error that names its task.
    pub fn add_extension(&mut self, extension: Extension) -> Result<ExtensionHandle> {
        let handle = self.extensions.add(Arc::default());
        self.set_extension(handle, extension).inspect_err(|_| _ = self.extensions.remove(handle))?;
        Ok(handle)
    }

    /// Replaces an extension. A resource that keeps its name and its size keeps its contents.
    pub fn set_extension(&mut self, handle: ExtensionHandle, extension: Extension) -> Result<()> {
        let tasks = extension.bind()?;
        extension.textures().try_for_each(|texture| self.textures.get(texture).map(drop))?;
        for &(name, texture) in &extension.outputs {
            let bytes = self.writable_texture(texture)?.mip_bytes(0);
            match extension.find(name).map(|index| &extension.resources[index].1) {
                Some(Resource::Image(..)) => {}
                Some(Resource::Buffer(own)) => require!(
                    own.len() as u64 >= bytes,
                    "the buffer '{name}' needs {bytes} bytes to fill its texture"
                ),
                _ => {
                    return Err(Error::Invalid(format!(
                        "the output '{name}' is no buffer and no image of the whole frame"
                    )));
                }
            }
        }
        for feed in &extension.instances {
            self.meshes.get(feed.mesh)?;
            self.materials.get(feed.material)?;
        }
        self.check_capacity(
            extension.instances.iter().flat_map(|it| extension.buffer_bytes(it.buffer)).sum::<usize>()
                / PLACE_BYTES,
        )?;

        let extension = Arc::new(extension);
        let before = std::mem::replace(self.extensions.get(handle)?, extension.clone());
        extension.textures().for_each(|texture| self.textures.hold(texture));
        for feed in &extension.instances {
            self.meshes.hold(feed.mesh);
            self.materials.hold(feed.material);
        }
        self.release_extension(&before);
        self.changes.push(Change::Extension(handle, Some((extension, tasks).into())));
        Ok(())
    }

    /// Removes an extension, with its resources and its instances.
    pub fn remove_extension(&mut self, handle: ExtensionHandle) -> Result<()> {
        let extension = self.extensions.remove(handle)?;
        self.release_extension(&extension);
        self.changes.push(Change::Extension(handle, None));
        Ok(())
    }

    /// Uploads values to one of an extension's buffers, from element `first` on, before the next frame's tasks.
    pub fn write_buffer<T: Pod>(
        &mut self,
        extension: ExtensionHandle,
        name: &str,
        first: usize,
        values: &[T],
    ) -> Result<()> {
        let owner = self.extensions.get(extension)?;
        let (resource, size) = owner
            .find(name)
            .zip(owner.buffer_bytes(name))
            .ok_or_else(|| Error::Invalid(format!("the extension has no buffer '{name}'")))?;
        let (offset, bytes) = (first.saturating_mul(size_of::<T>()), bytemuck::cast_slice(values).to_vec());
        require!(
            offset.saturating_add(bytes.len()) <= size,
            "{} bytes from byte {offset} are beyond the {size} of the buffer '{name}'",
            bytes.len()
        );
        self.changes.push(Change::WriteBuffer(extension, BufferWrite { resource, offset, bytes }.into()));
        Ok(())
    }

    fn release_extension(&mut self, extension: &Extension) {
        extension.textures().for_each(|texture| self.textures.release(texture));
        for feed in &extension.instances {
            self.meshes.release(feed.mesh);
            self.materials.release(feed.material);
        }
    }
}
