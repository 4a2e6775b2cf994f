//! Cooks one asset, unless the last cook's is still good.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use crossbeam_channel::{Receiver, Sender};
use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::import_settings::{self, ImportSettings, TextureJob};
use super::store::{FILES, Failure, MODELS, Store, TEXTURES, file_name};
use super::{sources, texture};
use crate::asset::cooked::manifest::{Entry, Kind};
use crate::asset::cooked::model_file::{self, Provenance};
use crate::asset::cooked::{Checksum, checksum};
use crate::asset::texture::{AlphaUse, ColorSpace, Reading, Texture};
use crate::asset::{Environment, Model, ModelImage};
use crate::files::{self, FileStamp, Inputs};
use crate::{Error, Result, jobs};

/// Raise it when the same source would give other bytes, so that everything is cooked afresh.
const COOKER: u32 = 8;

pub struct Cooker<'a> {
    pub store: Store,
    pub warnings: Mutex<Vec<String>>,
    /// Every source file that a model or a scene uses.
    pub used: Mutex<FxHashSet<PathBuf>>,
    /// Parts of the names of the models that get pivots.
    plants: &'a [String],
    progress: &'a (dyn Fn(CookProgress) + Sync),
    /// The steps that are done, and all that are known.
    steps: [AtomicUsize; 2],
    /// One for each core. Decoding and compressing take one, which bounds their memory.
    permits: (Sender<()>, Receiver<()>),
}

impl<'a> Cooker<'a> {
    pub fn new(store: Store, plants: &'a [String], progress: &'a (dyn Fn(CookProgress) + Sync)) -> Self {
        let (warnings, used, steps) = Default::default();
        Self {
            store,
            warnings,
            used,
            plants,
            progress,
            steps,
            permits: crossbeam_channel::bounded(jobs::bulk().current_num_threads()),
        }
    }

    /// Does the work side by side, and gives its results in order.
    ///
    /// These are plain threads, since one may wait for a texture that another has begun. A rayon thread takes on
    /// other work while it waits, which could be to wait for itself.
    pub fn each<T: Sync, U: Send>(&self, items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
        self.steps[1].fetch_add(items.len(), Ordering::Relaxed);
        let (next, results) = (AtomicUsize::new(0), Vec::from_iter(items.iter().map(|_| Mutex::new(None))));
        let serve = || {
            while let index = next.fetch_add(1, Ordering::Relaxed)
                && index < items.len()
            {
                *results[index].lock() = Some(work(&items[index]));
                let done = self.steps[0].fetch_add(1, Ordering::Relaxed) + 1;
                (self.progress)(CookProgress { done, total: self.steps[1].load(Ordering::Relaxed) });
            }
        };
        std::thread::scope(|scope| {
            (1..items.len().min(jobs::bulk().current_num_threads())).for_each(|_| _ = scope.spawn(serve));
            serve();
        });
        results.into_iter().filter_map(Mutex::into_inner).collect()
    }

    pub fn asset(&self, kind: Kind, name: &str, path: &Path) -> Result<()> {
        puffin::profile_function!(name);
        self.note_use(path);
        let read = || files::read(path).map_err(|error| Error::file(path, error));
        match kind {
            Kind::Model | Kind::Materials => {
                self.reuse_model(kind, name, path).map_or_else(|| self.model(kind, name, path), Ok)
            }
            Kind::Scene | Kind::Copy => {
                let suffix = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
                let suffix = if !suffix.is_empty() && suffix.bytes().all(|it| it.is_ascii_alphanumeric()) {
                    &suffix
                } else {
                    "bin"
                };
                self.store.put(kind, name, (FILES, suffix), &read()?)
            }
            Kind::Texture => self.image(ImportSettings::Color(AlphaUse::Mask(0.5)), name, path, read()?),
            Kind::Environment => self.image(ImportSettings::Environment, name, path, read()?),
        }
    }

    /// An image that nothing uses, so that only its name and its format say what it is.
    pub fn lone_image(&self, name: &str, path: &Path) -> Result<()> {
        let bytes = files::read(path).map_err(|error| Error::file(path, error))?;
        self.image(ImportSettings::guess(name, &bytes), name, path, bytes)
    }

