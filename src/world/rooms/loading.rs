//! Brings the models of rooms into a world, and takes them out again.

use super::model_cache::{ModelCache, ModelState};
use super::preset::ModelSource;
use crate::Result;
use crate::world::state::World;

impl ModelCache {
    /// With its last user, a read is cancelled and a model leaves the world.
    pub fn release(&mut self, source: &ModelSource, world: &mut World) -> Result<()> {
        let Some((_, users)) = self.models.get_mut(source) else { return Ok(()) };
        *users -= 1;
        match (*users == 0).then(|| self.models.remove(source)).flatten() {
            Some((ModelState::Read(Some(model)), _)) => world.remove_model(model),
            _ => Ok(()),
        }
    }

    /// Adds the models that have been read to the world, or with `wait` all.
    pub fn receive(&mut self, world: &mut World, wait: bool) {
        for (source, (pending, _)) in &self.grounds {
            if let Some(Err(error)) = if wait { Some(pending.wait()) } else { pending.get() }
                && self.reported.insert(source.clone())
            {
                log::warn!("{error}; its rooms do without it");
            }
        }
        for (source, (state, _)) in &mut self.models {
            let ModelState::Reading(pending) = state else { continue };
            let Some(read) = (if wait { Some(pending.wait()) } else { pending.get() }) else { continue };
            let added = read
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|model| Ok((world.add_model(model)?, model.warnings())));
            let warnings = match &added {
                Ok((_, all)) => {
                    Vec::from_iter(all.iter().map(|it| format!("{}: {it}", source.path().display())))
                }
                Err(error) => vec![format!("{error}; its rooms do without it")],
            };
            if !warnings.is_empty() && self.reported.insert(source.clone()) {
                warnings.iter().for_each(|warning| log::warn!("{warning}"));
            }
            *state = ModelState::Read(added.ok().map(|added| added.0));
        }
    }
}
