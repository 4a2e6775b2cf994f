//! Meshes, textures, materials, instances and lights in a world.

use glam::Affine3A;

use crate::Result;
use crate::asset::texture::Texture;
use crate::asset::{Channel, Environment, Light, Material, Mesh, TextureHandle};
use crate::world::change::Change;
use crate::world::handles::{InstanceHandle, LightHandle, MaterialHandle, MeshHandle};
use crate::world::model_records::{InstanceRecord, check_transform};
use crate::world::state::{TextureRecord, World};
use crate::world::watchlist::Asset;

impl World {
    /// Sets the light from all around, which is also the background.
    pub fn set_environment(&mut self, environment: Option<Environment>) {
        self.environment_of = None;
        self.changes.push(Change::SetEnvironment(environment.into()));
    }

    /// Adds a mesh. Its instances appear once it has been uploaded, a frame or more later.
    pub fn add_mesh(&mut self, mesh: Mesh) -> MeshHandle {
        let handle = self.meshes.add(());
        self.changes.push(Change::SetMesh(handle, mesh));
        handle
    }

    /// Replaces a mesh, in every instance of it. The old one shows until the new one has been uploaded.
    pub fn set_mesh(&mut self, handle: MeshHandle, mesh: Mesh) -> Result<()> {
        self.meshes.get(handle).map(|()| self.changes.push(Change::SetMesh(handle, mesh)))
    }

    /// Removes a mesh that no instance uses.
    pub fn remove_mesh(&mut self, mesh: MeshHandle) -> Result<()> {
        self.meshes.remove(mesh).map(|()| self.changes.push(Change::RemoveMesh(mesh)))
    }

    /// Adds a texture. A plain one stands in for it until it has been uploaded.
    pub fn add_texture(&mut self, texture: Texture) -> TextureHandle {
        let handle = self.textures.add(TextureRecord::of(&texture));
        self.send_texture(handle, texture);
        handle
    }

    /// Replaces a texture, in every material that uses it. The old one shows until the new one has been uploaded.
    pub fn set_texture(&mut self, handle: TextureHandle, texture: Texture) -> Result<()> {
        *self.textures.get(handle)? = TextureRecord::of(&texture);
        self.send_texture(handle, texture);
        Ok(())
    }

    fn send_texture(&mut self, handle: TextureHandle, mut texture: Texture) {
        self.watchlist.watch(Asset::Texture(handle), texture.origin.take());
        self.changes.push(Change::SetTexture(handle, texture.into()));
    }

    /// Removes a texture that no material or light uses.
    pub fn remove_texture(&mut self, texture: TextureHandle) -> Result<()> {
        self.textures.remove(texture)?;
        self.watchlist.forget(Asset::Texture(texture));
        self.changes.push(Change::RemoveTexture(texture));
        Ok(())
    }

    /// Adds a material.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialHandle> {
        let handle = self.materials.add(Vec::new());
        self.set_material(handle, material).inspect_err(|_| _ = self.materials.remove(handle))?;
        Ok(handle)
    }

    /// Replaces a material, on every instance that wears it.
    pub fn set_material(&mut self, handle: MaterialHandle, mut material: Material) -> Result<()> {
        material.check()?;
        material.textures().try_for_each(|texture| self.textures.get(texture).map(drop))?;
        if let Some(map) = material.maps[Channel::BaseColor as usize]
            && self.textures.get(map.texture)?.was_premultiplied
        {
            material.multiply_by_alpha();
        }
        let before = std::mem::replace(self.materials.get(handle)?, material.textures().collect());
        material.textures().for_each(|texture| self.textures.hold(texture));
        before.into_iter().for_each(|texture| self.textures.release(texture));
        self.changes.push(Change::SetMaterial(handle, material.into()));
        Ok(())
    }

    /// Removes a material that no instance uses.
    pub fn remove_material(&mut self, material: MaterialHandle) -> Result<()> {
        self.materials.remove(material)?.into_iter().for_each(|texture| self.textures.release(texture));
        self.changes.push(Change::RemoveMaterial(material));
        Ok(())
    }

    /// Places a mesh. The transform takes it into the world, and may scale, shear and mirror.
    pub fn add_instance(
        &mut self,
        mesh: MeshHandle,
        material: MaterialHandle,
        transform: Affine3A,
    ) -> Result<InstanceHandle> {
        check_transform(&transform)?;
        self.check_capacity(1)?;
        self.meshes.get(mesh)?;
        self.materials.get(material)?;
        let handle = self.enrol(mesh, material);
        self.changes.push(Change::AddInstance(handle, mesh, material, transform));
        Ok(handle)
    }

    /// An instance of which the renderer is not told.
    pub(super) fn enrol(&mut self, mesh: MeshHandle, material: MaterialHandle) -> InstanceHandle {
        self.meshes.hold(mesh);
        self.materials.hold(material);
        self.instances.add(InstanceRecord::Mesh(mesh, material))
    }

    /// Moves an instance of a mesh or a model.
    pub fn set_transform(&mut self, instance: InstanceHandle, transform: Affine3A) -> Result<()> {
        check_transform(&transform)?;
        match self.instances.get(instance)? {
            InstanceRecord::Mesh(..) => self.changes.push(Change::Move(instance, transform)),
            InstanceRecord::Model(placed) => {
                self.models.get(placed.model)?.send_move(placed, &transform, &mut self.changes)?
            }
        }
        Ok(())
    }

    /// Removes an instance of a mesh or a model.
    pub fn remove_instance(&mut self, instance: InstanceHandle) -> Result<()> {
        match self.instances.remove(instance)? {
            InstanceRecord::Mesh(mesh, material) => {
                self.meshes.release(mesh);
                self.materials.release(material);
                self.changes.push(Change::RemoveInstance(instance));
            }
            InstanceRecord::Model(placed) => {
                if placed.animated.is_some() {
                    self.attached.retain(|_, (parent, _)| *parent != instance);
                }
                self.remove_model_instance(*placed)?
            }
        }
        self.attached.remove(&instance.into());
        self.forget_look(instance).map(drop)
    }

    /// Adds a light. There is no limit on how many reach one pixel.
    pub fn add_light(&mut self, light: Light) -> Result<LightHandle> {
        let handle = self.lights.add(None);
        self.set_light(handle, light).inspect_err(|_| _ = self.lights.remove(handle))?;
        Ok(handle)
    }

    /// Replaces a light.
    pub fn set_light(&mut self, handle: LightHandle, light: Light) -> Result<()> {
        light.check()?;
        light.cookie.iter().try_for_each(|&texture| self.textures.get(texture).map(drop))?;
        let before = std::mem::replace(self.lights.get(handle)?, light.cookie);
        light.cookie.into_iter().for_each(|texture| self.textures.hold(texture));
        before.into_iter().for_each(|texture| self.textures.release(texture));
        self.changes.push(Change::SetLight(handle, light.into()));
        Ok(())
    }

    /// Removes a light.
    pub fn remove_light(&mut self, light: LightHandle) -> Result<()> {
        self.attached.remove(&light.into());
        self.lights.remove(light)?.into_iter().for_each(|texture| self.textures.release(texture));
        self.changes.push(Change::RemoveLight(light));
        Ok(())
    }
}