    fn image(&self, settings: ImportSettings, name: &str, path: &Path, bytes: Vec<u8>) -> Result<()> {
        let reading = match settings {
            ImportSettings::Color(alpha) => Reading { alpha, ..ColorSpace::Srgb.into() },
            _ => ColorSpace::Linear.into(),
        };
        let images = [ModelImage { number: 0, name: name.into(), reading, bytes: Ok(bytes), path: None }];
        let file = self.texture(TextureJob { image: Some(0), normals: None, settings }, &images).map_err(
            |failure| match failure {
                Failure::Image(cause) => {
                    Error::file(path, cause.strip_prefix(&format!("'{name}': ")).unwrap_or(&cause))
                }
                Failure::Output(error) => error,
            },
        )?;
        let kind = if settings == ImportSettings::Environment { Kind::Environment } else { Kind::Texture };
        self.store.list(kind, name, Entry { file, checksum: Checksum::default() });
        Ok(())
    }

    /// Returns its file.
    fn texture(
        &self,
        TextureJob { image, normals, settings }: TextureJob,
        images: &[ModelImage],
    ) -> Result<String, Failure> {
        let [image, normals] = [image, normals].map(|index| index.map(|index| &images[index]));
        let hashes = [image, normals]
            .map(|image| checksum(&[image.and_then(|it| it.bytes.as_deref().ok()).unwrap_or_default()]));
        let space = image.map(|it| it.reading.space);
        let hash = checksum(&[hashes.as_flattened(), format!("{COOKER} {settings:?} {space:?}").as_bytes()]);
        let made_up = || {
            normals.map(|normals| {
                format!("roughness of {}", normals.name.rsplit('/').next().unwrap_or_default())
            })
        };
        let name = image.map(|image| image.name.clone()).or_else(made_up).unwrap_or_default();
        let file = file_name(TEXTURES, &name, hash, "ktx2");
        let make = || {
            let decode =
                |image: Option<&ModelImage>| image.map(|image| image.decode(&Inputs::default())).transpose();
            let (image, unit) = match (settings, image.map(|image| image.bytes.clone())) {
                (ImportSettings::Environment, Some(bytes)) => {
                    bytes.and_then(Environment::decode).map(|it| (Some(it.texture), it.unit_nits))?
                }
                _ => (decode(image)?, 1.0),
            };
            let normals = decode(normals)?;
            Ok((jobs::bulk().install(|| texture::cook(settings, image, normals)), unit))
        };
        let find = || match self.store.existing_texture(&file) {
            Some(existing) => Ok(existing).inspect(|_| self.store.count(false)),
            None => {
                let _ = self.permits.0.send(());
                let made: Result<(Texture, f32), String> = make();
                let _ = self.permits.1.recv();
                made.map_err(Failure::Image)
                    .and_then(|(texture, unit)| self.store.write_texture(&file, &texture, unit))
            }
        };
        self.store.texture(&file, find).map(|()| file)
    }

