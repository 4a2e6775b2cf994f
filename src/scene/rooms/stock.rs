//! The models of the active rooms. Each is read once, however many rooms use it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::preset::Source;
use crate::Result;
use crate::asset::Model;
use crate::jobs::Pending;
use crate::scene::{ModelHandle, World};

enum State {
    Reading(Pending<Result<Model>>),
    /// `None` if it could not be read. It is tried again once no room has wanted it.
    Read(Option<ModelHandle>),
}

#[derive(Default)]
pub struct Stock {
    /// Each with the number of its users.
    models: FxHashMap<Source, (State, usize)>,
    /// Those that have had their warnings, so that each lap of a player does not repeat them.
    reported: FxHashSet<Source>,
}

impl Stock {
    pub fn hold(&mut self, source: &Source) {
        self.models.entry(source.clone()).or_insert_with(|| (State::Reading(source.start()), 0)).1 += 1;
    }

    /// With its last user, a read is cancelled and a model leaves the world.
    pub fn release(&mut self, source: &Source, world: &mut World) -> Result<()> {
        let Some((_, users)) = self.models.get_mut(source) else { return Ok(()) };
        *users -= 1;
        match (*users == 0).then(|| self.models.remove(source)).flatten() {
            Some((State::Read(Some(model)), _)) => world.remove_model(model),
            _ => Ok(()),
        }
    }

    /// `None` while it is being read.
    pub fn get(&self, source: &Source) -> Option<Option<ModelHandle>> {
        if let Some((State::Read(model), _)) = self.models.get(source) { Some(*model) } else { None }
    }

    /// Adds the models that have been read to the world, or with `wait` all.
    pub fn receive(&mut self, world: &mut World, wait: bool) {
        for (source, (state, _)) in &mut self.models {
            let State::Reading(pending) = state else { continue };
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
            *state = State::Read(added.ok().map(|added| added.0));
        }
    }
}
