//! The models of the active rooms. Each is read once, however many rooms use it.

use glam::Affine3A;
use rustc_hash::{FxHashMap, FxHashSet};

use super::preset::ModelSource;
use crate::Result;
use crate::asset::Model;
use crate::jobs::Pending;
use crate::world::handles::ModelHandle;
use crate::world::terrain::TerrainPiece;

pub(super) enum ModelState {
    Reading(Pending<Result<Model>>),
    /// `None` if it could not be read. It is tried again once no room has wanted it.
    Read(Option<ModelHandle>),
}

#[derive(Default)]
pub struct ModelCache {
    /// Each with the number of its users.
    pub(super) models: FxHashMap<ModelSource, (ModelState, usize)>,
    /// The same for those that shape the terrain.
    pub(super) grounds: FxHashMap<ModelSource, (Pending<Result<TerrainPiece>>, usize)>,
    /// Those that have had their warnings, so that each lap of a player does not repeat them.
    pub(super) reported: FxHashSet<ModelSource>,
}

impl ModelCache {
    pub fn hold(&mut self, source: &ModelSource) {
        self.models
            .entry(source.clone())
            .or_insert_with(|| (ModelState::Reading(source.start(|model| model)), 0))
            .1 += 1;
    }

    pub fn hold_ground(&mut self, source: &ModelSource) {
        let start = || (source.start(|model| TerrainPiece::new().model(&model, Affine3A::IDENTITY)), 0);
        self.grounds.entry(source.clone()).or_insert_with(start).1 += 1;
    }

    pub fn release_ground(&mut self, source: &ModelSource) {
        self.grounds.entry(source.clone()).and_modify(|it| it.1 -= 1);
        self.grounds.retain(|_, it| it.1 > 0);
    }

    /// `None` while it is being read.
    pub fn ground(&self, source: &ModelSource) -> Option<&Result<TerrainPiece>> {
        self.grounds.get(source)?.0.get()
    }

    /// `None` while it is being read.
    pub fn get(&self, source: &ModelSource) -> Option<Option<ModelHandle>> {
        if let Some((ModelState::Read(model), _)) = self.models.get(source) { Some(*model) } else { None }
    }
}
