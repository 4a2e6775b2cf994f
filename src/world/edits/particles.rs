//! The game's side of particles.

use crate::Result;
use crate::error::require;
use crate::world::change::Change;
use crate::world::handles::{EmitterHandle, ParticleTypeHandle};
use crate::world::particles::Emitter;
use crate::world::particles::kind::{self, ParticleType};
use crate::world::state::World;

const MAX_EMITTERS: usize = 65_536;

impl World {
    /// Adds a type of particle, of up to 256.
    pub fn add_particle_type(&mut self, kind: ParticleType) -> Result<ParticleTypeHandle> {
        self.check_room_for_particles(1, 0)?;
        kind.check().and(self.materials.get(kind.material))?;
        kind.on_impact.map(|next| self.particle_types.get(next)).transpose()?;
        self.materials.hold(kind.material);
        kind.on_impact.into_iter().for_each(|next| self.particle_types.hold(next));
        let handle = self.particle_types.add((kind.material, kind.on_impact));
        self.changes.push(Change::ParticleType(handle, Some(kind.into())));
        Ok(handle)
    }

    /// Removes a type that no emitter and no other type uses.
    pub fn remove_particle_type(&mut self, kind: ParticleTypeHandle) -> Result<()> {
        let (material, on_impact) = self.particle_types.remove(kind)?;
        self.materials.release(material);
        on_impact.into_iter().for_each(|next| self.particle_types.release(next));
        self.changes.push(Change::ParticleType(kind, None));
        Ok(())
    }

    /// Adds an emitter, of up to 65,536.
    pub fn add_emitter(&mut self, emitter: Emitter) -> Result<EmitterHandle> {
        self.check_room_for_particles(0, 1).and_then(|()| self.hold_for(&emitter))?;
        let handle = self.emitters.add(emitter);
        self.changes.push(Change::Emitter(handle, Some(emitter.into())));
        Ok(handle)
    }

    /// Replaces an emitter. Its particles go on, unless its type, its rate or its burst is another.
    pub fn set_emitter(&mut self, handle: EmitterHandle, emitter: Emitter) -> Result<()> {
        let before = *self.emitters.get(handle)?;
        self.hold_for(&emitter)?;
        self.release_for(&before);
        *self.emitters.get(handle)? = emitter;
        self.changes.push(Change::Emitter(handle, Some(emitter.into())));
        Ok(())
    }

    /// Removes an emitter, and its particles with it. To let those die out first, give it an [end](Emitter::during_s).
    pub fn remove_emitter(&mut self, emitter: EmitterHandle) -> Result<()> {
        let before = self.emitters.remove(emitter)?;
        self.release_for(&before);
        self.attached.remove(&emitter.into());
        self.changes.push(Change::Emitter(emitter, None));
        Ok(())
    }

    pub(crate) fn check_room_for_particles(&self, types: usize, emitters: usize) -> Result<()> {
        let max_types = kind::MAX_PARTICLE_TYPES as usize;
        require!(
            self.particle_types.len() + types <= max_types,
            "a world holds at most {max_types} types of particle"
        );
        require!(
            self.emitters.len() + emitters <= MAX_EMITTERS,
            "a world holds at most {MAX_EMITTERS} emitters"
        );
        Ok(())
    }

    fn hold_for(&mut self, emitter: &Emitter) -> Result<()> {
        emitter.check().and(self.particle_types.get(emitter.kind))?;
        emitter.picture().map(|material| self.materials.get(material)).transpose()?;
        self.particle_types.hold(emitter.kind);
        emitter.picture().into_iter().for_each(|material| self.materials.hold(material));
        Ok(())
    }

    fn release_for(&mut self, emitter: &Emitter) {
        self.particle_types.release(emitter.kind);
        emitter.picture().into_iter().for_each(|material| self.materials.release(material));
    }
}
