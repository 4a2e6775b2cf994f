//! The files that a world's assets came from.
//!
//! They are polled and not watched, which works alike for saves by renaming, files that do not exist yet, and network drives.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::handles::{GradeHandle, ModelHandle, SceneHandle};
use crate::asset::texture::Texture;
use crate::asset::{Lut, Model, TextureHandle};
use crate::files::{FileStamp, Origin};
use crate::jobs::{self, Pending};
use crate::{Error, Result};

/// The time between two looks. A file is read once it has been the same at both.
const PERIOD: Duration = Duration::from_millis(150);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Asset {
    Model(ModelHandle),
    Texture(TextureHandle),
    Scene(SceneHandle),
    Grade(GradeHandle),
}

/// An asset that has been read again.
pub trait Fresh: Any + Send {
    /// How many of its images could not be read.
    fn faults(&self) -> usize {
        0
    }

    fn warnings(&self) -> &[String] {
        &[]
    }
}

impl Fresh for Lut {}

impl Fresh for Texture {
    fn faults(&self) -> usize {
        self.origin.as_ref().map_or(0, |origin| origin.faults)
    }
}

impl Fresh for Model {
    fn faults(&self) -> usize {
        self.origin.as_ref().map_or(0, |origin| origin.faults)
    }

    fn warnings(&self) -> &[String] {
        self.warnings()
    }
}

pub struct Watch {
    files: Arc<[(PathBuf, FileStamp)]>,
    faults: usize,
    reload: Box<dyn Fn() -> Result<Box<dyn Fresh>> + Send + Sync>,
    /// The files as they were when they were last read, and at the last look.
    stamps: Mutex<[Vec<FileStamp>; 2]>,
}

impl Watch {
    /// Reads the asset again if its files have changed and have come to rest.
    fn poll(&self) -> Option<Result<Box<dyn Fresh>>> {
        let look = || Vec::from_iter(self.files.iter().map(|file| FileStamp::of(&file.0)));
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

type Found = Vec<(Asset, Arc<Watch>, Result<Box<dyn Fresh>>)>;

#[derive(Default)]
pub struct Watchlist {
    pub watches: FxHashMap<Asset, Arc<Watch>>,
    look: Option<Pending<Mutex<Found>>>,
    last_look: Option<Instant>,
}

impl Watchlist {
    pub fn watch<T: Fresh>(&mut self, asset: Asset, origin: Option<Origin<T>>) {
        let Some(Origin { files, faults, reload }) = origin else { return self.forget(asset) };
        let stamps = Vec::from_iter(files.iter().map(|file| file.1));
        let (reload, stamps) = (
            Box::new(move || reload().map(|fresh| Box::new(fresh) as Box<dyn Fresh>)),
            Mutex::new([stamps.clone(), stamps]),
        );
        self.watches.insert(asset, Arc::new(Watch { files, faults, reload, stamps }));
    }

    pub fn forget(&mut self, asset: Asset) {
        self.watches.remove(&asset);
    }

    /// What the last look found, if it has ended. The next starts when it is due.
    pub fn poll(&mut self) -> Found {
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
