//! The pipelines in use. They are built on the bulk pool, and built again when their files change.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use notify::{RecursiveMode, Watcher};
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cache::DiskCache;
use super::hooks::{HookList, Hooks};
use super::pack::Pack;
use super::pipeline_key::PipelineKey;
use super::pipeline_source::PipelineSource;
use super::sources::Sources;
use crate::gpu::{Device, Owned, PipelineCache, vk};
use crate::{Error, Result, jobs};

/// Editors save in several steps, so a change counts only after this much quiet.
const QUIET: Duration = Duration::from_millis(50);

#[derive(Clone, Default)]
pub struct LibraryOptions {
    /// Its files take the place of the built-in ones, and are watched.
    pub folder: Option<PathBuf>,
    pub pack: Option<Arc<Pack>>,
    /// Whether a shader that the pack lacks is an error.
    pub never_compiles: bool,
}

pub struct Library {
    builder: Arc<Builder>,
    sources: Arc<Sources>,
    hooks: HookState,
    entries: FxHashMap<PipelineKey, Entry>,
    results: (Sender<Built>, Receiver<Built>),
    pending: usize,
    /// Each job holds a sender for as long as it holds the builder.
    jobs: (Option<Sender<()>>, Receiver<()>),
    changed_at: Arc<Mutex<Option<Instant>>>,
    /// The error last logged, since every permutation of a broken file repeats it.
    reported: String,
    _watcher: Option<notify::RecommendedWatcher>,
    /// By the folder of a custom shader, since editors save by replacing the file.
    custom_watchers: FxHashMap<PathBuf, Option<notify::RecommendedWatcher>>,
}

/// How far the pipelines are from having the hooks of the sources.
#[derive(Clone, Copy, PartialEq)]
enum HookState {
    Built,
    Changed,
    Building,
}

#[derive(Default)]
struct Entry {
    pipeline: Option<Pipeline>,
    error: Option<Error>,
    /// Whether it has been built since `take_built` was last called.
    is_new: bool,
    /// Whether it was needed before the world had any hooks, as for a loading screen.
    precedes_hooks: bool,
}

struct Pipeline {
    handle: Owned<vk::Pipeline>,
    sources: Vec<blake3::Hash>,
    has_hooks: bool,
}

/// A build's result, which is `None` if the sources had not changed.
type Built = (PipelineKey, Result<Option<Pipeline>>);

struct Builder {
    options: LibraryOptions,
    disk: DiskCache,
    driver: PipelineCache,
    driver_key: blake3::Hash,
    /// The length of the driver's cache when it was last saved.
    saved_bytes: Mutex<usize>,
    building: AtomicUsize,
    has_ray_queries: bool,
}

impl Builder {
    fn build(
        &self,
        key: PipelineKey,
        sources: &Sources,
        built_from: &[blake3::Hash],
    ) -> Result<Option<Pipeline>> {
        let name = key.full_name();
        puffin::profile_function!(&name);
        // A pack lists those of the device that saved it.
        if key.needs_ray_queries() && !self.has_ray_queries {
            return Err(Error::NoDevice(format!("'{name}' needs ray queries")));
        }
        let source = PipelineSource::read(key, sources)?;
        if source.hashes() == built_from {
            return Ok(None);
        }
        let stages = match self.options.pack.as_ref().map(|pack| (pack, source.unpack(pack))) {
            Some((_, Ok(stages))) => stages,
            Some((pack, Err(file))) if self.options.never_compiles && pack.is_current => {
                return Err(Error::file(
                    &pack.path,
                    format!(
                        "the shader pack lacks {file} for '{name}'; make it again, with these settings and all that this world has or prewarms"
                    ),
                ));
            }
            _ => source.compile(&self.disk)?,
        };
        let handle = self.driver.create(&name, &stages, key.raster().as_ref())?;
        Ok(Some(Pipeline {
            handle,
            sources: source.hashes(),
            has_hooks: source.includes_any(&sources.hooks),
        }))
    }

    /// After each run of builds, and not at exit, which a game that crashes or is killed never reaches.
    fn save_driver_cache(&self) {
        let mut saved_bytes = self.saved_bytes.lock();
        if let Some(bytes) = self.driver.save().ok().filter(|bytes| bytes.len() != *saved_bytes) {
            self.disk.store(self.driver_key, &bytes);
            *saved_bytes = bytes.len();
        }
    }
}

