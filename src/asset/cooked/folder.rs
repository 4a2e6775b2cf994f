//! A cooked folder, and the assets in it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::header::checksum;
use super::manifest::{self, Entry, Kind, Manifest};
use super::mip_source::{MipFile, MipSource};
use super::model_file;
use crate::asset::environment::Environment;
use crate::asset::model::Model;
use crate::asset::texture::{ContentId, More, Texture};
use crate::files::{self, FileStamp, Inputs};
use crate::{Error, Result};

/// What `emberline cook` made. Assets keep the names that they had, from the source's folder. Clones share the manifest.
#[derive(Clone)]
pub struct CookedFolder {
    pub(crate) path: Arc<Path>,
    pub(crate) delay: Duration,
    opened: Arc<Mutex<(FileStamp, Arc<Manifest>)>>,
}

impl CookedFolder {
    /// Reads the manifest and checks it. No other file is read.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let stamp = FileStamp::of(&folder.join(manifest::FILE_NAME));
        Ok(Self::with(folder, stamp, read_manifest(folder)?))
    }

    /// With every read in the background delayed, to see how a game fares on a slow disk.
    #[must_use]
    pub fn read_delay(self, delay: Duration) -> Self {
        Self { delay, ..self }
    }

    /// The names of its models.
    pub fn model_names(&self) -> Result<Vec<String>> {
        self.names(Kind::Model)
    }

    /// The names of the images that were cooked by themselves.
    pub fn texture_names(&self) -> Result<Vec<String>> {
        self.names(Kind::Texture)
    }

    /// Reads a model's meshes. Its textures are thumbnails, whose finer mips a renderer streams.
    pub fn model(&self, name: &str) -> Result<Model> {
        self.model_of(Kind::Model, name)
    }

    /// An image that was cooked by itself, as a thumbnail whose finer mips a renderer streams. It reads no file.
    pub fn texture(&self, name: &str) -> Result<Texture> {
        let inputs = Inputs::default();
        let (manifest, entry) = self.entry(Kind::Texture, name, &inputs)?;
        let (folder, name) = (self.clone(), name.to_owned());
        let origin = Some(inputs.origin(move || folder.texture(&name)));
        Ok(Texture { origin, ..self.thumbnail(&manifest, &entry.file)?.0 })
    }

    /// Reads an HDR image whole. If its file is wanting, there is a warning and its thumbnail serves.
    pub fn environment(&self, name: &str) -> Result<Environment> {
        let (manifest, entry) = self.entry(Kind::Environment, name, &Inputs::default())?;
        let (thumbnail, file) = self.thumbnail(&manifest, &entry.file)?;
        let mut texture = file.read(0).unwrap_or(Texture { more: None, ..thumbnail });
        // Only the first mip of a panorama is sampled.
        (texture.bytes, texture.content) = (Arc::new(texture.mip(0).into()), ContentId::unique());
        texture.desc.mips = 1;
        Ok(Environment::from_texture(texture, file.footprint.unit))
    }

    /// A folder whose manifest is `manifest` for as long as that on disk has `stamp`.
    pub(crate) fn with(folder: &Path, stamp: FileStamp, manifest: Manifest) -> Self {
        Self {
            path: folder.into(),
            delay: Duration::ZERO,
            opened: Arc::new(Mutex::new((stamp, Arc::new(manifest)))),
        }
    }

    /// The manifest as it is now.
    pub(crate) fn manifest(&self, inputs: &Inputs) -> Result<Arc<Manifest>> {
        let (path, mut opened) = (self.path.join(manifest::FILE_NAME), self.opened.lock());
        let stamp = FileStamp::of(&path);
        inputs.note_as(&path, stamp);
        if stamp != opened.0 {
            *opened = (stamp, Arc::new(read_manifest(&self.path)?));
        }
        Ok(opened.1.clone())
    }

    pub(crate) fn names(&self, kind: Kind) -> Result<Vec<String>> {
        Ok(self.manifest(&Inputs::default())?.names(kind).map(String::from).collect())
    }

    pub(crate) fn entry(&self, kind: Kind, name: &str, inputs: &Inputs) -> Result<(Arc<Manifest>, Entry)> {
        let manifest = self.manifest(inputs)?;
        let mut spellings = files::names::spellings(files::names::join("", name));
        let entry = spellings.find_map(|name| manifest.asset(kind, &name)).ok_or_else(|| {
            let nearest = files::toml_file::nearest(name, manifest.names(kind));
            let hint = nearest.map(|known| format!("; did you mean '{known}'?")).unwrap_or_default();
            Error::file(
                &self.path,
                format!("it holds no {} '{name}'{hint}", format!("{kind:?}").to_lowercase()),
            )
        })?;
        Ok((manifest, entry))
    }

    /// An asset's path, and its checked bytes.
    pub(crate) fn read(&self, entry: &Entry) -> Result<(PathBuf, Vec<u8>)> {
        let path = self.path.join(&entry.file);
        match files::read(&path) {
            Ok(bytes) if checksum(&[&bytes]) == entry.checksum => Ok((path, bytes)),
            Ok(_) => Err(Error::file(&path, "it is damaged or cut short: its checksum is wrong")),
            Err(error) => Err(Error::file(&path, error)),
        }
    }

    pub(crate) fn model_of(&self, kind: Kind, name: &str) -> Result<Model> {
        puffin::profile_function!(name);
        let inputs = Inputs::default();
        let (manifest, entry) = self.entry(kind, name, &inputs)?;
        let (path, bytes) = self.read(&entry)?;
        let (model, files) = model_file::read(&bytes).map_err(|cause| Error::file(&path, cause))?;
        let textures =
            files.iter().map(|file| Ok(self.thumbnail(&manifest, file)?.0)).collect::<Result<_>>()?;
        let (folder, name) = (self.clone(), name.to_owned());
        Ok(Model { textures, origin: Some(inputs.origin(move || folder.model_of(kind, &name))), ..model })
    }

    fn thumbnail(&self, manifest: &Arc<Manifest>, file: &str) -> Result<(Texture, Arc<MipFile>)> {
        let found = manifest.texture(file);
        let (index, footprint, bytes) =
            found.map_err(|cause| Error::file(&self.path.join(manifest::FILE_NAME), cause))?;
        let (first_mip, path) = (footprint.thumbnail_mip(), self.path.join(file));
        // A file's name ends in the hash of all that it was made from. A later manifest may have mended one of the same name.
        let content = ContentId::of(&manifest.checksum).then((&self.path, file.rsplit('-').next()));
        let texture = Texture { content, ..footprint.texture(first_mip, bytes.into()) };
        let source = MipSource::Cooked { path, row: (manifest.clone(), index) };
        let file = Arc::new(MipFile { footprint, delay: self.delay, source });
        Ok((Texture { more: Some(More::Mips(file.clone())), ..texture }, file))
    }
}

/// It is read and not mapped, since a cook may replace it meanwhile, and Windows refuses that for a mapped file.
fn read_manifest(folder: &Path) -> Result<Manifest> {
    let path = folder.join(manifest::FILE_NAME);
    if !path.is_file() {
        return Err(Error::file(folder, format!("not a cooked folder: it has no {}", manifest::FILE_NAME)));
    }
    files::read(&path)
        .map_err(|error| error.to_string())
        .and_then(Manifest::new)
        .map_err(|cause| Error::file(&path, cause))
}
