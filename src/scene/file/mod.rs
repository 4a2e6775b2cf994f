//! Scene files. They are read into the same calls that a game can make.

mod assets;
pub mod format;
mod gear;
mod light;
mod look;
mod material;
mod particles;
mod place;
pub mod shelf;
mod sway;
mod terrain;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use assets::Assets;
use format::Document;
pub use place::Placed;
use shelf::Shelf;
use toml::{Spanned, Value};

use super::reload::Asset;
use super::rooms::Preset;
use super::{InstanceHandle, Level, SceneHandle, World};
use crate::asset::cooked::Kind;
use crate::asset::{Bounds, Camera, Canvas, CookedFolder, Environment};
use crate::error::require;
use crate::files::toml_file::at_offset;
use crate::files::{Inputs, Origin};
use crate::{Error, Result, Settings, files};

const MAX_FILE_BYTES: usize = 64 << 20;

/// A cause, and the bytes of the text that it is about.
pub type Fault = (Range<usize>, String);

/// Blames a place in the text for an error.
trait At<T> {
    fn at<U>(self, place: &Spanned<U>) -> Result<T, Fault>;
}

impl<T> At<T> for Result<T> {
    fn at<U>(self, place: &Spanned<U>) -> Result<T, Fault> {
        self.map_err(|error| (place.span(), error.to_string()))
    }
}

/// A scene file's text, parsed.
pub struct Script<'a> {
    pub document: Document,
    path: &'a Path,
    text: String,
}

impl<'a> Script<'a> {
    /// Errors name `path`.
    pub fn new(bytes: &[u8], path: &'a Path) -> Result<Self> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(Error::file(path, "larger than the limit of 64 MiB for a scene file"));
        }
        let text = files::text(bytes).into_owned();
        let document = files::parse_toml(&text, format::VERSION).map_err(|cause| Error::file(path, cause))?;
        Ok(Self { document, path, text })
    }

    #[cfg(feature = "cook")]
    pub fn blame(&self, fault: Fault) -> Error {
        blame(self.path, &self.text, fault)
    }

    pub fn load(self, shelf: &Shelf, inputs: &Inputs) -> Result<SceneFile> {
        SceneFile::new(self.document, shelf, inputs).map_err(|fault| blame(self.path, &self.text, fault))
    }
}

fn blame(path: &Path, text: &str, (span, cause): Fault) -> Error {
    Error::file(path, at_offset(text, span.start, &cause))
}

/// A TOML file that places models, lights and rooms, and describes terrain, with the files that it names.
pub struct SceneFile {
    document: Document,
    assets: Assets,
    presets: BTreeMap<String, Preset>,
    cameras: Vec<Camera>,
    /// Its sprites and its UI.
    canvases: [Canvas; 2],
    settings: Vec<(String, String)>,
    bounds: Bounds,
    pub(super) origin: Option<Origin<Self>>,
}

impl CookedFolder {
    /// The names of its scene files.
    pub fn scene_names(&self) -> Result<Vec<String>> {
        self.names(Kind::Scene)
    }

    /// One of its scene files.
    pub fn scene_named(&self, name: &str) -> Result<SceneFile> {
        let inputs = Inputs::default();
        let (path, bytes) = self.read(&self.entry(Kind::Scene, name, &inputs)?.1)?;
        let scene = Script::new(&bytes, &path)?
            .load(&Shelf::Cooked(self.clone(), files::names::join("", name)), &inputs)?;
        let (folder, name) = (self.clone(), name.to_owned());
        Ok(SceneFile { origin: Some(inputs.origin(move || folder.scene_named(&name))), ..scene })
    }

    /// Its one scene file or, if it has none, its one model as a scene with the model's cameras.
    pub fn scene(&self) -> Result<SceneFile> {
        let inputs = Inputs::default();
        self.manifest(&inputs)?;
        let mut scene = match (&self.scene_names()?[..], &self.model_names()?[..]) {
            ([name], _) => self.scene_named(name)?,
            ([], [name]) => {
                let text =
                    format!("version = 1\n[[model]]\npath = {}", serde_json::Value::from(name.as_str()));
                let script = Script::new(text.as_bytes(), &self.path)?;
                let shelf = Shelf::Cooked(self.clone(), String::new());
                let mut scene = SceneFile::new(script.document, &shelf, &inputs)
                    .map_err(|fault| Error::Invalid(fault.1))?;
                scene.assets.environment = Some(Environment::studio_for(&scene.assets.models[name]));
                SceneFile { cameras: scene.assets.models[name].cameras().into(), ..scene }
            }
            (scenes, models) => {
                let cause = format!(
                    "it holds {} scene files and {} models, so there is not one to show",
                    scenes.len(),
                    models.len()
                );
                return Err(Error::file(&self.path, cause));
            }
        };
        let folder = self.clone();
        scene.origin = Some(inputs.origin(move || folder.scene()));
        Ok(scene)
    }
}

