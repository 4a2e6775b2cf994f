//! Models in a world: shared meshes and materials, placed as a group.

use glam::Affine3A;

use crate::asset::Model;
use crate::error::require;
use crate::files::names::numbered;
use crate::world::animation::{AnimatedChange, AnimatedDesc, AnimatedPart};
use crate::world::change::Change;
use crate::world::handles::{InstanceHandle, ModelHandle};
use crate::world::model_records::{InstanceRecord, InstanceSetup, ModelInstance, Prototype, with_textures};
use crate::world::state::World;
use crate::world::watchlist::Asset;
use crate::{Error, Result};

impl Prototype {
    pub fn send_move(
        &self,
        instance: &mut ModelInstance,
        transform: &Affine3A,
        changes: &mut Vec<Change>,
    ) -> Result<()> {
        self.check(transform)?;
        instance.staging.transform = *transform;
        let still = instance.parts.iter().filter(|&&(_, part)| !self.moves(part));
        changes.extend(still.filter_map(|&(handle, part)| {
            Some(Change::Move(handle, self.place_part(part, &instance.staging)?))
        }));
        let lights = instance.lights.iter().enumerate();
        changes.extend(lights.map(|(light, &handle)| {
            Change::SetLight(handle, self.place_light(light, &instance.staging).into())
        }));
        changes.extend(
            instance.animated.map(|animated| Change::Animated(animated, AnimatedChange::Move(*transform))),
        );
        Ok(())
    }
}

impl World {
    /// Adds a model's meshes, materials and textures. Nothing is drawn until it has an instance.
    ///
    /// An image that another model has too, from whatever file, is held once. So are the meshes of a model's clones.
    pub fn add_model(&mut self, model: &Model) -> Result<ModelHandle> {
        let prototype = self.add_prototype(model)?;
        let handle = self.models.add(prototype);
        self.watchlist.watch(Asset::Model(handle), model.origin.clone());
        Ok(handle)
    }

    /// Replaces a model, in every instance of it. It cannot be one that a terrain scatters.
    ///
    /// Instances keep their variants, clips and poses, as far as the new model has them.
    pub fn set_model(&mut self, handle: ModelHandle, model: &Model) -> Result<()> {
        self.models.get(handle)?;
        let mut leaving = 0;
        let instances = Vec::from_iter(self.instances.iter().filter_map(|(instance, it)| match it {
            InstanceRecord::Model(placed) if placed.model == handle => {
                leaving += placed.parts.len();
                Some((instance, placed.staging.clone()))
            }
            _ => None,
        }));
        if self.models.holders(handle) > instances.len() {
            return Err(Error::InUse("model"));
        }
        self.check_capacity((instances.len() * model.parts.len()).saturating_sub(leaving))?;
        let new = self.add_prototype(model)?;
        if let Err(error) = instances.iter().try_for_each(|instance| new.check(&instance.1.transform)) {
            return self.remove_prototype(new).and(Err(error));
        }
        let old = std::mem::replace(self.models.get(handle)?, new);
        instances.into_iter().try_for_each(|(instance, staging)| self.restage(instance, handle, staging))?;
        self.watchlist.watch(Asset::Model(handle), model.origin.clone());
        self.remove_prototype(old)
    }

    /// The name and the length in seconds of each of a model's clips, which a reload may have changed.
    pub fn clips(&mut self, model: ModelHandle) -> Result<impl ExactSizeIterator<Item = (&str, f32)>> {
        Ok(self.models.get(model)?.rig.clip_names_and_lengths())
    }

    /// Removes a model that has no instance.
    pub fn remove_model(&mut self, model: ModelHandle) -> Result<()> {
        let prototype = self.models.remove(model)?;
        self.watchlist.forget(Asset::Model(model));
        self.remove_prototype(prototype)
    }

