//! Puts a scene file's contents into a world, and takes them out again.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Affine3A, Vec3};

use super::asset_source::AssetSource;
use super::convert::{given, grounded, named, rotation};
use super::error::{SpannedError, WithSpan};
use super::format::{self, Clip, Scale, Text};
use super::loaded::SceneFile;
use super::{air, light, look};
use crate::asset::{Bounds, Model};
use crate::shader::CustomShader;
use crate::world::terrain::Force;
use crate::world::{
    Decal, InstanceSetup, Limited, Look, ModelHandle, PlacedParticles, PlacedScene, Playback, Preset, World,
};
use crate::{Error, Result};

impl PlacedScene {
    pub(super) fn new(world: &mut World, scene: &SceneFile) -> Result<Self, SpannedError> {
        let SceneFile { document, assets, presets, .. } = scene;
        let anywhere = |error: Error| (0..0, error.to_string());
        let plain = document
            .model
            .iter()
            .map(|it| it.get_ref())
            .filter(|it| it.materials.is_empty() && it.lights_cast() && !it.is_outfitted() && !it.as_terrain)
            .map(|it| &it.path);
        let clutter = document.terrain.iter().flat_map(|it| &it.clutter).map(|it| it.get_ref());
        let clutter = clutter.filter(|it| it.materials.is_empty()).map(|it| &it.model);
        let as_they_are = BTreeSet::from_iter(
            plain.chain(clutter).chain(document.fed_model_names()).map(|name| name.get_ref()),
        );
        let models = assets.models.iter().filter(|(name, _)| as_they_are.contains(name));
        let models = models.map(|(name, model)| Ok((name.clone(), world.add_model(model)?)));
        let models = models.collect::<Result<_>>().map_err(anywhere)?;
        let palette = world.add_model(&assets.materials).map_err(anywhere)?;
        let names = document.material.keys().map(|name| name.get_ref().clone());
        let prototype = world.models.get(palette).map_err(anywhere)?;
        let materials = names.clone().zip(prototype.materials.clone()).collect();
        let looks =
            names.zip(assets.materials.materials.iter().map(|it| prototype.with_textures(it))).collect();
        let atlas = assets.atlas.clone().map(|atlas| world.add_texture(atlas));
        let textures = BTreeSet::from_iter(document.texture_names().map(|name| name.get_ref()));
        let textures = textures
            .into_iter()
            .map(|name| (name.clone(), world.add_texture(assets.images[name].clone())))
            .collect();
        let (stamps, lights, forces, rooms) = Default::default();
        let mut placed = Self {
            bounds: Bounds::EMPTY,
            models,
            atlas,
            textures,
            screens: Vec::new(),
            materials,
            stamps,
            pieces: Vec::new(),
            terrain: None,
            looks,
            restyled: BTreeMap::new(),
            palette,
            lights,
            forces,
            rooms,
            grades: look::add_grades(world, scene)?,
            fog_volumes: Vec::new(),
            limited: Limited { probes: light::add_probes(world, document)?, ..Limited::default() },
        };

        placed.add_views(world, document)?;
        placed.add_extensions(world, scene)?;
        if let Some((entry, heights)) = document.terrain.as_ref().zip(assets.heights.clone()) {
            placed.add_terrain(world, entry, heights, scene)?;
        }
        placed.add_terrain_pieces(world, scene)?;
        for entry in document.model.iter().filter(|it| !it.get_ref().as_terrain) {
            let it = entry.get_ref();
            let outfit = it.is_outfitted().then(|| it.outfit_key());
            let model =
                outfit.as_ref().map_or(&assets.models[it.path.get_ref()], |key| &assets.outfitted[key]);
            let machine = it
                .machine
                .as_ref()
                .map(|name| named(&document.machine, name, "machine").map(|table| (name, table)))
                .transpose()?;
            let setup = InstanceSetup {
                animator: machine.map(|machine| it.animator(machine, model)).transpose()?,
                ..it.setup()
            };
            let handle =
                placed.restyle(world, (&it.path, &it.materials), (outfit, it.lights_cast()), scene)?;
            placed.add_model(world, (handle, model), it, &setup).at(entry)?;
        }
        for (entry, it) in document.decal.iter().map(|entry| (entry, entry.get_ref())) {
            let position = grounded(world, it.position, it.on_ground).at(entry)?;
            let transform = Affine3A::from_scale_rotation_translation(
                it.size_m.into(),
                rotation(it.rotation_degrees),
                position,
            );
            let decal = Decal::new(*named(&placed.materials, &it.material, "material")?, transform)
                .kind(it.kind)
                .order(it.order);
            placed.limited.decals.push(
                world
                    .add_decal(
                        given!(decal, opacity: it.opacity, fade_degrees: it.fade_degrees.map(|it| it.0), in_prints_m: it.in_prints_m),
                    )
                    .at(entry)?,
            );
        }
        placed.fog_volumes = air::add_fog_volumes(world, document)?;
        air::set_painted_sky(world, document, &placed.textures)?;
        placed.limited.particles = PlacedParticles::new(world, document, &placed.materials)?;
        for entry in &document.force {
            let format::Force { position, radius_m, strength, on_ground } = *entry.get_ref();
            let force = grounded(world, position, on_ground)
                .map(|at| given!(Force::new(at, radius_m), strength: strength));
            placed.forces.push(force.and_then(|force| world.add_force(force)).at(entry)?);
        }
        for light in light::lights(
            &document.sun,
            &document.point_light,
            &document.spot_light,
            &placed.textures,
            &assets.shaders,
        )? {
            placed.lights.push(world.add_light(light).map_err(anywhere)?);
        }
        if let Some(entry) = &document.sky {
            placed.lights.push(world.add_light(air::sky(entry.get_ref()).light()).at(entry)?);
        }
        if let Some(entry) = &document.rooms {
            world.set_room_radii(entry.get_ref().activation_m, entry.get_ref().appearance_m).at(entry)?;
        }
        for entry in &document.room {
            let name = &entry.get_ref().preset;
            let preset = named(presets, name, "preset")?.clone();
            let piece = placed.piece_of(&document.preset[name], preset.bounds(), assets)?;
            placed.add_room(world, entry.get_ref(), &preset.terrain(piece)).at(entry)?;
        }
        Ok(placed)
    }