impl SceneFile {
    /// Reads and checks all of it but the models of its presets, using every core. An error gives the line and the column.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (path, inputs) = (path.as_ref().to_owned(), Inputs::default());
        puffin::profile_function!(path.to_string_lossy());
        let bytes = inputs.read(&path).map_err(|error| Error::file(&path, error))?;
        let scene = Script::new(&bytes, &path)?
            .load(&Shelf::Folder(path.parent().unwrap_or(&path).into()), &inputs)?;
        Ok(Self { origin: Some(inputs.origin(move || Self::load(&path))), ..scene })
    }

    /// One of its presets, for [`World::add_room`].
    pub fn preset(&self, name: &str) -> Option<&Preset> {
        self.presets.get(name)
    }

    /// Its cameras, in their order.
    pub fn cameras(&self) -> &[Camera] {
        &self.cameras
    }

    /// The box around its models, its rooms and its terrain.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The fixed exposure that it asks for, if it does.
    pub fn exposure(&self) -> Option<f32> {
        self.document.exposure.as_ref().map(|exposure| *exposure.get_ref())
    }

    /// The bias that it asks of automatic exposure.
    pub fn exposure_bias_stops(&self) -> f32 {
        self.document.exposure_bias_stops.as_ref().map_or(0.0, |stops| *stops.get_ref())
    }

    /// The keys and values that it asks for, for [`Settings::set`].
    pub fn settings(&self) -> &[(String, String)] {
        &self.settings
    }

    /// What its models hold that is ignored or was replaced, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.assets.warnings
    }

    fn new(document: Document, shelf: &Shelf, inputs: &Inputs) -> Result<Self, Fault> {
        let mut settings = Vec::new();
        for (key, value) in &document.settings {
            flatten(key.get_ref().clone(), value, &mut settings).at(key)?;
        }
        for (value, range) in [
            (&document.exposure, 0.0..=1e30),
            (&document.cross_fade, 0.0..=1.0),
            (&document.exposure_bias_stops, -32.0..=32.0),
        ] {
            if let Some(value) = value.as_ref().filter(|value| !range.contains(value.get_ref())) {
                return Err((
                    value.span(),
                    format!("it must be within {:?} to {:?}", range.start(), range.end()),
                ));
            }
        }
        let cameras = document
            .camera
            .iter()
            .map(|entry| camera(entry.get_ref()).at(entry))
            .collect::<Result<_, _>>()?;
        let assets = Assets::load(&document, shelf, inputs)?;
        let canvases = [look::canvas(&document.sprite, &assets)?, look::canvas(&document.ui, &assets)?];
        let presets = document
            .preset
            .iter()
            .map(|(name, entry)| Ok((name.get_ref().clone(), entry.build(name, shelf)?)));
        let presets = presets.collect::<Result<_, Fault>>()?;
        let scene = Self {
            document,
            assets,
            presets,
            cameras,
            canvases,
            settings,
            bounds: Bounds::EMPTY,
            origin: None,
        };
        // A rehearsal, so that every fault is found now, and placing it in a real world cannot stop half way.
        light::set_air(&mut World::new(), &scene.document)?;
        Ok(Self { bounds: Placed::new(&mut World::new(), &scene)?.bounds, ..scene })
    }
}

impl World {
    /// The instances of a scene's models, in the order of its file. [`set_scene`](Self::set_scene) makes new ones.
    pub fn scene_instances(&mut self, scene: SceneHandle) -> Result<Vec<InstanceHandle>> {
        Ok(self.scenes.get(scene)?.limited.instances.clone())
    }

    /// Adds all that a scene file describes. Its environment replaces the world's, as do any terrain, air, sprites, UI and radii of rooms.
    pub fn add_scene(&mut self, scene: &SceneFile) -> Result<SceneHandle> {
        let placed = self.place_scene(scene, None)?;
        let handle = self.scenes.add(placed);
        self.adopt_scene(handle, scene, true).map(|()| handle)
    }

    /// Replaces a scene. An environment that has been set since it was added stays.
    pub fn set_scene(&mut self, handle: SceneHandle, scene: &SceneFile) -> Result<()> {
        let placed = self.place_scene(scene, Some(handle))?;
        // The new rooms take hold of their models before the old ones let go.
        self.update_rooms(false)?;
        std::mem::replace(self.scenes.get(handle)?, placed).remove(self)?;
        self.adopt_scene(handle, scene, self.environment_of == Some(handle))
    }

    /// Removes all that a scene file added, but for its environment, its time of day and its radii of rooms.
    pub fn remove_scene(&mut self, scene: SceneHandle) -> Result<()> {
        self.watchlist.forget(Asset::Scene(scene));
        self.scenes.remove(scene)?.remove(self)?;
        self.clear_air(scene)?;
        self.clear_canvases(scene)
    }

