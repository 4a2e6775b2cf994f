//! The cooked folder while it is being written.
//!
//! Each file is named by a hash, so none that the last manifest names is ever changed. Renaming the new manifest
//! into place is the one step that switches from the old output to the new, and only then are old files swept away.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::asset::cooked::manifest::{self, Entry, Footprint, Kind, Manifest};
use crate::asset::cooked::{Checksum, CookedFolder, checksum, mip_file};
use crate::asset::texture::Texture;
use crate::files::{self, FileStamp};
use crate::{Error, Result};

pub const TEXTURES: &str = "textures";
pub const MODELS: &str = "models";
pub const FILES: &str = "files";
const LOCK: &str = ".emberline-lock";
const HASH_BYTES: usize = 12;
const MAX_STEM_LETTERS: usize = 40;

/// A texture's footprint and thumbnail, or why it has none.
type Outcome = Result<Arc<(Footprint, Vec<u8>)>, Failure>;

#[derive(Clone)]
pub enum Failure {
    /// The image is of no use, which a model can do without.
    Image(String),
    Output(Error),
}

pub struct Store {
    pub folder: PathBuf,
    /// What was cooked last, if that can be read.
    old: Option<Manifest>,
    textures: Mutex<BTreeMap<String, Arc<OnceLock<Outcome>>>>,
    assets: Mutex<BTreeMap<(Kind, String), Entry>>,
    /// The files that were made, and those that were up to date.
    pub counts: [AtomicUsize; 2],
    _lock: File,
}

/// In one of the folders above. It starts as its source's name does, so that a warning says which it is.
pub fn file_name(folder: &str, source: &str, hash: Checksum, suffix: &str) -> String {
    let stem = Path::new(source).file_stem().unwrap_or_default().to_string_lossy();
    let plain = stem
        .chars()
        .map(|letter| if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { '_' });
    let hex: String = hash[..HASH_BYTES].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{folder}/{}-{hex}.{suffix}", String::from_iter(plain.take(MAX_STEM_LETTERS)))
}

