//! The models of the active rooms. Each is read once, however many rooms use it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::preset::ModelSource;
use crate::Result;
use crate::asset::Model;
use crate::jobs::Pending;
use crate::world::handles::ModelHandle;

pub(super) enum ModelState {
    Reading(Pending<Result<Model>>),
    /// `None` if it could not be read. It is tried again once no room has wanted it.
    Read(Option<ModelHandle>),
}

#[derive(Default)]
pub struct ModelCache {
    /// Each with the number of its users.
    pub(super) models: FxHashMap<ModelSource, (ModelState, usize)>,
    /// Those that have had their warnings, so that each lap of a player does not repeat them.
    pub(super) reported: FxHashSet<ModelSource>,
}

impl ModelCache {
    pub fn hold(&mut self, source: &ModelSource) {
        self.models.entry(source.clone()).or_insert_with(|| (ModelState::Reading(source.start()), 0)).1 += 1;
    }

    /// `None` while it is being read.
    pub fn get(&self, source: &ModelSource) -> Option<Option<ModelHandle>> {
        if let Some((ModelState::Read(model), _)) = self.models.get(source) { Some(*model) } else { None }
    }
}