    fn model(&self, kind: Kind, name: &str, path: &Path) -> Result<()> {
        let (inputs, mut images) = (Inputs::default(), Vec::new());
        let mut source = match kind {
            Kind::Materials => {
                let (model, all) = sources::scene_materials(path, &inputs)?;
                images = all;
                model
            }
            _ => Model::read(path, None, &inputs, |_, all| images = all)?,
        };
        let derives_pivots = self.is_plant(kind, name);
        if derives_pivots {
            source = source.with_pivots();
        }
        // An image that turns out to be of no use changes the recipes of the others, so then they are made again.
        let (model, textures) = loop {
            let mut model = source.clone();
            let jobs =
                import_settings::jobs(&mut model, &Vec::from_iter(images.iter().map(|it| it.reading.alpha)));
            let files = self.each(&jobs, |&job| self.texture(job, &images));
            let mut faults = vec![None; images.len()];
            for (job, file) in jobs.iter().zip(&files) {
                match (file, job.image.filter(|_| job.normals.is_none())) {
                    (Err(Failure::Output(error)), _) => return Err(error.clone()),
                    (Err(Failure::Image(cause)), Some(image)) => faults[image] = Some(cause.clone()),
                    (Err(_), None) => {
                        job.image.into_iter().for_each(|it| faults[it] = images[it].decode(&inputs).err())
                    }
                    (Ok(_), _) => {}
                }
            }
            if let Some(cause) = faults.iter().flatten().next().filter(|_| kind == Kind::Materials) {
                return Err(Error::file(path, cause));
            }
            if faults.iter().all(Option::is_none) {
                break (
                    model,
                    files
                        .into_iter()
                        .collect::<Result<_, _>>()
                        .map_err(|_| Error::file(path, "an image could not be cooked"))?,
                );
            }
            let sorted = images.into_iter().zip(faults).map(|(image, fault)| {
                fault.map_or_else(|| Ok(()), |it| Err(image.left_out(&it))).map(|()| image)
            });
            images = source.keep_images(sorted.collect(), &inputs);
        };
        self.warn(name, &model.warnings);
        let files = inputs.origin(|| Ok(())).files;
        let provenance = Provenance {
            cooker: COOKER,
            derives_pivots,
            inputs: files.iter().map(|(input, stamp)| self.input(path, input, *stamp)).collect(),
        };
        let bytes = model_file::writing::write(&model, textures, provenance)
            .map_err(|cause| Error::file(path, cause))?;
        self.store.put(kind, name, (MODELS, "model"), &bytes)
    }

    /// A file's name from the folder of `model`, and its checksum unless it is missing or has changed since it was read.
    fn input(&self, model: &Path, input: &Path, stamp: FileStamp) -> (String, Option<Checksum>) {
        self.note_use(input);
        let (folder, full) =
            (Path::new(".").join(model.parent().unwrap_or(model)), Path::new(".").join(input));
        let name = full.strip_prefix(folder).unwrap_or(input).to_string_lossy().replace('\\', "/");
        let sum = files::read(input).ok().map(|bytes| checksum(&[&bytes]));
        (name, sum.filter(|_| FileStamp::of(input) == stamp))
    }

    fn reuse_model(&self, kind: Kind, name: &str, path: &Path) -> Option<()> {
        let (entry, bytes) = self.store.previous(kind, name)?;
        let description = model_file::describe(&bytes).ok()?.0;
        let Provenance { cooker, derives_pivots, .. } = description.provenance;
        (cooker == COOKER && derives_pivots == self.is_plant(kind, name)).then_some(())?;
        let inputs = Vec::from_iter(
            description.provenance.inputs.iter().map(|(input, sum)| (path.with_file_name(input), sum)),
        );
        let is_same = |(input, sum): &(PathBuf, &Option<Checksum>)| {
            files::read(input).ok().map(|bytes| checksum(&[&bytes])) == **sum
        };
        self.each(&inputs, is_same).into_iter().all(|same| same).then_some(())?;
        let textures = self.each(&description.textures, |file| self.store.existing_texture(file));
        for (file, texture) in
            description.textures.iter().zip(textures.into_iter().collect::<Option<Vec<_>>>()?)
        {
            self.store.texture(file, || Ok(texture).inspect(|_| self.store.count(false))).ok()?;
        }
        inputs.iter().for_each(|input| self.note_use(&input.0));
        self.warn(name, &description.warnings);
        self.store.count(false);
        self.store.list(kind, name, entry);
        Some(())
    }

    fn is_plant(&self, kind: Kind, name: &str) -> bool {
        kind == Kind::Model && self.plants.iter().any(|text| name.contains(text))
    }

    fn note_use(&self, path: &Path) {
        self.used.lock().extend(path.canonicalize());
    }

    fn warn(&self, name: &str, warnings: &[String]) {
        self.warnings.lock().extend(warnings.iter().map(|warning| format!("{name}: {warning}")));
    }
}

/// How far a cook has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CookProgress {
    /// The steps that have ended.
    pub done: usize,
    /// The steps that are known. It grows as models are read.
    pub total: usize,
}
