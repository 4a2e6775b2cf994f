//! Decals in a world.

use crate::Result;
use crate::error::require;
use crate::world::change::Change;
use crate::world::decal::Decal;
use crate::world::handles::DecalHandle;
use crate::world::state::World;

/// A bin has a bit for each, so this many take 64 MiB at 1920x1080.
const MAX_DECALS: usize = 65_536;

impl World {
    /// Adds a decal, of up to 65,536. The first changes the world's pipelines, so add one while a level loads.
    pub fn add_decal(&mut self, decal: Decal) -> Result<DecalHandle> {
        self.check_room_for_decals(1)?;
        decal.check().and(self.materials.get(decal.material))?;
        self.materials.hold(decal.material);
        let handle = self.decals.add(decal.material);
        self.changes.push(Change::Decal(handle, Some(decal.into())));
        Ok(handle)
    }

    /// Replaces a decal. It keeps its age.
    pub fn set_decal(&mut self, handle: DecalHandle, decal: Decal) -> Result<()> {
        decal.check().and(self.materials.get(decal.material))?;
        self.materials.release(std::mem::replace(self.decals.get(handle)?, decal.material));
        self.materials.hold(decal.material);
        self.changes.push(Change::Decal(handle, Some(decal.into())));
        Ok(())
    }

    /// Removes a decal.
    pub fn remove_decal(&mut self, decal: DecalHandle) -> Result<()> {
        self.materials.release(self.decals.remove(decal)?);
        self.changes.push(Change::Decal(decal, None));
        Ok(())
    }

    pub(crate) fn check_room_for_decals(&self, more: usize) -> Result<()> {
        require!(self.decals.len() + more <= MAX_DECALS, "a world holds at most {MAX_DECALS} decals");
        Ok(())
    }
}
