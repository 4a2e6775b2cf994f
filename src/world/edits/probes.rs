//! Volumes of probes in a world.

use crate::Result;
use crate::error::require;
use crate::world::change::Change;
use crate::world::handles::ProbesHandle;
use crate::world::probe_volume::Probes;
use crate::world::state::World;

const MAX_VOLUMES: usize = 16;

impl World {
    /// Adds a volume. A world holds 16 of each kind. Adding or removing one starts all of them afresh.
    pub fn add_probes(&mut self, probes: Probes) -> Result<ProbesHandle> {
        probes.check()?;
        self.check_room_for_probes([probes.spacing_m.is_some()].into_iter(), &[])?;
        let handle = self.probes.add(probes);
        self.send_probes();
        Ok(handle)
    }

    /// Removes a volume.
    pub fn remove_probes(&mut self, probes: ProbesHandle) -> Result<()> {
        self.probes.remove(probes).map(|_| self.send_probes())
    }

    /// For volumes that are diffuse or not, once those that are `leaving` have gone.
    pub(crate) fn check_room_for_probes(
        &self,
        coming: impl Iterator<Item = bool>,
        leaving: &[ProbesHandle],
    ) -> Result<()> {
        let staying =
            self.probes.iter().filter(|it| !leaving.contains(&it.0)).map(|it| it.1.spacing_m.is_some());
        let (diffuse, cubes): (Vec<_>, Vec<_>) = staying.chain(coming).partition(|&is_diffuse| is_diffuse);
        require!(
            diffuse.len().max(cubes.len()) <= MAX_VOLUMES,
            "a world holds at most {MAX_VOLUMES} volumes of each kind of probe"
        );
        Ok(())
    }

    /// Diffuse ones first, and the smallest of each kind first.
    fn send_probes(&mut self) {
        let mut all = Vec::from_iter(self.probes.iter().map(|(_, probes)| *probes));
        all.sort_by_key(|it| (it.spacing_m.is_none(), it.size_m().element_product().to_bits()));
        self.changes.push(Change::Probes(all));
    }
}
