//! Reads a scene file and the files that it names.

use std::path::Path;

use toml::Value;

use super::asset_source::AssetSource;
use super::assets::Assets;
use super::convert::camera;
use super::document::Document;
use super::error::{SpannedError, WithSpan, blame};
use super::loaded::SceneFile;
use super::{air, format, look};
use crate::asset::cooked::CookedFolder;
use crate::asset::cooked::manifest::Kind;
use crate::asset::{Bounds, Environment};
use crate::files::{self, Inputs, toml_file};
use crate::settings::Settings;
use crate::world::{PlacedScene, World};
use crate::{Error, Result};

const MAX_FILE_BYTES: usize = 64 << 20;

/// A scene file's text, parsed.
pub struct ParsedScene<'a> {
    pub document: Document,
    path: &'a Path,
    text: String,
}

impl<'a> ParsedScene<'a> {
    /// Errors name `path`.
    pub fn new(bytes: &[u8], path: &'a Path) -> Result<Self> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(Error::file(path, "larger than the limit of 64 MiB for a scene file"));
        }
        let text = files::text(bytes).into_owned();
        let document =
            toml_file::parse_toml(&text, format::VERSION).map_err(|cause| Error::file(path, cause))?;
        Ok(Self { document, path, text })
    }

    #[cfg(feature = "cook")]
    pub fn blame(&self, fault: SpannedError) -> Error {
        blame(self.path, &self.text, fault)
    }

    pub fn load(self, asset_source: &AssetSource, inputs: &Inputs) -> Result<SceneFile> {
        SceneFile::new(self.document, asset_source, inputs)
            .map_err(|fault| blame(self.path, &self.text, fault))
    }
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
        let scene = ParsedScene::new(&bytes, &path)?
            .load(&AssetSource::Cooked(self.clone(), files::names::join("", name)), &inputs)?;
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
                let parsed = ParsedScene::new(text.as_bytes(), &self.path)?;
                let asset_source = AssetSource::Cooked(self.clone(), String::new());
                let mut scene = SceneFile::new(parsed.document, &asset_source, &inputs)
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
        let scene = ParsedScene::new(&bytes, &path)?
            .load(&AssetSource::Folder(path.parent().unwrap_or(&path).into()), &inputs)?;
        Ok(Self { origin: Some(inputs.origin(move || Self::load(&path))), ..scene })
    }

    fn new(document: Document, asset_source: &AssetSource, inputs: &Inputs) -> Result<Self, SpannedError> {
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
        let assets = Assets::load(&document, asset_source, inputs)?;
        let canvases = [look::canvas(&document.sprite, &assets)?, look::canvas(&document.ui, &assets)?];
        let presets = document.preset.iter().map(|(name, entry)| {
            Ok((name.get_ref().clone(), entry.build(name, asset_source, &assets.shaders)?))
        });
        let presets = presets.collect::<Result<_, SpannedError>>()?;
        let machines = document.machine.iter().map(|(name, table)| Ok((name.clone(), table.machine()?)));
        let machines = machines.collect::<Result<_, SpannedError>>()?;
        let scene = Self {
            machines,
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
        air::set_atmosphere(&mut World::new(), &scene.document)?;
        Ok(Self { bounds: PlacedScene::new(&mut World::new(), &scene)?.bounds, ..scene })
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