/// Whether cooking made a file of this name, or was killed while it did.
fn is_ours(name: &str) -> bool {
    let hash = name.rsplit_once('-').and_then(|(_, end)| end.split_once('.')).map_or("", |parts| parts.0);
    (hash.len() == 2 * HASH_BYTES && hash.bytes().all(|digit| digit.is_ascii_hexdigit()))
        || name.starts_with(files::UNFINISHED)
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self> {
        let fail = |error: std::io::Error| Error::file(folder, error);
        fs::create_dir_all(folder).map_err(fail)?;
        let lock = File::create(folder.join(LOCK)).map_err(fail)?;
        // A file system without locks is no reason to refuse.
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::file(folder, "another cook is writing to it"));
        }
        let old =
            files::read(&folder.join(manifest::FILE_NAME)).ok().and_then(|bytes| Manifest::new(bytes).ok());
        let (textures, assets, counts) = Default::default();
        Ok(Self { folder: folder.into(), old, textures, assets, counts, _lock: lock })
    }

    /// Whether a folder holds cooked files, finished or not.
    pub fn is_output(folder: &Path) -> bool {
        [LOCK, manifest::FILE_NAME].iter().any(|name| folder.join(name).exists())
    }

    /// What the last cook made of an asset, if its file is sound.
    pub fn previous(&self, kind: Kind, name: &str) -> Option<(Entry, Vec<u8>)> {
        let entry = self.old.as_ref()?.asset(kind, name)?;
        let bytes = files::read(&self.folder.join(&entry.file)).ok()?;
        (checksum(&[&bytes]) == entry.checksum).then_some((entry, bytes))
    }

    pub fn list(&self, kind: Kind, name: &str, entry: Entry) {
        self.assets.lock().insert((kind, name.into()), entry);
    }

    pub fn put(&self, kind: Kind, name: &str, (folder, suffix): (&str, &str), bytes: &[u8]) -> Result<()> {
        let checksum = checksum(&[bytes]);
        let file = file_name(folder, name, checksum, suffix);
        match files::read(&self.folder.join(&file)) {
            Ok(there) if there == bytes => self.count(false),
            _ => self.write(&file, bytes)?,
        }
        self.list(kind, name, Entry { file, checksum });
        Ok(())
    }

    /// The texture of this file, if it is there and sound.
    pub fn existing_texture(&self, file: &str) -> Option<Arc<(Footprint, Vec<u8>)>> {
        let known = self.textures.lock().get(file).and_then(|once| once.get()?.clone().ok());
        known.or_else(|| mip_file::inspect(file, &files::read(&self.folder.join(file)).ok()?).map(Arc::new))
    }

    /// Lists a texture. `find` is called only by the first to ask for it, and the others wait for that.
    pub fn texture(&self, file: &str, find: impl FnOnce() -> Outcome) -> Result<(), Failure> {
        let once = self.textures.lock().entry(file.into()).or_default().clone();
        once.get_or_init(find).clone().map(drop)
    }

    pub fn write_texture(&self, file: &str, texture: &Texture, unit: f32) -> Outcome {
        let footprint = Footprint { file: file.into(), desc: texture.desc, swizzle: texture.swizzle, unit };
        self.write(file, &mip_file::write(&footprint, texture).map_err(Failure::Image)?)
            .map_err(Failure::Output)?;
        let thumbnail =
            Texture::clone(texture).at_most(texture.desc.mip_size(footprint.thumbnail_mip()).max_element());
        Ok(Arc::new((footprint, thumbnail.bytes.to_vec())))
    }

    pub fn count(&self, was_made: bool) {
        self.counts[usize::from(!was_made)].fetch_add(1, Ordering::Relaxed);
    }

    /// Makes all that has been listed the folder's content, if anything has changed and `check` accepts it.
    /// Returns the number of files that were swept away, and the bytes of all textures.
    pub fn commit(&self, check: impl FnOnce(&CookedFolder) -> Result<()>) -> Result<(usize, u64)> {
        let (assets, path) = (self.assets.lock(), self.folder.join(manifest::FILE_NAME));
        let textures =
            Vec::from_iter(self.textures.lock().values().filter_map(|once| once.get()?.clone().ok()));
        let bytes = manifest::write(textures.iter().map(|it| (&it.0, &it.1[..])), assets.iter());
        let bytes = bytes.map_err(|cause| Error::file(&path, cause))?;
        // A mended file changes nothing in the manifest, but hot reload must hear of it.
        if self.counts[0].load(Ordering::Relaxed) > 0
            || self.old.as_ref().is_none_or(|old| old.bytes() != bytes)
        {
            let manifest = Manifest::new(bytes.clone()).map_err(|cause| Error::file(&path, cause))?;
            check(&CookedFolder::with(&self.folder, FileStamp::of(&path), manifest))?;
            files::write_atomically(&path, &bytes).map_err(|error| Error::file(&path, error))?;
        }
        let kept =
            textures.iter().map(|it| it.0.file.as_str()).chain(assets.values().map(|it| it.file.as_str()));
        Ok((self.sweep(&kept.collect()), textures.iter().map(|it| it.0.desc.bytes()).sum()))
    }

    fn write(&self, file: &str, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(file);
        let written = fs::create_dir_all(path.parent().unwrap_or(&self.folder))
            .and_then(|()| files::write_atomically(&path, bytes));
        written.map(|()| self.count(true)).map_err(|error| Error::file(&path, error))
    }

    /// A file that cannot be removed does no harm, and is tried again next time.
    fn sweep(&self, kept: &rustc_hash::FxHashSet<&str>) -> usize {
        let mut removed = 0;
        for folder in [TEXTURES, MODELS, FILES, ""] {
            for entry in self.folder.join(folder).read_dir().into_iter().flatten().flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                let is_stale = match folder {
                    "" => name.starts_with(files::UNFINISHED),
                    _ => is_ours(&name) && !kept.contains(format!("{folder}/{name}").as_str()),
                };
                removed += usize::from(is_stale && fs::remove_file(entry.path()).is_ok());
            }
        }
        removed
    }
}
