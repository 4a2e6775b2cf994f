//! Cooking: glTF, scene files and images into a folder that streams.

mod cooker;
mod filter;
mod flipbook;
mod import_settings;
mod sources;
mod store;
#[cfg(test)]
mod tests;
mod texture;

use std::path::PathBuf;
use std::sync::atomic::Ordering;

pub use cooker::CookProgress;
use cooker::Cooker;
use sources::Sources;
use store::Store;

use crate::asset::cooked::CookedFolder;
use crate::asset::cooked::manifest::Kind;
use crate::files::{self, Inputs};
use crate::scene_file::{AssetSource, ParsedScene};
use crate::{Error, Result};

/// Builds a [`CookedFolder`]. Only what has changed since the last cook is made again.
#[must_use]
pub struct Cook<'a> {
    source: PathBuf,
    folder: PathBuf,
    plants: Vec<String>,
    progress: Box<dyn Fn(CookProgress) + Sync + 'a>,
}

/// What a cook did.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct CookReport {
    /// The files that it made.
    pub cooked: usize,
    /// The files that were up to date.
    pub reused: usize,
    /// The files of earlier cooks that it removed.
    pub removed: usize,
    /// The size of all textures with all their mips, in MiB.
    pub textures_mb: f64,
    /// What the sources hold that is ignored or left out, a sentence each.
    pub warnings: Vec<String>,
}

impl<'a> Cook<'a> {
    /// `source` is a glTF file, a scene file, an image, or a folder of those.
    pub fn new(source: impl Into<PathBuf>, folder: impl Into<PathBuf>) -> Self {
        Self { source: source.into(), folder: folder.into(), plants: Vec::new(), progress: Box::new(|_| ()) }
    }

    /// Gives [pivots](crate::Model::with_pivots) to the models whose names in the folder contain this text.
    pub fn derive_pivots(mut self, part_of_name: impl Into<String>) -> Self {
        self.plants.push(part_of_name.into());
        self
    }

    /// Calls this after each step, from any thread.
    pub fn on_progress(self, progress: impl Fn(CookProgress) + Sync + 'a) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// Does the work, on every core. If it fails or is killed, the folder keeps what it had.
    pub fn run(self) -> Result<CookReport> {
        puffin::profile_function!();
        if self
            .source
            .canonicalize()
            .is_ok_and(|source| self.folder.canonicalize().is_ok_and(|it| it == source))
        {
            return Err(Error::file(&self.folder, "it cannot be cooked into itself"));
        }
        let Sources { assets, mut images } = Sources::find(&self.source)?;
        let is_named =
            |text: &&String| assets.keys().any(|(kind, name)| *kind == Kind::Model && name.contains(*text));
        if let Some(text) = self.plants.iter().find(|text| !is_named(text)) {
            return Err(Error::file(&self.source, format!("no model has '{text}' in its name")));
        }
        let cooker = Cooker::new(Store::open(&self.folder)?, &self.plants, &*self.progress);
        let (store, assets) = (&cooker.store, Vec::from_iter(assets));
        cooker
            .each(&assets, |((kind, name), path)| cooker.asset(*kind, name, path))
            .into_iter()
            .collect::<Result<()>>()?;
        let used = std::mem::take(&mut *cooker.used.lock());
        images.retain(|(_, path)| {
            used.is_empty() || !path.canonicalize().is_ok_and(|path| used.contains(&path))
        });
        cooker
            .each(&images, |(name, path)| cooker.lone_image(name, path))
            .into_iter()
            .collect::<Result<()>>()?;

        // Each scene is opened as a game would open it, so that a fault is found now, and by its source's name.
        let check = |cooked: &CookedFolder| {
            assets.iter().filter(|asset| asset.0.0 == Kind::Scene).try_for_each(|((_, name), path)| {
                let parsed =
                    ParsedScene::new(&files::read(path).map_err(|error| Error::file(path, error))?, path)?;
                parsed.load(&AssetSource::Cooked(cooked.clone(), name.clone()), &Inputs::default()).map(drop)
            })
        };
        let (removed, texture_bytes) = store.commit(check)?;
        let [cooked, reused] = store.counts.each_ref().map(|count| count.load(Ordering::Relaxed));
        let mut warnings = std::mem::take(&mut *cooker.warnings.lock());
        warnings.sort();
        Ok(CookReport {
            cooked,
            reused,
            removed,
            textures_mb: texture_bytes as f64 / f64::from(1 << 20),
            warnings,
        })
    }
}