    /// The model that an entry places.
    pub(super) fn restyle(
        &mut self,
        world: &mut World,
        (path, materials): (&Text, &BTreeMap<Text, Text>),
        (outfit, lights_cast): (Option<String>, bool),
        scene: &SceneFile,
    ) -> Result<ModelHandle, SpannedError> {
        let worn = materials.iter().map(|(worn, name)| [worn, name].map(|it| it.get_ref().clone()));
        let key =
            (outfit.clone().unwrap_or_else(|| path.get_ref().clone()), Vec::from_iter(worn), lights_cast);
        if let Some(&known) = if materials.is_empty() && lights_cast && outfit.is_none() {
            self.models.get(&key.0)
        } else {
            self.restyled.get(&key)
        } {
            return Ok(known);
        }
        let models = if outfit.is_some() { &scene.assets.outfitted } else { &scene.assets.models };
        let mut model = models[&key.0].clone().lights_cast_shadows(lights_cast);
        let (all, single): (Vec<_>, Vec<_>) = materials.iter().partition(|(worn, _)| worn.get_ref() == "*");
        for (worn, name) in all.into_iter().chain(single) {
            let own = named(&self.looks, name, "material")?.clone();
            let worn_name = Some(worn.get_ref().as_str()).filter(|&it| it != "*");
            model = model.restyled(worn_name, scene.document.material[name].overlay(own)).at(worn)?;
        }
        if model.materials.iter().any(|it| it.0.style.sway.as_ref().is_some_and(|sway| sway.has_parts())) {
            model = model.with_pivots();
        }
        let handle = world.add_model(&model).at(path)?;
        self.restyled.insert(key, handle);
        Ok(handle)
    }

