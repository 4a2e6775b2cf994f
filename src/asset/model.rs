//! Everything that one glTF file draws.

use std::path::Path;
use std::time::Duration;

use glam::Affine3A;
use rayon::prelude::*;

use super::texture::More;
use super::{Bounds, Camera, Channel, ColorSpace, Light, Material, Mesh, Texture};
use crate::files::{Inputs, Origin};
use crate::jobs::Pending;
use crate::{Error, Result, jobs};

/// The meshes, materials, lights and cameras of a glTF file's scene. Clones share the bulky data.
#[derive(Clone, Default)]
pub struct Model {
    pub(crate) textures: Vec<Texture>,
    /// Each material, and which of `textures` its maps are waiting for.
    pub(crate) materials: Vec<(Material, [Option<usize>; Channel::COUNT])>,
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) parts: Vec<Part>,
    pub(crate) lights: Vec<Light>,
    pub(crate) cameras: Vec<Camera>,
    pub(crate) warnings: Vec<String>,
    pub(crate) origin: Option<Origin<Self>>,
}

/// An image of a model, as its file holds it.
pub struct Image {
    /// What the file calls it, by number and by name.
    pub number: usize,
    pub name: String,
    pub space: ColorSpace,
    pub bytes: Result<Vec<u8>, String>,
}

impl Image {
    pub fn decode(&self, inputs: &Inputs) -> Result<Texture, String> {
        let bytes = self.bytes.as_ref().map_err(String::clone)?;
        Texture::decode(bytes, &self.name, self.space, inputs)
            .map_err(|cause| format!("'{}': {cause}", self.name))
    }

    pub fn left_out(&self, cause: &str) -> String {
        format!("image {} is left out: {cause}", self.number)
    }
}

#[derive(Clone, Copy)]
pub struct Part {
    pub mesh: usize,
    pub material: usize,
    pub model_from_mesh: Affine3A,
}

impl Model {
    /// Reads a `.gltf` or `.glb` file, using every core. Call it from a thread that can afford to wait.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (path, inputs) = (path.as_ref().to_owned(), Inputs::default());
        let model = Self::read(&path, &inputs, |model, images| model.decode_images(&images, &inputs))?;
        Ok(Self { origin: Some(inputs.origin(move || Self::load(&path))), ..model })
    }

    /// As [`load`](Self::load), but returns once the meshes are ready. Each image then shows when it has been
    /// decoded, and one that cannot be is a warning in the log.
    pub fn load_progressively(path: impl AsRef<Path>) -> Result<Self> {
        let (path, inputs, mut images) = (path.as_ref().to_owned(), Inputs::default(), Vec::new());
        let mut model = Self::read(&path, &inputs, |_, all| images = all)?;
        let mut channels = vec![0; images.len()];
        for (_, numbers) in &model.materials {
            numbers
                .iter()
                .enumerate()
                .for_each(|(channel, number)| number.iter().for_each(|&it| channels[it] = channel));
        }
        let textures = images.into_iter().zip(channels).map(|(image, channel)| {
            image.bytes.as_ref().map_err(|cause| image.left_out(cause))?;
            let (file, stand_in) = (path.clone(), Texture::solid(&image.name, Channel::STAND_INS[channel]));
            let decode = move || {
                image.decode(&Inputs::default()).unwrap_or_else(|cause| {
                    log::warn!("{}: {}", file.display(), image.left_out(&cause));
                    let is_normal = channel == Channel::Normal as usize;
                    Texture::solid(
                        &image.name,
                        if is_normal { Channel::STAND_INS[channel] } else { [255; 4] },
                    )
                })
            };
            Ok(Texture { more: Some(More::Decoding(Pending::start(Duration::ZERO, decode))), ..stand_in })
        });
        model.textures = model.keep_images(textures.collect(), &inputs);
        Ok(Self { origin: Some(inputs.origin(move || Self::load(&path))), ..model })
    }

    /// `finish` gets the model without its meshes, and the images that its materials number.
    pub(crate) fn read(
        path: &Path,
        inputs: &Inputs,
        finish: impl FnOnce(&mut Self, Vec<Image>) + Send,
    ) -> Result<Self> {
        puffin::profile_function!(path.to_string_lossy());
        jobs::bulk()
            .install(|| super::gltf::load(path, inputs, finish))
            .map_err(|cause| Error::file(path, cause))
    }

    pub(crate) fn decode_images(&mut self, images: &[Image], inputs: &Inputs) {
        let decoded =
            images.par_iter().map(|image| image.decode(inputs).map_err(|cause| image.left_out(&cause)));
        self.textures = self.keep_images(decoded.collect(), inputs);
    }

    /// Numbers the images that could be read afresh. Each of the others costs a warning, and its materials do without it.
    pub(crate) fn keep_images<T>(&mut self, images: Vec<Result<T, String>>, inputs: &Inputs) -> Vec<T> {
        let (mut kept, mut places) = (Vec::new(), Vec::new());
        for image in images {
            places.push(image.is_ok().then_some(kept.len()));
            match image {
                Ok(image) => kept.push(image),
                Err(warning) if self.warnings.contains(&warning) => {}
                Err(warning) => {
                    inputs.note_fault();
                    self.warnings.push(warning);
                }
            }
        }
        for (material, textures) in &mut self.materials {
            for (map, texture) in material.maps.iter_mut().zip(textures) {
                *texture = texture.and_then(|image| places[image]);
                *map = map.filter(|_| texture.is_some());
            }
        }
        kept
    }

    /// The box around all of its meshes.
    pub fn bounds(&self) -> Bounds {
        let boxes =
            self.parts.iter().map(|part| self.meshes[part.mesh].bounds().transformed(&part.model_from_mesh));
        boxes.fold(Bounds::EMPTY, Bounds::union)
    }

    /// The cameras that its scene places, in the order in which the file defines them.
    pub fn cameras(&self) -> &[Camera] {
        &self.cameras
    }

    /// What the file holds that is ignored or was replaced, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
