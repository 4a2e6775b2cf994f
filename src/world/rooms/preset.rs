//! The building blocks of a streamed world.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use glam::Affine3A;

use crate::asset::cooked::CookedFolder;
use crate::asset::{Bounds, Light, Model};
use crate::error::require;
use crate::jobs::Pending;
use crate::world::animation::{InstanceSetup, Playback};
use crate::world::model_records::check_transform;
use crate::world::terrain::TerrainPiece;
use crate::{Error, Result};

/// A model that has not been read.
#[derive(Clone)]
pub enum ModelSource {
    File(PathBuf),
    Cooked(CookedFolder, String),
}

impl ModelSource {
    pub fn load(&self) -> Result<Model> {
        match self {
            Self::File(path) => Model::load(path),
            Self::Cooked(folder, name) => folder.model(name),
        }
    }

    /// Reads it in the background, and keeps what is wanted of it.
    pub(super) fn start<T: Send + Sync + 'static>(&self, keep: fn(Model) -> T) -> Pending<Result<T>> {
        let (source, delay) =
            (self.clone(), if let Self::Cooked(folder, _) = self { folder.delay } else { Duration::ZERO });
        let path = self.path();
        Pending::start(
            delay,
            move || source.load().map(keep),
            move |read| read.map_err(|cause| Error::file(&path, cause)).flatten(),
        )
    }

    pub(super) fn path(&self) -> PathBuf {
        self.key().0.join(self.key().1).components().collect()
    }

    fn key(&self) -> (&Path, &str) {
        match self {
            Self::File(path) => (path, ""),
            Self::Cooked(folder, name) => (&folder.path, name),
        }
    }
}

impl PartialEq for ModelSource {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for ModelSource {}

impl Hash for ModelSource {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// Models and lights that are placed together, as a room. Its files are read only once the player is near one.
/// Clones share the data.
#[derive(Clone)]
#[must_use]
#[doc(alias("prefab"))]
pub struct Preset {
    pub(super) bounds: Bounds,
    pub(super) models: Arc<Vec<(ModelSource, Affine3A, InstanceSetup)>>,
    pub(super) lights: Arc<Vec<Light>>,
    pub(super) terrain: Arc<TerrainPiece>,
    /// The models that join that piece, once they have been read.
    pub(super) grounds: Arc<Vec<(ModelSource, Affine3A)>>,
}

impl Preset {
    /// An empty preset. The player's distance is measured to this box.
    pub fn new(bounds: Bounds) -> Self {
        Self {
            bounds,
            models: Arc::default(),
            lights: Arc::default(),
            terrain: Arc::default(),
            grounds: Arc::default(),
        }
    }

    /// With a `.gltf` or `.glb` file. A preset's models loop their first clips.
    pub fn model(self, path: impl Into<PathBuf>, transform: Affine3A) -> Self {
        self.source(ModelSource::File(path.into()), transform, InstanceSetup::default())
    }

    /// With a model from a cooked folder.
    pub fn cooked_model(self, folder: &CookedFolder, name: &str, transform: Affine3A) -> Self {
        self.source(ModelSource::Cooked(folder.clone(), name.into()), transform, InstanceSetup::default())
    }

    /// With the model that was added last playing this, or with `None` at rest.
    pub fn playing(self, playback: Option<Playback>) -> Self {
        self.requesting(|setup| (setup.playback, setup.insists) = (playback, true))
    }

    /// With the model that was added last in one of its variants.
    pub fn variant(self, name: &str) -> Self {
        self.requesting(|setup| setup.variant = Some(name.into()))
    }

    /// With the model that was added last drawn into the terrain's height map, and no longer by itself.
    pub fn as_terrain(mut self) -> Self {
        let last = Arc::make_mut(&mut self.models).pop();
        Arc::make_mut(&mut self.grounds).extend(last.map(|(source, transform, _)| (source, transform)));
        self
    }

    /// With its own layers, stamps and meshes for the terrain, from when it has loaded. Their materials must outlast its rooms.
    pub fn terrain(self, piece: TerrainPiece) -> Self {
        Self { terrain: piece.into(), ..self }
    }

    fn requesting(mut self, change: impl FnOnce(&mut InstanceSetup)) -> Self {
        if let Some(last) = Arc::make_mut(&mut self.models).last_mut() {
            change(&mut last.2);
        }
        self
    }

    /// With a light.
    pub fn light(mut self, light: Light) -> Self {
        Arc::make_mut(&mut self.lights).push(light);
        self
    }

    /// Its box.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub(crate) fn source(mut self, source: ModelSource, transform: Affine3A, setup: InstanceSetup) -> Self {
        Arc::make_mut(&mut self.models).push((source, transform, setup));
        self
    }

    pub(crate) fn check(&self, transform: &Affine3A) -> Result<()> {
        require!(
            !self.bounds.is_empty() && self.bounds.half_size().is_finite(),
            "a preset's box is empty or not finite"
        );
        check_transform(transform)?;
        self.models.iter().try_for_each(|model| check_transform(&(*transform * model.1)))?;
        self.grounds.iter().try_for_each(|ground| check_transform(&(*transform * ground.1)))?;
        self.terrain.check(transform)?;
        self.lights.iter().try_for_each(|light| light.transformed(transform).check())
    }
}
