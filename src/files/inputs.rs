//! Which files an asset was made from, for cooking and for hot reload.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use parking_lot::Mutex;

use super::read::read;
use crate::Result;

/// A file's length and time of change, or that it is missing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FileStamp(Option<(u64, SystemTime)>);

impl FileStamp {
    pub fn of(path: &Path) -> Self {
        Self(path.metadata().and_then(|file| Ok((file.len(), file.modified()?))).ok())
    }
}

/// Collects the files that a load reads, on any thread.
#[derive(Default)]
pub struct Inputs(Mutex<(Vec<(PathBuf, FileStamp)>, usize)>);

impl Inputs {
    /// Call it before the file is read, so that no later change can be missed. The file need not exist.
    pub fn note(&self, path: &Path) {
        self.note_as(path, FileStamp::of(path));
    }

    pub fn note_as(&self, path: &Path, stamp: FileStamp) {
        self.0.lock().0.push((path.into(), stamp));
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.note(path);
        read(path)
    }

    /// Counts a fault that the load has worked around, such as an image that is cut short.
    pub fn note_fault(&self) {
        self.0.lock().1 += 1;
    }

    /// Takes over the inputs of a part.
    pub fn absorb<T>(&self, part: Option<Origin<T>>) {
        let mut own = self.0.lock();
        for part in part.iter() {
            own.0.extend_from_slice(&part.files);
            own.1 += part.faults;
        }
    }

    pub fn origin<T>(self, reload: impl Fn() -> Result<T> + Send + Sync + 'static) -> Origin<T> {
        let (mut files, faults) = self.0.into_inner();
        files.sort_by(|one, other| one.0.cmp(&other.0));
        files.dedup_by(|later, first| later.0 == first.0);
        Origin { files: files.into(), faults, reload: Arc::new(reload) }
    }
}

/// Where an asset came from, and how to load it again.
pub struct Origin<T> {
    pub files: Arc<[(PathBuf, FileStamp)]>,
    pub faults: usize,
    pub reload: Arc<dyn Fn() -> Result<T> + Send + Sync>,
}

impl<T: 'static> Origin<T> {
    /// With a change that is made again after each load.
    pub fn then(self, change: impl Fn(T) -> Result<T> + Send + Sync + 'static) -> Self {
        let reload = self.reload;
        Self { files: self.files, faults: self.faults, reload: Arc::new(move || reload().and_then(&change)) }
    }
}

impl<T> Clone for Origin<T> {
    fn clone(&self) -> Self {
        Self { files: self.files.clone(), faults: self.faults, reload: self.reload.clone() }
    }
}
