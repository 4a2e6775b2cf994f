//! glTF 2.0.
//!
//! `gltf-json` gives most of the schema. Its validator is not used, because it refuses files whose intent is
//! plain and panics on some that are broken. Every index and length is checked here, where it is used.

mod accessor;
mod animation;
mod deformers;
mod document;
mod draco;
mod json;
mod lod_groups;
mod materials;
mod nodes;
mod open;
mod packing;
mod parts;
mod placed;
mod pointer;
mod primitive;
mod schema;
mod shared;
mod skeleton_builder;
#[cfg(test)]
mod tests;
mod uri;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use animation::Animator;
use document::Document;
use parts::Parts;
use primitive::Shape;
use rayon::prelude::*;
use shared::{Outcome, warn};
use skeleton_builder::SkeletonBuilder;

use super::material::Channel;
use super::model::{Model, ModelImage};
use super::texture::{ContentId, More, Texture};
use crate::files::Inputs;
use crate::jobs::{self, Pending};
use crate::{Error, Result};

/// `finish` gets the model with its materials, and the images that they number. It runs beside the building of meshes.
pub fn load(
    path: &Path,
    scene: Option<&str>,
    inputs: &Inputs,
    finish: impl FnOnce(&mut Model, Vec<ModelImage>) + Send,
) -> Outcome<Model> {
    let mut model = Model::default();
    let document = Document::open(path, inputs, &mut model.warnings)?;
    let mut builder = SkeletonBuilder::new(&document.root);
    let mut flat = nodes::flatten(&document, scene, &mut model, &mut builder)?;
    model.nodes = std::mem::take(&mut flat.nodes).into();
    flat.meshes.sort_by_key(|it| it.lod_level.map(|lod_level| (lod_level.owner, it.copy, lod_level.level)));
    let parts = Parts::new(&document, &flat.meshes, &mut builder, &mut model)?;
    Animator::run(&document, &parts.materials, &flat, &mut builder, &mut model)?;
    (model.rig, model.variants) = (builder.rig.into(), variants(&document));

    let build =
        |(shape, mesh): &(Shape, _)| shape.build(&document).map_err(|cause| format!("mesh {mesh}: {cause}"));
    let (built, ()) = rayon::join(
        || parts.shapes.list.par_iter().map(build).collect::<Vec<_>>(),
        || {
            let images = parts.materials.images(&document, &model, inputs);
            finish(&mut model, images)
        },
    );
    // In order, so that a file with several faults always reports the same one.
    let (meshes, warnings): (Vec<_>, Vec<_>) = built.into_iter().collect::<Outcome<_>>()?;
    warnings.into_iter().flatten().for_each(|warning| warn(&mut model.warnings, warning.into()));
    parts.finish(&document, &meshes, &mut model);
    model.keep_layers_apart();
    Ok(model)
}

fn variants(document: &Document) -> Vec<String> {
    let all = document
        .root
        .extensions
        .others
        .get("KHR_materials_variants")
        .and_then(|it| it["variants"].as_array());
    all.into_iter().flatten().map(|variant| variant["name"].as_str().unwrap_or_default().into()).collect()
}

impl Model {
    /// Reads a `.gltf` or `.glb` file, using every core. Call it from a thread that can afford to wait.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_whole(path.as_ref().into(), None)
    }

    /// As [`load`](Self::load), but of the file's scene with this number or name, and not its default one.
    pub fn load_scene(path: impl AsRef<Path>, number_or_name: &str) -> Result<Self> {
        Self::load_whole(path.as_ref().into(), Some(number_or_name.into()))
    }

    fn load_whole(path: PathBuf, scene: Option<String>) -> Result<Self> {
        let inputs = Inputs::default();
        let model = Self::read(&path, scene.as_deref(), &inputs, |model, mut images| {
            model.narrow_images(&mut images);
            model.decode_images(&images, &inputs)
        })?;
        Ok(Self {
            origin: Some(inputs.origin(move || Self::load_whole(path.clone(), scene.clone()))),
            ..model
        })
    }

    /// As [`load`](Self::load), but returns once the meshes are ready. Each image then shows when it has been
    /// decoded, and one that cannot be is a warning in the log.
    pub fn load_progressively(path: impl AsRef<Path>) -> Result<Self> {
        let (path, inputs, mut images) = (path.as_ref().to_owned(), Inputs::default(), Vec::new());
        let mut model = Self::read(&path, None, &inputs, |_, all| images = all)?;
        model.narrow_images(&mut images);
        let mut channels = vec![Channel::BaseColor; images.len()];
        for (_, numbers) in &model.materials {
            numbers
                .iter()
                .zip(Channel::ALL)
                .for_each(|(number, channel)| number.iter().for_each(|&it| channels[it] = channel));
        }
        let textures = images.into_iter().zip(channels).map(|(image, channel)| {
            let content = ContentId::of(image.bytes.as_ref().map_err(|cause| image.left_out(cause))?)
                .then((image.reading, "pending"));
            let texel = Channel::PLACEHOLDERS[channel.placeholder()];
            let (file, placeholder, image) =
                (path.clone(), Texture::solid(&image.name, texel), Arc::new(image));
            let source = image.clone();
            let or_plain = move |decoded: Result<Result<_, _>, String>| {
                decoded.flatten().unwrap_or_else(|cause| {
                    log::warn!("{}: {}", file.display(), image.left_out(&cause));
                    Texture::solid(&image.name, if channel == Channel::BaseColor { [255; 4] } else { texel })
                })
            };
            let pending = Pending::start(Duration::ZERO, move || source.decode(&Inputs::default()), or_plain);
            Ok(Texture { content, more: Some(More::Decoding(pending)), ..placeholder })
        });
        model.textures = model.keep_images(textures.collect(), &inputs);
        Ok(Self { origin: Some(inputs.origin(move || Self::load(&path))), ..model })
    }

    /// `finish` gets the model without its meshes, and the images that its materials number.
    pub(crate) fn read(
        path: &Path,
        scene: Option<&str>,
        inputs: &Inputs,
        finish: impl FnOnce(&mut Self, Vec<ModelImage>) + Send,
    ) -> Result<Self> {
        puffin::profile_function!(path.to_string_lossy());
        jobs::bulk().install(|| load(path, scene, inputs, finish)).map_err(|cause| Error::file(path, cause))
    }
}
