//! Scene files. They are read into the same calls that a game can make.

mod assets;
mod format;
mod place;
mod terrain;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::path::Path;

use assets::Assets;
use format::{Document, Sky};
pub use place::Placed;
use toml::{Spanned, Value};

use super::{SceneHandle, World};
use crate::asset::{Bounds, Camera, Environment};
use crate::error::require;
use crate::files::names::locate;
use crate::files::toml_file::at_offset;
use crate::{Error, Result, Settings, files};

const MAX_FILE_BYTES: usize = 64 << 20;

/// A cause, and the bytes of the text that it is about.
type Fault = (Range<usize>, String);

/// Blames a place in the text for an error.
trait At<T> {
    fn at<U>(self, place: &Spanned<U>) -> Result<T, Fault>;
}

impl<T> At<T> for Result<T> {
    fn at<U>(self, place: &Spanned<U>) -> Result<T, Fault> {
        self.map_err(|error| (place.span(), error.to_string()))
    }
}

/// A TOML file that places models and lights, and describes terrain, with every file that it names.
pub struct SceneFile {
    document: Document,
    assets: Assets,
    environment: Option<Environment>,
    cameras: Vec<Camera>,
    settings: Vec<(String, String)>,
    bounds: Bounds,
}

impl SceneFile {
    /// Reads and checks all of it, using every core. An error gives the line and the column.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        puffin::profile_function!(path.to_string_lossy());
        let bytes = files::read(path).map_err(|error| Error::file(path, error))?;
        if bytes.len() > MAX_FILE_BYTES {
            return Err(Error::file(path, "larger than the limit of 64 MiB for a scene file"));
        }
        let text = files::text(&bytes);
        let document = files::parse_toml(&text, format::VERSION).map_err(|cause| Error::file(path, cause))?;
        Self::new(document, path.parent().unwrap_or(path))
            .map_err(|(span, cause)| Error::file(path, at_offset(&text, span.start, &cause)))
    }

    /// Its cameras, in their order.
    pub fn cameras(&self) -> &[Camera] {
        &self.cameras
    }

    /// The box around its models and its terrain.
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

    fn new(document: Document, folder: &Path) -> Result<Self, Fault> {
        let mut settings = Vec::new();
        for (key, value) in &document.settings {
            flatten(key.get_ref().clone(), value, &mut settings).at(key)?;
        }
        for (value, range) in
            [(&document.exposure, 0.0..=1e30), (&document.exposure_bias_stops, -32.0..=32.0)]
        {
            if let Some(value) = value.as_ref().filter(|value| !range.contains(value.get_ref())) {
                return Err((
                    value.span(),
                    format!("it must be within {} to {:e}", range.start(), range.end()),
                ));
            }
        }
        let cameras = document
            .camera
            .iter()
            .map(|entry| camera(entry.get_ref()).at(entry))
            .collect::<Result<_, _>>()?;
        let environment = match document.environment.as_ref().map(|entry| (entry, entry.get_ref())) {
            Some((_, Sky::Named(name))) if name == "none" => None,
            Some((entry, Sky::Named(name))) if name != "studio" => {
                Some(locate(folder, name).map_err(Error::Invalid).and_then(Environment::load).at(entry)?)
            }
            Some((_, &Sky::Uniform(nits))) => Some(Environment::uniform(nits.into())),
            _ => Some(Environment::studio()),
        };
        let assets = Assets::load(&document, folder)?;
        // A rehearsal, so that every fault is found now, and placing it in a real world cannot stop half way.
        let bounds = Placed::new(&mut World::new(), &document, &assets)?.bounds;
        Ok(Self { document, assets, environment, cameras, settings, bounds })
    }
}

impl World {
    /// Adds all that a scene file describes. Its environment replaces the world's, as does any terrain.
    pub fn add_scene(&mut self, scene: &SceneFile) -> Result<SceneHandle> {
        let models = scene
            .document
            .model
            .iter()
            .map(|entry| scene.assets.models[entry.get_ref().path.get_ref()].parts.len() + 1);
        self.check_room(models.sum())?;
        let placed =
            Placed::new(self, &scene.document, &scene.assets).map_err(|(_, cause)| Error::Invalid(cause))?;
        self.set_environment(scene.environment.clone());
        Ok(self.scenes.add(placed))
    }

    /// Removes all that a scene file added, but for its environment.
    pub fn remove_scene(&mut self, scene: SceneHandle) -> Result<()> {
        self.scenes.remove(scene)?.remove(self)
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
    camera.check().map(|()| camera)
}
