//! Finds what there is to cook.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::flipbook;
use super::store::Store;
use crate::asset::Channel;
use crate::asset::cooked::manifest::{FILE_NAME, Kind};
use crate::asset::{Model, ModelImage};
use crate::files::names::{has_suffix, join, locate};
use crate::files::{self, Inputs};
use crate::scene_file::{AssetSource, ParsedScene};
use crate::{Error, Result};

const MODELS: [&str; 2] = ["gltf", "glb"];
const IMAGES: [&str; 8] = ["png", "jpg", "jpeg", "webp", "ktx2", "dds", "hdr", "exr"];
/// Folders within folders.
const MAX_DEPTH: usize = 64;

/// Each asset's file, by its kind and its name.
pub type Assets = BTreeMap<(Kind, String), PathBuf>;

#[derive(Default)]
pub struct Sources {
    pub assets: Assets,
    /// The images that are cooked by themselves unless something else uses them.
    pub images: Vec<(String, PathBuf)>,
}

impl Sources {
    pub fn find(source: &Path) -> Result<Self> {
        let mut sources = Self::default();
        let metadata = source.metadata().map_err(|error| Error::file(source, error))?;
        if !metadata.is_dir() {
            sources.add(source.file_name().unwrap_or_default().to_string_lossy().into(), source.into())?;
            return Ok(sources);
        }
        if source.join(FILE_NAME).exists() {
            return Err(Error::file(source, "it is a cooked folder already"));
        }
        sources.walk(source, "", 0)?;
        if sources.assets.is_empty() && sources.images.is_empty() {
            return Err(Error::file(source, "it holds no glTF, scene file or image"));
        }
        Ok(sources)
    }

    /// Leaves out hidden files, cooked folders and links to folders.
    fn walk(&mut self, folder: &Path, prefix: &str, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(Error::file(folder, format!("it is more than {MAX_DEPTH} folders deep")));
        }
        let entries = folder.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let mut entries = entries.map_err(|error| Error::file(folder, error))?;
        entries.sort_by_cached_key(|entry| entry.file_name());
        for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
            let (name, path) = (format!("{prefix}{}", entry.file_name().to_string_lossy()), entry.path());
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                if !Store::is_output(&path) {
                    self.walk(&path, &format!("{name}/"), depth + 1)?;
                }
            } else if has_suffix(&path, &MODELS) || has_suffix(&path, &IMAGES) || is_scene(&path) {
                self.add(name, path)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, name: String, path: PathBuf) -> Result<()> {
        let name = join("", &name);
        if has_suffix(&path, &IMAGES) {
            self.images.push((name, path));
        } else if has_suffix(&path, &["toml"]) {
            self.add_scene(name, path)?;
        } else {
            self.assets.insert((Kind::Model, name), path);
        }
        Ok(())
    }

    fn add_scene(&mut self, scene: String, path: PathBuf) -> Result<()> {
        let parsed =
            ParsedScene::new(&files::read(&path).map_err(|error| Error::file(&path, error))?, &path)?;
        let (document, folder) = (&parsed.document, path.parent().unwrap_or(&path));
        let of_presets =
            document.preset.values().flat_map(|preset| &preset.model).map(|it| &it.get_ref().path);
        let environment = document.environment_name();
        let named = (document.model_names().chain(of_presets).map(|name| (Kind::Model, name)))
            .chain(
                document
                    .mask_names()
                    .chain(document.lut_names())
                    .chain(document.image_names())
                    .chain(document.library_names())
                    .chain(document.keyframe_names())
                    .chain(document.shader_names())
                    .chain(document.terrain.iter().flat_map(|it| &it.heights))
                    .map(|name| (Kind::Copy, name)),
            )
            .chain(document.atlas_name().map(|name| (Kind::Texture, name)))
            .chain(environment.iter().map(|name| (Kind::Environment, name)));
        for (kind, name) in named {
            let file = locate(folder, name.get_ref()).map_err(|cause| parsed.blame((name.span(), cause)))?;
            self.assets.insert((kind, join(&scene, name.get_ref())), file);
        }
        if !document.material.is_empty() {
            self.assets.insert((Kind::Materials, scene.clone()), path.clone());
        }
        self.assets.insert((Kind::Scene, scene), path.clone());
        Ok(())
    }
}

/// A project has other TOML files too, and they have no whole number as their version.
fn is_scene(path: &Path) -> bool {
    let has_version = |bytes: Vec<u8>| {
        let text = files::text(&bytes).replace([' ', '\t'], "");
        let mut top = text.lines().take_while(|line| !line.starts_with('['));
        top.any(|line| {
            line.strip_prefix("version=")
                .is_some_and(|value| value.starts_with(|first: char| first.is_ascii_digit()))
        })
    };
    has_suffix(path, &["toml"]) && files::read(path).is_ok_and(has_version)
}

/// A scene file's own materials, and their images. Flipbooks that nothing else uses are repacked.
pub fn scene_materials(path: &Path, inputs: &Inputs) -> Result<(Model, Vec<ModelImage>)> {
    let parsed = ParsedScene::new(&inputs.read(path).map_err(|error| Error::file(path, error))?, path)?;
    let found = parsed.document.materials(&AssetSource::Folder(path.parent().unwrap_or(path).into()), inputs);
    let (mut model, mut images, _) = found.map_err(|fault| parsed.blame(fault))?;
    for (number, grid) in parsed.document.lone_flipbooks() {
        let Some(image) = model.materials[number].1[Channel::BaseColor as usize] else { continue };
        if model.materials.iter().flat_map(|it| it.1).filter(|&it| it == Some(image)).count() == 1 {
            flipbook::repack(&mut images[image], &mut model.materials[number].0, grid);
        }
    }
    Ok((model, images))
}
