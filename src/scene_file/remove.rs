//! Takes what a scene file has put in a world out again.

use crate::Result;
use crate::world::{Limited, PlacedParticles, PlacedScene, World};

impl Limited {
    pub fn remove(self, world: &mut World) -> Result<()> {
        self.probes.into_iter().try_for_each(|probes| world.remove_probes(probes))?;
        self.views.into_iter().try_for_each(|view| world.remove_view(view))?;
        self.extensions.into_iter().try_for_each(|extension| world.remove_extension(extension))?;
        for instance in self.instances {
            // The game may have removed some.
            if world.instances.get(instance).is_ok() {
                world.remove_instance(instance)?;
            }
        }
        self.decals.into_iter().try_for_each(|decal| world.remove_decal(decal))?;
        self.particles.remove(world)
    }
}

impl PlacedScene {
    pub(super) fn remove(self, world: &mut World) -> Result<()> {
        if world.terrain.as_ref().is_some_and(|installed| Some(installed.heights) == self.terrain) {
            world.set_terrain(None)?;
        }
        let painted = world.atmosphere.atmosphere.painted_sky;
        if painted.is_some_and(|it| self.textures.values().any(|&own| own == it.sky)) {
            world.set_painted_sky(None)?;
        }
        self.limited.remove(world)?;
        self.fog_volumes.into_iter().try_for_each(|volume| world.remove_fog_volume(volume))?;
        self.grades.into_iter().try_for_each(|grade| world.remove_grade(grade))?;
        self.forces.into_iter().try_for_each(|force| world.remove_force(force))?;
        self.pieces.into_iter().try_for_each(|piece| world.remove_terrain_piece(piece))?;
        self.stamps.into_iter().try_for_each(|stamp| world.remove_stamp(stamp))?;
        self.lights.into_iter().try_for_each(|light| world.remove_light(light))?;
        self.rooms.into_iter().try_for_each(|room| world.remove_room(room))?;
        self.models
            .into_values()
            .chain(self.restyled.into_values())
            .chain([self.palette])
            .try_for_each(|model| world.remove_model(model))?;
        self.atlas
            .into_iter()
            .chain(self.textures.into_values())
            .chain(self.screens)
            .try_for_each(|texture| world.remove_texture(texture))
    }
}

impl PlacedParticles {
    pub fn remove(self, world: &mut World) -> Result<()> {
        self.emitters.into_iter().try_for_each(|emitter| world.remove_emitter(emitter))?;
        self.types.into_iter().rev().try_for_each(|kind| world.remove_particle_type(kind))
    }
}