impl Library {
    pub fn new(device: &Arc<Device>, options: LibraryOptions) -> Result<Self> {
        let (changed_at, folder) = (Arc::default(), options.folder.clone());
        let watch = |folder| {
            watch(folder, RecursiveMode::Recursive, Arc::clone(&changed_at))
                .map_err(|error| Error::file(folder, error))
        };
        let _watcher = folder.as_deref().map(watch).transpose()?;

        let (disk, driver_key) = (DiskCache::for_user(), blake3::hash(&PipelineCache::identity(device)));
        let saved = disk.load(driver_key).unwrap_or_default();
        let (driver, (job, jobs_ended)) =
            (PipelineCache::new(device, &saved)?, crossbeam_channel::bounded(0));
        Ok(Self {
            sources: Arc::new(Sources {
                folder,
                software_driver: device.is_software(),
                hooks: Hooks::default(),
            }),
            hooks: HookState::Built,
            builder: Arc::new(Builder {
                options,
                disk,
                driver,
                driver_key,
                saved_bytes: saved.len().into(),
                building: AtomicUsize::new(0),
                has_ray_queries: device.has_ray_queries(),
            }),
            entries: FxHashMap::default(),
            results: crossbeam_channel::unbounded(),
            pending: 0,
            jobs: (Some(job), jobs_ended),
            changed_at,
            reported: String::new(),
            _watcher,
            custom_watchers: FxHashMap::default(),
        })
    }

    /// The pipelines if all are ready. Otherwise the rest are now being built, side by side.
    /// One that has never compiled gives its error.
    pub fn get_all(&mut self, keys: &[PipelineKey]) -> Result<Option<Vec<vk::Pipeline>>> {
        let each: Vec<_> = keys.iter().map(|&key| self.get(key)).collect::<Result<_>>()?;
        Ok(each.into_iter().collect())
    }

    fn get(&mut self, key: PipelineKey) -> Result<Option<vk::Pipeline>> {
        match self.entries.get(&key) {
            Some(Entry { pipeline: Some(pipeline), .. }) => return Ok(Some(pipeline.handle.raw())),
            // One that failed under other hooks is about to be built again.
            Some(Entry { error: Some(error), .. }) if !self.lacks_hooks() => return Err(error.clone()),
            Some(_) => {}
            None => self.start(key),
        }
        Ok(None)
    }

    /// The names of the pipelines that have been built, or built again, since the last call.
    pub fn take_built(&mut self) -> impl Iterator<Item = String> {
        let hooks = self.sources.hooks.suffix();
        self.entries.iter_mut().filter_map(move |(key, entry)| {
            let pipeline = entry.pipeline.as_ref().filter(|_| std::mem::take(&mut entry.is_new))?;
            Some(key.full_name() + if pipeline.has_hooks { &hooks } else { "" })
        })
    }

    /// Starts pipelines that may be needed later. One that fails does so only when it is.
    pub fn prefetch(&mut self, keys: impl IntoIterator<Item = PipelineKey>) {
        keys.into_iter().for_each(|key| _ = self.get(key));
    }

    /// Starts those that are missing, and says whether all have been built or have failed.
    pub fn have_ended(&mut self, keys: &[PipelineKey]) -> bool {
        keys.iter().filter(|&&key| matches!(self.get(key), Ok(None))).count() == 0
    }

    /// Those that failed for want of memory are tried again.
    pub fn forgive(&mut self) {
        self.entries.retain(|_, entry| {
            entry.pipeline.is_some() || !matches!(entry.error, Some(Error::OutOfMemory(_)))
        });
    }

    /// Every pipeline so far, for real and for software drivers, with ray queries and without.
    pub fn pack(&self) -> Result<Pack> {
        let keys = Vec::from_iter(self.entries.iter().filter(|it| it.1.pipeline.is_some()).map(|it| *it.0));
        let (sources, disk) = (&*self.sources, &self.builder.disk);
        let compile = |(key, software_driver, hooks)| {
            let source = PipelineSource::read(key, &Sources { software_driver, hooks, ..sources.clone() })?;
            Ok(Vec::from_iter(source.hashes().into_iter().zip(source.compile(disk)?)))
        };
        let mut all = Vec::new();
        for &built in &keys {
            let no_hooks = Some(Hooks::default())
                .filter(|it| self.entries[&built].precedes_hooks && *it != sources.hooks);
            for hooks in no_hooks.iter().chain([&sources.hooks]) {
                for key in [built].into_iter().chain(built.for_other_rays()) {
                    all.extend([false, true].map(|software_driver| (key, software_driver, hooks.clone())));
                }
            }
        }
        let (compiled, mut pack) = (
            jobs::bulk().install(|| all.into_par_iter().map(compile).collect::<Result<Vec<_>>>())?,
            Pack::default(),
        );
        self.builder.options.pack.iter().filter(|it| it.is_current).for_each(|it| pack.add_shaders_of(it));
        compiled.iter().flatten().for_each(|(source, (_, spirv))| pack.add(*source, spirv));
        pack.pipelines = keys.iter().filter_map(PipelineKey::listed).collect();
        pack.pipelines.sort();
        Ok(pack)
    }