    /// Places a model, with its lights. It is at rest until it is told to [`play`](Self::play).
    pub fn add_model_instance(&mut self, model: ModelHandle, transform: Affine3A) -> Result<InstanceHandle> {
        let parts = self.models.get(model)?.parts().count();
        self.check_capacity(parts + 1)?;
        let placed = self.place_model(model, InstanceSetup { transform, ..InstanceSetup::default() })?;
        let instance = self.instances.add(InstanceRecord::Model(placed.into()));
        self.name_parts(instance).map(|()| instance)
    }

    /// Dresses a model's instance in one of its [`variants`](Model::variants), or with `None` in its own materials.
    pub fn set_variant(&mut self, instance: InstanceHandle, variant: Option<&str>) -> Result<()> {
        let (placed, prototype) = self.model_instance(instance)?;
        let (names, wanted) = (prototype.variants.iter().map(String::as_str), variant.unwrap_or_default());
        require!(
            variant.is_none() || names.clone().any(|name| name == wanted),
            "there is no variant '{wanted}'; the model has {}",
            numbered(names)
        );
        let (model, staging) =
            (placed.model, InstanceSetup { variant: variant.map(String::from), ..placed.staging.clone() });
        self.restage(instance, model, staging)
    }

    pub(super) fn model_instance(
        &mut self,
        instance: InstanceHandle,
    ) -> Result<(&mut ModelInstance, &Prototype)> {
        match self.instances.get(instance)? {
            InstanceRecord::Model(placed) => {
                self.models.get(placed.model).map(|prototype| (&mut **placed, &*prototype))
            }
            InstanceRecord::Mesh(..) => {
                Err(Error::Invalid("the instance is of a mesh, and not of a model".into()))
            }
        }
    }

    pub(super) fn remove_model_instance(&mut self, instance: ModelInstance) -> Result<()> {
        self.models.release(instance.model);
        if let Some(animated) = instance.animated {
            self.animation
                .remove(animated)
                .map(|()| self.changes.push(Change::Animated(animated, AnimatedChange::Remove)))?;
        }
        instance.parts.into_iter().try_for_each(|part| self.remove_instance(part.0))?;
        instance.materials.into_iter().try_for_each(|material| self.remove_material(material))?;
        instance.lights.into_iter().try_for_each(|light| self.remove_light(light))
    }

    fn restage(
        &mut self,
        instance: InstanceHandle,
        model: ModelHandle,
        mut staging: InstanceSetup,
    ) -> Result<()> {
        let edits = std::mem::take(&mut staging.nodes);
        self.models.get(model)?.check(&staging.transform)?;
        // The old parts go first, so that a model may take up more than half of what a world holds.
        let parts = std::mem::take(&mut self.model_instance(instance)?.0.parts);
        parts.into_iter().try_for_each(|part| self.remove_instance(part.0))?;
        let new = self.place_model(model, staging)?;
        let old = std::mem::replace(self.model_instance(instance)?.0, new);
        self.remove_model_instance(old)?;
        self.name_parts(instance)?;
        self.forget_look(instance)?.map_or(Ok(()), |look| self.set_look(instance, look))?;
        // The new model may lack a node.
        edits.into_iter().for_each(|(name, edit)| _ = self.edit_node(instance, &name, |_| edit));
        self.attach_again(instance)
    }

    fn name_parts(&mut self, instance: InstanceHandle) -> Result<()> {
        if let InstanceRecord::Model(placed) = self.instances.get(instance)? {
            self.changes.extend(placed.parts.iter().map(|part| Change::PartOf(part.0, instance)));
        }
        Ok(())
    }