    fn add_model(
        &mut self,
        world: &mut World,
        (handle, model): (ModelHandle, &Model),
        entry: &format::Model,
        setup: &InstanceSetup,
    ) -> Result<()> {
        let position = grounded(world, entry.position, entry.on_ground)?;
        let transform = entry.transform(position);
        let instance = world.add_model_instance(handle, transform)?;
        self.limited.instances.push(instance);
        world.set_up_instance(instance, setup)?;
        self.forces.extend(
            entry
                .flattens_grass_m
                .map(|radius_m| world.add_force(Force::new(position, radius_m)))
                .transpose()?,
        );
        let clip = setup
            .playback
            .as_ref()
            .filter(|_| setup.animator.is_none())
            .and_then(|playback| playback.find(&model.rig).ok());
        let own = Some(clip.map_or_else(|| model.bounds(), |clip| model.bounds_during(clip)))
            .filter(|bounds| !bounds.is_empty());
        self.bounds = own.map_or(self.bounds, |own| own.transformed(&transform).union(self.bounds));
        Ok(())
    }

    fn add_room(&mut self, world: &mut World, entry: &format::Room, preset: &Preset) -> Result<()> {
        let position = grounded(world, entry.position, entry.on_ground)?;
        let transform = Affine3A::from_rotation_translation(rotation(entry.rotation_degrees), position);
        self.rooms.push(world.add_room(preset, transform)?);
        self.bounds = self.bounds.union(preset.bounds().transformed(&transform));
        Ok(())
    }
}

impl format::Model {
    fn lights_cast(&self) -> bool {
        self.lights_cast_shadows != Some(false)
    }

    fn setup(&self) -> InstanceSetup {
        let playback = match &self.animation {
            None | Some(Clip::Plays(true)) => Some(Playback::clip(0)),
            Some(Clip::Plays(false)) => None,
            Some(Clip::Number(number)) => Some(Playback::clip(*number)),
            Some(Clip::Name(name)) => Some(Playback::named(name)),
        };
        let playback =
            playback.map(|it| given!(it, speed: self.animation_speed, offset_s: self.animation_offset_s));
        let look = given!(Look::default(), shadow: self.shadow, receives_shadows: self.receives_shadows, opacity: self.opacity);
        let look = given!(look, layers: self.layers, tint: self.tint.map(Vec3::from), values: self.values.map(|it| it.0));
        InstanceSetup {
            look,
            variant: self.variant.clone(),
            playback,
            insists: self.animation.is_some(),
            animator: None,
            goals: self.goals(),
        }
    }

    pub(super) fn transform(&self, position: Vec3) -> Affine3A {
        let scale = match self.scale.unwrap_or(Scale::Even(1.0)) {
            Scale::Even(scale) => Vec3::splat(scale),
            Scale::Each(scale) => scale.into(),
        };
        Affine3A::from_scale_rotation_translation(scale, rotation(self.rotation_degrees), position)
    }
}

impl format::Preset {
    /// Its box stands on its origin.
    pub(super) fn build(
        &self,
        name: &Text,
        asset_source: &AssetSource,
        shaders: &BTreeMap<String, CustomShader>,
    ) -> Result<Preset, SpannedError> {
        let max = Vec3::from(self.size_m) * Vec3::new(0.5, 1.0, 0.5);
        let empty = Preset::new(Bounds { min: -max.with_y(0.0), max });
        let mut preset = light::lights(&[], &self.point_light, &self.spot_light, &BTreeMap::new(), shaders)?
            .into_iter()
            .fold(empty, Preset::light);
        for (entry, it) in self.model.iter().map(|entry| (entry, entry.get_ref())) {
            if it.on_ground || it.flattens_grass_m.is_some() || !it.materials.is_empty() {
                return Err((
                    entry.span(),
                    "a preset's model has neither on_ground nor flattens_grass_m nor materials".into(),
                ));
            }
            if it.is_outfitted() || it.machine.is_some() {
                return Err((
                    entry.span(),
                    "a preset's model has no clips, wears, cloth, tessellated or machine".into(),
                ));
            }
            if !it.lights_cast() || !(0.0..=1.0).contains(&it.opacity.unwrap_or(1.0)) {
                return Err((
                    entry.span(),
                    "a preset's model has lights that cast, and an opacity within 0 to 1".into(),
                ));
            }
            preset = preset.source(
                asset_source.source(it.path.get_ref()).at(&it.path)?,
                it.transform(it.position.into()),
                it.setup(),
            );
            preset = if it.as_terrain { preset.as_terrain() } else { preset };
        }
        preset.check(&Affine3A::IDENTITY).at(name).map(|()| preset)
    }
}