    /// Pipelines that have other ones stay in use until they have been built again.
    pub fn set_hooks(&mut self, lights: &HookList, decals: &HookList) {
        if (lights, decals) != (&self.sources.hooks.lights, &self.sources.hooks.decals) {
            Arc::make_mut(&mut self.sources).hooks = Hooks { lights: lights.clone(), decals: decals.clone() };
            self.sources.clone().hooks.all().for_each(|shader| self.watch_custom(&shader.file().path));
            self.hooks = HookState::Changed;
        }
    }

    /// Whether it says that the pack lacks a shader.
    pub fn blames_pack(&self, error: &Error) -> bool {
        matches!((error, &self.builder.options.pack), (Error::File { path, .. }, Some(pack)) if *path == pack.path)
    }

    pub fn lacks_hooks(&self) -> bool {
        self.hooks != HookState::Built
    }

    /// How many pipelines are being built.
    pub fn pending(&self) -> usize {
        self.pending + usize::from(self.hooks == HookState::Changed)
    }

    /// Takes in finished pipelines, or with `wait` all that were started. Returns those that replaced another.
    pub fn update(&mut self, wait: bool) -> Vec<PipelineKey> {
        // One round of reloading at a time, so that an older build cannot overtake a newer one.
        let has_other_hooks = self.hooks == HookState::Changed;
        if self.pending == 0
            && (self.changed_at.lock().take_if(|time| time.elapsed() > QUIET).is_some() || has_other_hooks)
        {
            self.hooks = if has_other_hooks { HookState::Building } else { self.hooks };
            self.reported.clear();
            self.entries.keys().copied().collect::<Vec<_>>().into_iter().for_each(|key| self.start(key));
        }
        let mut replaced = Vec::new();
        while self.pending > 0 && (wait || !self.results.1.is_empty()) {
            let (key, result) = self.results.1.recv().expect("the library holds a sender");
            self.pending -= 1;
            let entry = self.entries.entry(key).or_default();
            match result {
                Ok(None) => {}
                Ok(Some(pipeline)) => {
                    entry.is_new = true;
                    replaced.extend(entry.pipeline.replace(pipeline).map(|_| key));
                }
                Err(error) if entry.pipeline.is_none() => entry.error = Some(error),
                Err(error) if error.to_string() == self.reported => {}
                Err(error) => {
                    self.reported = error.to_string();
                    log::warn!("{error} (the last good shader stays in use)");
                }
            }
        }
        if self.pending == 0 && self.hooks == HookState::Building {
            self.hooks = HookState::Built;
        }
        replaced
    }

    fn watch_custom(&mut self, file: &Path) {
        if let Some(folder) = file.parent() {
            self.custom_watchers.entry(folder.to_owned()).or_insert_with_key(|folder| {
                watch(folder, RecursiveMode::NonRecursive, self.changed_at.clone())
                    .inspect_err(|error| {
                        log::warn!("{}: its shaders will not reload: {error}", folder.display())
                    })
                    .ok()
            });
        }
    }

    fn start(&mut self, key: PipelineKey) {
        key.custom_file().iter().for_each(|file| self.watch_custom(&file.path));
        let (entry, sources) = (self.entries.entry(key).or_default(), self.sources.clone());
        entry.precedes_hooks |= sources.hooks == Hooks::default();
        let built_from = entry.pipeline.as_ref().map(|pipeline| pipeline.sources.clone()).unwrap_or_default();
        let (builder, results, job) = (self.builder.clone(), self.results.0.clone(), self.jobs.0.clone());
        self.pending += 1;
        builder.building.fetch_add(1, Ordering::Relaxed);
        jobs::bulk().spawn(move || {
            let result = jobs::catch_panic(|| builder.build(key, &sources, &built_from));
            let is_last = builder.building.fetch_sub(1, Ordering::AcqRel) == 1;
            let _ = results.send((
                key,
                result.map_err(|cause| Error::Shader(format!("{}: {cause}", key.name()))).flatten(),
            ));
            if is_last {
                builder.save_driver_cache();
            }
            drop((builder, results, job));
        });
    }
}

impl Drop for Library {
    /// Waits for its jobs, so that the device's last owner is never a bulk thread.
    fn drop(&mut self) {
        self.jobs.0 = None;
        let _ = self.jobs.1.recv();
    }
}

fn watch(
    folder: &Path,
    depth: RecursiveMode,
    changed_at: Arc<Mutex<Option<Instant>>>,
) -> notify::Result<notify::RecommendedWatcher> {
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        // Reading the files raises events too.
        if event.is_ok_and(|event| !event.kind.is_access()) {
            *changed_at.lock() = Some(Instant::now());
        }
    })?;
    watcher.watch(folder, depth)?;
    Ok(watcher)
}
