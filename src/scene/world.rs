//! The game's side of a scene.

use crossbeam_channel::{Receiver, Sender};
use glam::Affine3A;
use rustc_hash::FxHashMap;
use slotmap::{Key, SlotMap};

use super::actors::ActorHandle;
use super::air::Climate;
use super::attachments::Attachment;
use super::changes::Change;
use super::file::Placed;
use super::grading::Grade;
use super::looks::Wardrobe;
use super::models::{ModelInstance, Prototype};
use super::particles::Emitter;
use super::probes::Probes;
use super::reload::{Asset, Watchlist};
use super::rooms::Rooms;
use super::shared::SharedAssets;
use super::terrain::Installed;
use crate::asset::{Channel, Environment, Light, Material, Mesh, Texture, TextureHandle};
use crate::error::require;
use crate::{Error, Result};

/// The most instances that a world holds, counting each part of a model.
const MAX_INSTANCES: usize = 2_000_000;

slotmap::new_key_type! {
    /// A mesh in a [`World`].
    pub struct MeshHandle;
    /// A material in a [`World`].
    pub struct MaterialHandle;
    /// A model in a [`World`].
    pub struct ModelHandle;
    /// One placed mesh or model in a [`World`].
    pub struct InstanceHandle;
    /// A light in a [`World`].
    pub struct LightHandle;
    /// A stamp on a [`World`]'s terrain.
    pub struct StampHandle;
    /// Something that flattens grass in a [`World`].
    pub struct ForceHandle;
    /// All that a scene file has put in a [`World`].
    pub struct SceneHandle;
    /// A preset that has been placed in a [`World`].
    pub struct RoomHandle;
    /// A colour grade in a [`World`].
    pub struct GradeHandle;
    /// A volume of probes in a [`World`].
    pub struct ProbesHandle;
    /// A decal in a [`World`].
    pub struct DecalHandle;
    /// A type of particle in a [`World`].
    pub struct ParticleTypeHandle;
    /// An emitter of particles in a [`World`].
    pub struct EmitterHandle;
}

pub(super) enum Instance {
    Mesh(MeshHandle, MaterialHandle),
    Model(Box<ModelInstance>),
}

/// Objects of one kind, each with a count of those that refer to it.
pub(super) struct Registry<K: Key, T> {
    kind: &'static str,
    entries: SlotMap<K, (T, usize)>,
}

impl<K: Key, T> Registry<K, T> {
    fn new(kind: &'static str) -> Self {
        Self { kind, entries: SlotMap::with_key() }
    }

    pub fn add(&mut self, value: T) -> K {
        self.entries.insert((value, 0))
    }

    pub fn get(&mut self, key: K) -> Result<&mut T> {
        self.entries.get_mut(key).map(|entry| &mut entry.0).ok_or(Error::StaleHandle(self.kind))
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, &T)> {
        self.entries.iter().map(|(key, entry)| (key, &entry.0))
    }

    pub fn holders(&self, key: K) -> usize {
        self.entries.get(key).map_or(0, |entry| entry.1)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[cfg(test)]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn hold(&mut self, key: K) {
        self.entries[key].1 += 1;
    }

    pub fn release(&mut self, key: K) {
        self.entries[key].1 -= 1;
    }

    pub fn remove(&mut self, key: K) -> Result<T> {
        if self.entries.get(key).is_some_and(|entry| entry.1 > 0) {
            return Err(Error::InUse(self.kind));
        }
        self.entries.remove(key).map(|entry| entry.0).ok_or(Error::StaleHandle(self.kind))
    }
}

/// Everything that is drawn, as the game describes it.
///
/// A world belongs to the game's own thread, and no method of it waits for the renderer. Changes take
/// effect together at [`commit`](Self::commit), so a frame never shows half of a tick. A method that
/// fails changes nothing. Handles are generational: one whose object was removed gives
/// [`Error::StaleHandle`], and never reaches a newer object.
pub struct World {
    pub(super) meshes: Registry<MeshHandle, ()>,
    /// Each with whether its file's premultiplied alpha has been divided out.
    pub(super) textures: Registry<TextureHandle, bool>,
    pub(super) shared: SharedAssets,
    pub(super) materials: Registry<MaterialHandle, Vec<TextureHandle>>,
    pub(super) models: Registry<ModelHandle, Prototype>,
    pub(super) instances: Registry<InstanceHandle, Instance>,
    pub(super) lights: Registry<LightHandle, ()>,
    pub(super) looks: FxHashMap<InstanceHandle, Wardrobe>,
    /// With the instance and the name of the joint that each follows.
    pub(super) attached: FxHashMap<Attachment, (InstanceHandle, String)>,
    /// Those of its custom passes.
    pub(super) pass_textures: Vec<TextureHandle>,
    pub(super) actors: Registry<ActorHandle, ()>,
    pub(super) terrain: Option<Installed>,
    pub(super) stamps: Registry<StampHandle, MaterialHandle>,
    pub(super) forces: Registry<ForceHandle, ()>,
    pub(super) scenes: Registry<SceneHandle, Placed>,
    pub(super) grades: Registry<GradeHandle, Grade>,
    pub(super) probes: Registry<ProbesHandle, Probes>,
    pub(super) decals: Registry<DecalHandle, MaterialHandle>,
    /// Each with what it holds.
    pub(super) particle_types: Registry<ParticleTypeHandle, (MaterialHandle, Option<ParticleTypeHandle>)>,
    pub(super) emitters: Registry<EmitterHandle, Emitter>,
    pub(super) climate: Climate,
    pub(super) rooms: Rooms,
    pub(super) watchlist: Watchlist,
    /// The scene whose environment the world has, if it is a scene's.
    pub(super) environment_of: Option<SceneHandle>,
    /// The same for its sprites and its UI.
    pub(super) canvas_of: [Option<SceneHandle>; 2],
    pub(super) changes: Vec<Change>,
    sender: Sender<Vec<Change>>,
    /// Until a renderer takes it.
    receiver: Option<Receiver<Vec<Change>>>,
}

impl Default for World {
    fn default() -> Self {
        Self::new()
    }
}

impl World {
    /// An empty, dark world.
    pub fn new() -> Self {
        let (sender, receiver) = crossbeam_channel::unbounded();
        Self {
            meshes: Registry::new("mesh"),
            textures: Registry::new("texture"),
            shared: SharedAssets::default(),
            materials: Registry::new("material"),
            models: Registry::new("model"),
            instances: Registry::new("instance"),
            lights: Registry::new("light"),
            looks: FxHashMap::default(),
            attached: FxHashMap::default(),
            pass_textures: Vec::new(),
            actors: Registry::new("instance"),
            terrain: None,
            stamps: Registry::new("stamp"),
            forces: Registry::new("force"),
            scenes: Registry::new("scene"),
            rooms: Rooms::default(),
            watchlist: Watchlist::default(),
            environment_of: None,
            canvas_of: [None; 2],
            grades: Registry::new("grade"),
            probes: Registry::new("volume of probes"),
            decals: Registry::new("decal"),
            particle_types: Registry::new("particle type"),
            emitters: Registry::new("emitter"),
            climate: Climate::default(),
            changes: Vec::new(),
            sender,
            receiver: Some(receiver),
        }
    }

