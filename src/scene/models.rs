//! Models in a world: shared meshes and materials, placed as a group.

use glam::Affine3A;

use super::reload::Asset;
use super::world::{Change, Instance, check_transform};
use super::{InstanceHandle, LightHandle, MaterialHandle, MeshHandle, ModelHandle, World};
use crate::asset::{Light, Model, TextureHandle};
use crate::{Error, Result};

pub struct Prototype {
    textures: Vec<TextureHandle>,
    pub materials: Vec<MaterialHandle>,
    meshes: Vec<MeshHandle>,
    pub parts: Vec<(MeshHandle, MaterialHandle, Affine3A)>,
    lights: Vec<Light>,
}

pub struct ModelInstance {
    pub model: ModelHandle,
    transform: Affine3A,
    parts: Vec<InstanceHandle>,
    lights: Vec<LightHandle>,
}

impl Prototype {
    /// Checks every part first, so that a model is placed whole or not at all.
    fn placed(&self, transform: &Affine3A) -> Result<(Vec<Affine3A>, Vec<Light>)> {
        let parts: Vec<_> = self.parts.iter().map(|part| *transform * part.2).collect();
        let lights: Vec<_> = self.lights.iter().map(|light| light.transformed(transform)).collect();
        parts.iter().chain([transform]).try_for_each(check_transform)?;
        lights.iter().try_for_each(Light::check)?;
        Ok((parts, lights))
    }

    pub fn moves(
        &self,
        instance: &mut ModelInstance,
        transform: &Affine3A,
    ) -> Result<impl Iterator<Item = Change>> {
        let (parts, lights) = self.placed(transform)?;
        instance.transform = *transform;
        let parts = instance.parts.iter().zip(parts).map(|(&part, transform)| Change::Move(part, transform));
        Ok(parts.chain(
            instance.lights.iter().zip(lights).map(|(&handle, light)| Change::SetLight(handle, light.into())),
        ))
    }
}

impl World {
    /// Adds a model's meshes, materials and textures. Nothing is drawn until it has an instance.
    pub fn add_model(&mut self, model: &Model) -> Result<ModelHandle> {
        let prototype = self.add_prototype(model)?;
        let handle = self.models.add(prototype);
        self.watchlist.watch(Asset::Model(handle), model.origin.clone());
        Ok(handle)
    }

    /// Replaces a model, in every instance of it. It cannot be one that a terrain scatters.
    pub fn set_model(&mut self, handle: ModelHandle, model: &Model) -> Result<()> {
        self.models.get(handle)?;
        let instances = Vec::from_iter(self.instances.iter().filter_map(|(instance, it)| match it {
            Instance::Model(placed) if placed.model == handle => Some((instance, placed.transform)),
            _ => None,
        }));
        if self.models.holders(handle) > instances.len() {
            return Err(Error::InUse("model"));
        }
        self.check_capacity(instances.len() * model.parts.len())?;
        let new = self.add_prototype(model)?;
        if let Err(error) = instances.iter().try_for_each(|instance| new.placed(&instance.1).map(drop)) {
            return self.remove_prototype(new).and(Err(error));
        }
        let old = std::mem::replace(self.models.get(handle)?, new);
        for (instance, transform) in instances {
            let new = Instance::Model(self.place_model(handle, transform)?.into());
            if let Instance::Model(old) = std::mem::replace(self.instances.get(instance)?, new) {
                self.remove_model_instance(*old)?;
            }
        }
        self.watchlist.watch(Asset::Model(handle), model.origin.clone());
        self.remove_prototype(old)
    }

    /// Removes a model that has no instance.
    pub fn remove_model(&mut self, model: ModelHandle) -> Result<()> {
        let prototype = self.models.remove(model)?;
        self.watchlist.forget(Asset::Model(model));
        self.remove_prototype(prototype)
    }

    /// Places a model, with its lights.
    pub fn add_model_instance(&mut self, model: ModelHandle, transform: Affine3A) -> Result<InstanceHandle> {
        let placed = self.place_model(model, transform)?;
        Ok(self.instances.add(Instance::Model(placed.into())))
    }

    pub(super) fn remove_model_instance(&mut self, instance: ModelInstance) -> Result<()> {
        self.models.release(instance.model);
        instance.parts.into_iter().try_for_each(|part| self.remove_instance(part))?;
        instance.lights.into_iter().try_for_each(|light| self.remove_light(light))
    }

    fn add_prototype(&mut self, model: &Model) -> Result<Prototype> {
        puffin::profile_function!();
        // Textures first: uploads keep their order, so no mesh appears without them.
        let textures: Vec<_> =
            model.textures.iter().map(|texture| self.add_texture(texture.clone())).collect();
        let meshes: Vec<_> = model.meshes.iter().map(|mesh| self.add_mesh(mesh.clone())).collect();
        let mut materials = Vec::new();
        for (mut material, wanted) in model.materials.iter().cloned() {
            for (map, texture) in material.maps.iter_mut().zip(wanted) {
                *map =
                    map.zip(texture).map(|(map, texture)| crate::Map { texture: textures[texture], ..map });
            }
            materials.push(self.add_material(material)?);
        }
        let parts = model
            .parts
            .iter()
            .map(|part| (meshes[part.mesh], materials[part.material], part.model_from_mesh))
            .collect();
        Ok(Prototype { textures, materials, meshes, parts, lights: model.lights.clone() })
    }

    fn remove_prototype(&mut self, Prototype { textures, materials, meshes, .. }: Prototype) -> Result<()> {
        meshes.into_iter().try_for_each(|mesh| self.remove_mesh(mesh))?;
        materials.into_iter().try_for_each(|material| self.remove_material(material))?;
        textures.into_iter().try_for_each(|texture| self.remove_texture(texture))
    }

    fn place_model(&mut self, model: ModelHandle, transform: Affine3A) -> Result<ModelInstance> {
        puffin::profile_function!();
        let prototype = self.models.get(model)?;
        let (transforms, lights) = prototype.placed(&transform)?;
        let looks: Vec<_> = prototype.parts.iter().map(|part| (part.0, part.1)).collect();
        self.check_capacity(looks.len() + 1)?;
        let parts = looks
            .into_iter()
            .zip(transforms)
            .map(|((mesh, material), at)| self.add_instance(mesh, material, at));
        let parts = parts.collect::<Result<_>>()?;
        let lights = lights.into_iter().map(|light| self.add_light(light)).collect::<Result<_>>()?;
        self.models.hold(model);
        Ok(ModelInstance { model, transform, parts, lights })
    }
}
