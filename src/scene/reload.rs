//! Hot reload of models, textures, grades and scene files.
//!
//! Files are polled and not watched, which works alike for saves by renaming, files that do not exist yet, and network drives.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::{Grade, GradeHandle, ModelHandle, SceneFile, SceneHandle, World};
use crate::asset::{Lut, Model, Texture, TextureHandle};
use crate::files::{Origin, Stamp};
use crate::jobs::{self, Pending};
use crate::{Error, Result};

/// The time between two looks. A file is read once it has been the same at both.
const PERIOD: Duration = Duration::from_millis(150);

/// What [`World::reload_changed`] has replaced. Its handle stays valid.
#[non_exhaustive]
pub enum Reloaded {
    /// A model, in all its instances.
    Model(ModelHandle),
    /// A texture, in all its materials.
    Texture(TextureHandle),
    /// A scene, with its file as it is now, for its cameras and settings.
    Scene(SceneHandle, Box<SceneFile>),
    /// The LUT of a grade.
    Grade(GradeHandle),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Asset {
    Model(ModelHandle),
    Texture(TextureHandle),
    Scene(SceneHandle),
    Grade(GradeHandle),
}

pub enum Fresh {
    Model(Model),
    Texture(Texture),
    Scene(Box<SceneFile>),
    Lut(Lut),
}

impl From<Lut> for Fresh {
    fn from(lut: Lut) -> Self {
        Self::Lut(lut)
    }
}

impl From<Model> for Fresh {
    fn from(model: Model) -> Self {
        Self::Model(model)
    }
}

impl From<Texture> for Fresh {
    fn from(texture: Texture) -> Self {
        Self::Texture(texture)
    }
}

impl From<SceneFile> for Fresh {
    fn from(scene: SceneFile) -> Self {
        Self::Scene(scene.into())
    }
}

impl Fresh {
    fn faults(&self) -> usize {
        let faults = match self {
            Self::Model(it) => it.origin.as_ref().map(|origin| origin.faults),
            Self::Texture(it) => it.origin.as_ref().map(|origin| origin.faults),
            Self::Scene(it) => it.origin.as_ref().map(|origin| origin.faults),
            Self::Lut(_) => None,
        };
        faults.unwrap_or(0)
    }

    fn warnings(&self) -> &[String] {
        match self {
            Self::Model(model) => model.warnings(),
            Self::Texture(_) | Self::Lut(_) => &[],
            Self::Scene(scene) => scene.warnings(),
        }
    }
}

struct Watch {
    files: Arc<[(PathBuf, Stamp)]>,
    faults: usize,
    reload: Box<dyn Fn() -> Result<Fresh> + Send + Sync>,
    /// The files as they were when they were last read, and at the last look.
    stamps: Mutex<[Vec<Stamp>; 2]>,
}

impl Watch {
    /// Reads the asset again if its files have changed and have come to rest.
    fn poll(&self) -> Option<Result<Fresh>> {
        let look = || Vec::from_iter(self.files.iter().map(|file| Stamp::of(&file.0)));
        let ([read, seen], now) = (&mut *self.stamps.lock(), look());
        let changed = now.iter().zip(&*read).position(|(now, read)| now != read)?;
        if std::mem::replace(seen, now) != *seen {
            return None;
        }
        let fresh = jobs::catch_panic(&self.reload)
            .map_err(|cause| Error::file(&self.files[changed].0, cause))
            .flatten();
        if look() != *seen {
            return None;
        }
        read.clone_from(seen);
        // A first load makes do without an image that it cannot read. Here, that image is most likely half written.
        Some(fresh.and_then(|fresh| match fresh.faults() > self.faults {
            true => Err(Error::file(
                &self.files[changed].0,
                fresh.warnings().last().map_or("an image is cut short", |it| it),
            )),
            false => Ok(fresh),
        }))
    }
}

type Found = Vec<(Asset, Arc<Watch>, Result<Fresh>)>;

#[derive(Default)]
pub struct Watchlist {
    watches: FxHashMap<Asset, Arc<Watch>>,
    look: Option<Pending<Mutex<Found>>>,
    last_look: Option<Instant>,
}

impl Watchlist {
    pub fn watch<T: Into<Fresh> + 'static>(&mut self, asset: Asset, origin: Option<Origin<T>>) {
        let Some(Origin { files, faults, reload }) = origin else { return self.forget(asset) };
        let stamps = Vec::from_iter(files.iter().map(|file| file.1));
        let (reload, stamps) =
            (Box::new(move || reload().map(T::into)), Mutex::new([stamps.clone(), stamps]));
        self.watches.insert(asset, Arc::new(Watch { files, faults, reload, stamps }));
    }

    pub fn forget(&mut self, asset: Asset) {
        self.watches.remove(&asset);
    }

    /// What the last look found, if it has ended. The next starts when it is due.
    fn poll(&mut self) -> Found {
        if let Some(look) = self.look.take_if(|look| look.get().is_some()) {
            self.last_look = Some(Instant::now());
            return std::mem::take(&mut look.wait().lock());
        }
        if self.look.is_none() && self.last_look.is_none_or(|time| time.elapsed() >= PERIOD) {
            let watches = self.watches.clone().into_iter();
            let found = watches.filter_map(|(asset, watch)| watch.poll().map(|fresh| (asset, watch, fresh)));
            self.look = Some(Pending::start(
                Duration::ZERO,
                || found.collect(),
                |found| Mutex::new(found.unwrap_or_default()),
            ));
        }
        Vec::new()
    }
}

impl World {
    /// Replaces the models, textures, grades and scenes whose files have changed, cooked or not. Call it every tick for hot reload.
    ///
    /// Files are looked at and read in the background, so it never waits. One that cannot be read, perhaps because it
    /// is half written, is a warning in the log, and the old asset stays.
    pub fn reload_changed(&mut self) -> Vec<Reloaded> {
        let mut reloaded = Vec::new();
        for (asset, watch, fresh) in self.watchlist.poll() {
            // The game may have removed or replaced it meanwhile.
            if self.watchlist.watches.get(&asset).is_some_and(|known| Arc::ptr_eq(known, &watch)) {
                match fresh.and_then(|fresh| self.replace(asset, fresh)) {
                    Ok(replaced) => reloaded.extend(replaced),
                    Err(error) => log::warn!("{error}; the old one stays"),
                }
            }
        }
        reloaded
    }

    fn replace(&mut self, asset: Asset, fresh: Fresh) -> Result<Option<Reloaded>> {
        Ok(match (asset, fresh) {
            (Asset::Model(handle), Fresh::Model(model)) => {
                Some(self.set_model(handle, &model).map(|()| Reloaded::Model(handle))?)
            }
            (Asset::Texture(handle), Fresh::Texture(texture)) => {
                Some(self.set_texture(handle, texture).map(|()| Reloaded::Texture(handle))?)
            }
            (Asset::Scene(handle), Fresh::Scene(scene)) => {
                Some(self.set_scene(handle, &scene).map(|()| Reloaded::Scene(handle, scene))?)
            }
            (Asset::Grade(handle), Fresh::Lut(lut)) => {
                let grade = Grade { lut, ..self.grades.get(handle)?.clone() };
                Some(self.set_grade(handle, grade).map(|()| Reloaded::Grade(handle))?)
            }
            _ => None,
        })
    }
}