    fn add_prototype(&mut self, model: &Model) -> Result<Prototype> {
        puffin::profile_function!();
        let own = model.materials.iter().flat_map(|(material, images)| material.maps.iter().zip(images));
        own.filter_map(|(map, image)| map.filter(|_| image.is_none()))
            .try_for_each(|map| self.textures.get(map.texture).map(drop))?;
        // Textures first: uploads keep their order, so no mesh appears without them.
        let (textures, texture_ids): (Vec<_>, _) =
            model.textures.iter().map(|texture| self.share_texture(texture)).unzip();
        let (meshes, mesh_ids) = model.swaying_meshes().into_iter().map(|mesh| self.share_mesh(mesh)).unzip();
        let (mut materials, mut driven) = (Vec::new(), Vec::new());
        for (number, material) in (0..).zip(model.materials.iter().map(|it| with_textures(it, &textures))) {
            driven.extend(model.rig.drives_material(number).then(|| (number, material.clone())));
            materials.push(self.add_material(material)?);
        }
        let Model { parts, roles, rig, nodes, variants, lights, .. } = model.clone();
        Ok(Prototype {
            textures,
            materials,
            meshes,
            ids: (texture_ids, mesh_ids),
            parts,
            roles,
            rig,
            nodes,
            variants,
            driven,
            lights,
        })
    }

    fn remove_prototype(
        &mut self,
        Prototype { materials, ids: (textures, meshes), .. }: Prototype,
    ) -> Result<()> {
        meshes.into_iter().try_for_each(|mesh| self.release_mesh(mesh))?;
        materials.into_iter().try_for_each(|material| self.remove_material(material))?;
        textures.into_iter().try_for_each(|texture| self.release_texture(texture))
    }

    fn place_model(&mut self, model: ModelHandle, mut staging: InstanceSetup) -> Result<ModelInstance> {
        puffin::profile_function!();
        let (prototype, transform) = (self.models.get(model)?, staging.transform);
        prototype.check(&transform)?;
        let variant = prototype
            .variants
            .iter()
            .position(|name| Some(name) == staging.variant.as_ref())
            .map(|it| it as u32);
        let worn =
            prototype.parts.iter().enumerate().filter(|(_, part)| part.is_worn(&prototype.roles, variant));
        let worn = Vec::from_iter(worn.map(|(number, &part)| (number, part, prototype.meshes[part.mesh])));
        let (roles, rig, mut materials) =
            (prototype.roles.clone(), prototype.rig.clone(), prototype.materials.clone());
        let (driven, lights) = (prototype.driven.clone(), prototype.lights.clone());
        self.check_capacity(worn.len())?;

        staging.layers.retain_mut(|layer| layer.adapt(&rig));
        staging.goals.retain_mut(|goal| goal.bind(&rig).is_ok());
        let mut animated = AnimatedDesc::new(rig, transform, staging.layers.clone(), staging.goals.clone());
        let mut placed = ModelInstance {
            model,
            staging,
            animated: None,
            parts: Vec::new(),
            materials: Vec::new(),
            lights: Vec::new(),
        };
        for (number, material) in driven {
            materials[number as usize] = self.add_material(material.clone())?;
            placed.materials.push(materials[number as usize]);
            animated.add_material(number, materials[number as usize], material);
        }
        for (number, part, mesh) in worn {
            let (material, rest) = (materials[part.material], part.model_from_mesh);
            let handle = match part.binding(&roles) {
                None => self.add_instance(mesh, material, transform * rest)?,
                Some(&binding) => {
                    let handle = self.enrol(mesh, material);
                    animated.parts.push(AnimatedPart { handle, mesh, material, binding, rest, placed: None });
                    handle
                }
            };
            placed.parts.push((handle, number));
        }
        for (number, light) in (0..).zip(lights) {
            placed.lights.push(self.add_light(light.transformed(&transform))?);
            animated.add_light(number, placed.lights[number as usize], light);
        }
        placed.animated = (!animated.rig.is_empty()).then(|| self.animation.add(()));
        self.changes.extend(
            placed.animated.map(|handle| Change::Animated(handle, AnimatedChange::Add(animated.into()))),
        );
        self.models.hold(model);
        Ok(placed)
    }
}
