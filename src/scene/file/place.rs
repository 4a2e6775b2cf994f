//! Puts a scene file's contents into a world, and takes them out again.

use std::collections::BTreeMap;

use glam::{Affine2, Affine3A, EulerRot, Quat, Vec2, Vec3, Vec3Swizzles};

use super::assets::Assets;
use super::format::{self, Document, Scale, Triple};
use super::{At, Fault};
use crate::Result;
use crate::asset::{Bounds, Channel, Light, Map, Material, TextureHandle};
use crate::error::require;
use crate::scene::terrain::Force;
use crate::scene::{
    ForceHandle, InstanceHandle, LightHandle, MaterialHandle, ModelHandle, StampHandle, World,
};

pub struct Placed {
    pub bounds: Bounds,
    pub(super) models: BTreeMap<String, ModelHandle>,
    pub(super) colors: BTreeMap<String, TextureHandle>,
    pub(super) materials: BTreeMap<String, MaterialHandle>,
    pub(super) stamps: Vec<StampHandle>,
    /// The heights of its terrain, which tell whether that is still the world's.
    pub(super) terrain: Option<TextureHandle>,
    data: BTreeMap<String, TextureHandle>,
    instances: Vec<InstanceHandle>,
    lights: Vec<LightHandle>,
    forces: Vec<ForceHandle>,
}

/// Calls a builder's method for each value that the file gives.
macro_rules! given {
    ($built:expr, $($method:ident: $value:expr),+ $(,)?) => {{
        let built = $built;
        $(let built = match $value {
            Some(value) => built.$method(value),
            None => built,
        };)+
        built
    }};
}
pub(super) use given;

impl Placed {
    pub(super) fn new(world: &mut World, document: &Document, assets: &Assets) -> Result<Self, Fault> {
        let [colors, data] = [&assets.colors, &assets.data]
            .map(|all| all.iter().map(|(name, it)| (name.clone(), world.add_texture(it.clone()))).collect());
        let models = assets.models.iter().map(|(name, model)| Ok((name.clone(), world.add_model(model)?)));
        let models = models.collect::<Result<_>>().map_err(|error| (0..0, error.to_string()))?;
        let (materials, stamps, instances, lights, forces) = Default::default();
        let mut placed = Self {
            bounds: Bounds::EMPTY,
            models,
            colors,
            materials,
            stamps,
            terrain: None,
            data,
            instances,
            lights,
            forces,
        };

        for (name, entry) in &document.material {
            let handle = placed.material(entry).and_then(|material| world.add_material(material)).at(name)?;
            placed.materials.insert(name.get_ref().clone(), handle);
        }
        if let Some((entry, heights)) = document.terrain.as_ref().zip(assets.heights.clone()) {
            placed.add_terrain(world, entry, heights, assets)?;
        }
        for entry in &document.model {
            placed.add_model(world, entry.get_ref(), assets).at(entry)?;
        }
        for entry in &document.force {
            let format::Force { position, radius_m, strength, on_ground } = *entry.get_ref();
            let force = grounded(world, position, on_ground)
                .map(|at| given!(Force::new(at, radius_m), strength: strength));
            placed.forces.push(force.and_then(|force| world.add_force(force)).at(entry)?);
        }
        placed.add_lights(world, document).map(|()| placed)
    }

    pub(super) fn remove(self, world: &mut World) -> Result<()> {
        if world.terrain.as_ref().is_some_and(|installed| Some(installed.heights) == self.terrain) {
            world.set_terrain(None)?;
        }
        self.forces.into_iter().try_for_each(|force| world.remove_force(force))?;
        self.stamps.into_iter().try_for_each(|stamp| world.remove_stamp(stamp))?;
        self.lights.into_iter().try_for_each(|light| world.remove_light(light))?;
        self.instances.into_iter().try_for_each(|instance| world.remove_instance(instance))?;
        self.models.into_values().try_for_each(|model| world.remove_model(model))?;
        self.materials.into_values().try_for_each(|material| world.remove_material(material))?;
        self.colors
            .into_values()
            .chain(self.data.into_values())
            .try_for_each(|texture| world.remove_texture(texture))
    }

    fn material(&self, entry: &format::Material) -> Result<Material> {
        let tile_m = entry.tile_m.unwrap_or(1.0);
        require!(tile_m > 0.0, "tile_m is {tile_m}, not above 0");
        let plain = given!(Material::new(entry.color.map_or(Vec3::ONE, Vec3::from)), roughness: entry.roughness, normal_scale: entry.normal_scale);
        Ok(entry.maps().fold(plain, |material, (channel, name)| {
            let texture =
                if channel == Channel::BaseColor { &self.colors } else { &self.data }[name.get_ref()];
            material
                .map(channel, Map::from(texture).transform(Affine2::from_scale(Vec2::splat(tile_m.recip()))))
        }))
    }

    fn add_model(&mut self, world: &mut World, entry: &format::Model, assets: &Assets) -> Result<()> {
        let scale = match entry.scale.unwrap_or(Scale::Even(1.0)) {
            Scale::Even(scale) => Vec3::splat(scale),
            Scale::Each(scale) => scale.into(),
        };
        let ([x, y, z], position) = (
            entry.rotation_degrees.0.map(f32::to_radians),
            grounded(world, entry.position, entry.on_ground)?,
        );
        let transform = Affine3A::from_scale_rotation_translation(
            scale,
            Quat::from_euler(EulerRot::YXZ, y, x, z),
            position,
        );
        self.instances.push(world.add_model_instance(self.models[entry.path.get_ref()], transform)?);
        self.forces.extend(
            entry
                .flattens_grass_m
                .map(|radius_m| world.add_force(Force::new(position, radius_m)))
                .transpose()?,
        );
        let own = Some(assets.models[entry.path.get_ref()].bounds()).filter(|bounds| !bounds.is_empty());
        self.bounds = own.map_or(self.bounds, |own| own.transformed(&transform).union(self.bounds));
        Ok(())
    }

    fn add_lights(&mut self, world: &mut World, document: &Document) -> Result<(), Fault> {
        let mut add = |light: Light, color: Option<Triple>, range_m: Option<f32>| {
            world
                .add_light(given!(light, color: color.map(Vec3::from), range_m: range_m))
                .map(|handle| self.lights.push(handle))
        };
        for (entry, it) in document.sun.iter().map(|entry| (entry, entry.get_ref())) {
            add(Light::sun(it.direction.into(), it.lux), it.color, None).at(entry)?;
        }
        for (entry, it) in document.point_light.iter().map(|entry| (entry, entry.get_ref())) {
            add(Light::point(it.position.into(), it.candela), it.color, it.range_m).at(entry)?;
        }
        for (entry, it) in document.spot_light.iter().map(|entry| (entry, entry.get_ref())) {
            let [inner, outer] = it.cone_degrees.0.map(f32::to_radians);
            add(
                Light::spot(it.position.into(), it.direction.into(), it.candela, inner, outer),
                it.color,
                it.range_m,
            )
            .at(entry)?;
        }
        Ok(())
    }
}

/// With `on_ground`, y counts from the terrain.
fn grounded(world: &World, position: Triple, on_ground: bool) -> Result<Vec3> {
    let (position, ground) = (Vec3::from(position), world.terrain_height_at(Vec3::from(position).xz()));
    require!(!on_ground || ground.is_some(), "on_ground needs a terrain");
    Ok(position + Vec3::Y * ground.filter(|_| on_ground).unwrap_or(0.0))
}