    /// What the world has a limit on is taken out of a scene that is `replaced` first, once the new one is known to fit.
    fn place_scene(&mut self, scene: &SceneFile, replaced: Option<SceneHandle>) -> Result<Placed> {
        let document = &scene.document;
        let old = replaced
            .map(|old| self.scenes.get(old).map(|it| it.limited.clone()))
            .transpose()?
            .unwrap_or_default();
        let old_rooms =
            replaced.map_or(Ok(Vec::new()), |old| self.scenes.get(old).map(|it| it.rooms.clone()))?;
        let coming = document
            .model
            .iter()
            .map(|entry| scene.assets.models[entry.get_ref().path.get_ref()].parts.len() + 1);
        let leaving = old.instances.iter().map(|&instance| self.capacity_taken_by(instance)).sum();
        self.check_capacity(coming.sum::<usize>().saturating_sub(leaving))?;
        self.check_room_for_decals(document.decal.len().saturating_sub(old.decals.len()))?;
        self.check_room_for_particles(
            document.particle.len().saturating_sub(old.particles.types.len()),
            document.emitter.len().saturating_sub(old.particles.emitters.len()),
        )?;
        self.check_rooms(document.room.len().saturating_sub(old_rooms.len()))?;
        self.check_room_for_probes(
            document.probes.iter().map(|it| it.get_ref().spacing_m.is_some()),
            &old.probes,
        )?;
        if let Some(replaced) = replaced {
            std::mem::take(&mut self.scenes.get(replaced)?.limited).remove(self)?;
            old_rooms.into_iter().try_for_each(|room| self.retire_room(room))?;
        }
        Placed::new(self, scene).map_err(|(_, cause)| Error::Invalid(cause))
    }

    fn adopt_scene(&mut self, handle: SceneHandle, scene: &SceneFile, with_environment: bool) -> Result<()> {
        self.watchlist.watch(Asset::Scene(handle), scene.origin.clone());
        if with_environment {
            self.set_environment(scene.assets.environment.clone());
            self.environment_of = Some(handle);
        }
        self.clear_air(handle)?;
        light::set_air(self, &scene.document).map_err(|(_, cause)| Error::Invalid(cause))?;
        light::parts_of_air(&scene.document)
            .for_each(|part| self.climate.owners[part as usize] = Some(handle));
        self.clear_canvases(handle)?;
        for (level, canvas) in [Level::Sprites, Level::Ui].into_iter().zip(&scene.canvases) {
            if !canvas.runs.is_empty() || (level == Level::Sprites && scene.document.cross_fade.is_some()) {
                self.set_canvas(level, canvas.clone())?;
                self.canvas_of[level as usize] = Some(handle);
            }
        }
        if self.canvas_of[Level::Sprites as usize] == Some(handle) {
            self.set_cross_fade(scene.document.cross_fade.as_ref().map(|share| *share.get_ref()))?;
        }
        Ok(())
    }

    /// Those that are still a scene's.
    fn clear_canvases(&mut self, scene: SceneHandle) -> Result<()> {
        let [has_sprites, has_ui] = self.canvas_of.map(|owner| owner == Some(scene));
        if has_sprites {
            self.set_sprites(Canvas::default())?;
            self.set_cross_fade(None)?;
        }
        if has_ui { self.set_ui(Canvas::default()) } else { Ok(()) }
    }
}

/// TOML reads `shadows.size = 512` as a table, and `"shadows.size" = 512` as a key. Both are taken.
fn flatten(key: String, value: &Value, settings: &mut Vec<(String, String)>) -> Result<()> {
    let text = match value {
        Value::Table(table) => {
            return table
                .iter()
                .try_for_each(|(part, value)| flatten(format!("{key}.{part}"), value, settings));
        }
        Value::String(text) => text.clone(),
        Value::Boolean(on) => if *on { "on" } else { "off" }.into(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        other => format!("a TOML {}", other.type_str()),
    };
    Settings::default().set(&key, &text).map(|()| settings.push((key, text)))
}

fn camera(entry: &format::Camera) -> Result<Camera> {
    require!(entry.eye != entry.target, "the camera's eye and target are the same point");
    let camera = Camera::look_at(entry.eye.into(), entry.target.into());
    let camera = match (entry.fov_degrees, entry.height_m) {
        (Some(_), Some(_)) => {
            return Err(Error::Invalid("a camera has fov_degrees or height_m, not both".into()));
        }
        (_, Some(height_m)) => camera.orthographic(height_m, entry.far_m.unwrap_or(1e4)),
        (fov, None) => Camera {
            far_m: entry.far_m.unwrap_or(f32::INFINITY),
            ..fov.map_or(camera, |fov| camera.fov_degrees(fov))
        },
    };
    let camera = place::given!(camera, focus_m: entry.focus_m, aperture_m: entry.aperture_m);
    camera.check().map(|()| camera)
}
