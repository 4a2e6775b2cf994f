//! Everything that one glTF file draws.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use glam::Affine3A;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::rig::{Binding, Rig};
use super::texture::More;
use super::{Bounds, Camera, Channel, ColorSpace, Light, Material, Mesh, Texture, TextureHandle};
use crate::files::names::numbered;
use crate::files::{Inputs, Origin};
use crate::jobs::Pending;
use crate::{Error, Result, jobs};

/// The meshes, materials, lights, cameras and clips of a glTF file's scene. Clones share the bulky data.
#[derive(Clone, Default)]
pub struct Model {
    pub(crate) textures: Vec<Texture>,
    /// Each material, and which of `textures` its maps are waiting for.
    pub(crate) materials: Vec<(Material, [Option<usize>; Channel::COUNT])>,
    /// One for each material of a file, which may be empty.
    pub(crate) material_names: Vec<String>,
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) parts: Vec<Part>,
    pub(crate) roles: Arc<[Role]>,
    pub(crate) rig: Arc<Rig>,
    pub(crate) variants: Vec<String>,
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
    /// At rest.
    pub model_from_mesh: Affine3A,
    /// `None` if it is always there, and still.
    pub role: Option<u32>,
}

/// Cooked models store it by the names of its fields.
#[derive(Clone, Serialize, Deserialize)]
pub struct Role {
    pub binding: Option<Binding>,
    /// The variants in which the part is drawn or, if it `is_default`, in which it is not.
    pub variants: Vec<u32>,
    pub is_default: bool,
}

impl Part {
    pub fn binding<'a>(&self, roles: &'a [Role]) -> Option<&'a Binding> {
        roles[self.role? as usize].binding.as_ref()
    }

    pub fn is_worn(&self, roles: &[Role], variant: Option<u32>) -> bool {
        let role = self.role.map(|role| &roles[role as usize]);
        role.is_none_or(|role| {
            role.is_default != variant.is_some_and(|variant| role.variants.contains(&variant))
        })
    }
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
        let model = Self::read(&path, scene.as_deref(), &inputs, |model, images| {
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
        let mut channels = vec![Channel::BaseColor; images.len()];
        for (_, numbers) in &model.materials {
            numbers
                .iter()
                .zip(Channel::ALL)
                .for_each(|(number, channel)| number.iter().for_each(|&it| channels[it] = channel));
        }
        let textures = images.into_iter().zip(channels).map(|(image, channel)| {
            image.bytes.as_ref().map_err(|cause| image.left_out(cause))?;
            let texel = Channel::STAND_INS[channel.stand_in()];
            let (file, stand_in) = (path.clone(), Texture::solid(&image.name, texel));
            let decode = move || {
                image.decode(&Inputs::default()).unwrap_or_else(|cause| {
                    log::warn!("{}: {}", file.display(), image.left_out(&cause));
                    Texture::solid(&image.name, if channel == Channel::BaseColor { [255; 4] } else { texel })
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
        scene: Option<&str>,
        inputs: &Inputs,
        finish: impl FnOnce(&mut Self, Vec<Image>) + Send,
    ) -> Result<Self> {
        puffin::profile_function!(path.to_string_lossy());
        jobs::bulk()
            .install(|| super::gltf::load(path, scene, inputs, finish))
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
            for (channel, texture) in textures.iter_mut().enumerate() {
                *texture = texture.and_then(|image| places[image]);
                if texture.is_none() {
                    material.do_without(channel);
                }
            }
        }
        kept
    }

    /// Its meshes, of which those that are placed alike sway together.
    pub(crate) fn swaying_meshes(&self) -> Vec<Mesh> {
        let mut meshes = self.meshes.clone();
        let swaying = self.parts.iter().filter(|part| self.materials[part.material].0.style.sway.is_some());
        let places = FxHashMap::from_iter(
            swaying.map(|part| (part.mesh, part.model_from_mesh.to_cols_array().map(f32::to_bits))),
        );
        let mut groups = FxHashMap::<_, Vec<_>>::default();
        for (place, mesh) in
            meshes.iter_mut().enumerate().filter_map(|(number, mesh)| Some((places.get(&number)?, mesh)))
        {
            groups.entry(place).or_default().push(mesh);
        }
        groups.into_values().for_each(Mesh::sway_together);
        meshes
    }

    /// The box around all of its meshes, at rest.
    pub fn bounds(&self) -> Bounds {
        self.bounds_in(&self.rest_pose())
    }

    /// The names of its materials. One without a name has an empty one, and several may share one.
    pub fn material_names(&self) -> &[String] {
        &self.material_names
    }

    /// With a change to the materials of a name, or with `None` to all. A reload makes the change again.
    ///
    /// A material keeps the file's maps, but for those that the change replaces with textures of the world that it is to join.
    pub fn restyled(
        mut self,
        name: Option<&str>,
        change: impl Fn(Material) -> Material + Clone + Send + Sync + 'static,
    ) -> Result<Self> {
        let names = self.material_names.iter().map(String::as_str);
        if let Some(name) = name.filter(|name| !names.clone().any(|known| known == *name)) {
            return Err(Error::Invalid(format!(
                "there is no material '{name}'; the model has {}",
                numbered(names)
            )));
        }
        for (number, (material, images)) in self.materials.iter_mut().enumerate() {
            if name.is_none() || name == self.material_names.get(number).map(String::as_str) {
                *material = change(material.clone());
                material.check()?;
                for (map, image) in material.maps.iter().zip(images) {
                    image.take_if(|_| map.is_none_or(|map| map.texture != TextureHandle::default()));
                }
            }
        }
        let name = name.map(String::from);
        let origin = self
            .origin
            .take()
            .map(|origin| origin.then(move |model| model.restyled(name.as_deref(), change.clone())));
        Ok(Self { origin, ..self })
    }

    /// The names of its material variants, for [`World::set_variant`](crate::World::set_variant).
    pub fn variants(&self) -> &[String] {
        &self.variants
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