    /// Hands every change since the last commit to the renderer, for its next frame.
    pub fn commit(&mut self) {
        if !self.changes.is_empty() {
            // If the renderer is gone, there is no one to tell.
            let _ = self.sender.send(std::mem::take(&mut self.changes));
        }
    }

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
        let handle = self.textures.add(texture.was_premultiplied());
        self.send_texture(handle, texture);
        handle
    }

    /// Replaces a texture, in every material that uses it. The old one shows until the new one has been uploaded.
    pub fn set_texture(&mut self, handle: TextureHandle, texture: Texture) -> Result<()> {
        *self.textures.get(handle)? = texture.was_premultiplied();
        self.send_texture(handle, texture);
        Ok(())
    }

    fn send_texture(&mut self, handle: TextureHandle, mut texture: Texture) {
        self.watchlist.watch(Asset::Texture(handle), texture.origin.take());
        self.changes.push(Change::SetTexture(handle, texture.into()));
    }

    /// Removes a texture that no material uses.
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
            && *self.textures.get(map.texture)?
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
        self.instances.add(Instance::Mesh(mesh, material))
    }

    /// Moves an instance of a mesh or a model.
    pub fn set_transform(&mut self, instance: InstanceHandle, transform: Affine3A) -> Result<()> {
        check_transform(&transform)?;
        match self.instances.get(instance)? {
            Instance::Mesh(..) => self.changes.push(Change::Move(instance, transform)),
            Instance::Model(placed) => {
                self.models.get(placed.model)?.send_move(placed, &transform, &mut self.changes)?
            }
        }
        Ok(())
    }

    /// Removes an instance of a mesh or a model.
    pub fn remove_instance(&mut self, instance: InstanceHandle) -> Result<()> {
        match self.instances.remove(instance)? {
            Instance::Mesh(mesh, material) => {
                self.meshes.release(mesh);
                self.materials.release(material);
                self.changes.push(Change::RemoveInstance(instance));
            }
            Instance::Model(placed) => {
                if placed.actor.is_some() {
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
        light.check()?;
        let handle = self.lights.add(());
        self.set_light(handle, light).map(|()| handle)
    }

    /// Replaces a light.
    pub fn set_light(&mut self, handle: LightHandle, light: Light) -> Result<()> {
        light.check()?;
        self.lights.get(handle).map(|()| self.changes.push(Change::SetLight(handle, light.into())))
    }

    /// Removes a light.
    pub fn remove_light(&mut self, light: LightHandle) -> Result<()> {
        self.attached.remove(&light.into());
        self.lights.remove(light).map(|()| self.changes.push(Change::RemoveLight(light)))
    }

    pub(super) fn check_capacity(&self, more: usize) -> Result<()> {
        require!(
            self.instances.len() + more <= MAX_INSTANCES,
            "a world holds at most {MAX_INSTANCES} instances"
        );
        Ok(())
    }

    pub(super) fn capacity_taken_by(&mut self, instance: InstanceHandle) -> usize {
        match self.instances.get(instance) {
            Ok(Instance::Model(placed)) => placed.parts.len() + 1,
            other => other.is_ok().into(),
        }
    }

    pub(super) fn take_commits(&mut self) -> Result<Receiver<Vec<Change>>> {
        self.receiver.take().ok_or_else(|| Error::Invalid("the world already has a renderer".into()))
    }
}

pub(super) fn check_transform(transform: &Affine3A) -> Result<()> {
    require!(transform.is_finite(), "an instance's transform is not finite");
    Ok(())
}
