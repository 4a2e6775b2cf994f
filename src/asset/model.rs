//! Everything that one glTF file draws.

use std::path::PathBuf;
use std::sync::Arc;

use glam::Affine3A;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::bounds::Bounds;
use super::camera::Camera;
use super::light::Light;
use super::material::{Alpha, Channel, Material, TextureHandle};
use super::mesh::Mesh;
use super::mesh::layers::{self, Placement};
use super::node::{Node, Nodes};
use super::rig::{Binding, Rig};
use super::texture::{
    AlphaUse, ContentId, EncodedImage, ImageSource, Reading, Texture, TwoChannels, is_container,
};
use crate::files::names::numbered;
use crate::files::{Inputs, Origin};
use crate::{Error, Result};

/// No world holds more, and a scene file that places more is refused later.
const MAX_LAYERED_PARTS: usize = 2_000_000;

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
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) variants: Vec<String>,
    pub(crate) lights: Vec<Light>,
    pub(crate) cameras: Vec<Camera>,
    pub(crate) warnings: Vec<String>,
    pub(crate) origin: Option<Origin<Self>>,
}

/// An image of a model, as its file holds it.
pub struct ModelImage {
    /// What the file calls it, by number and by name.
    pub number: usize,
    pub name: String,
    pub reading: Reading,
    pub bytes: Result<Vec<u8>, String>,
    /// If it is a file of its own.
    pub path: Option<PathBuf>,
}

impl ModelImage {
    pub fn decode(&self, inputs: &Inputs) -> Result<Texture, String> {
        let bytes = self.bytes.as_ref().map_err(String::clone)?;
        let texture = Texture::decode(bytes, &self.name, self.reading, inputs)
            .map_err(|cause| format!("'{}': {cause}", self.name))?;
        let Reading { space, alpha, channels } = self.reading;
        let source = || match &self.path {
            Some(path) => ImageSource::File(path.clone(), ContentId::of(bytes)),
            None => ImageSource::Bytes(bytes.clone()),
        };
        let encoded =
            || Arc::new(EncodedImage { name: self.name.clone(), source: source(), space, alpha, channels });
        Ok(Texture { encoded: (!is_container(bytes)).then(encoded), ..texture })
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
    pub(crate) fn decode_images(&mut self, images: &[ModelImage], inputs: &Inputs) {
        let decoded =
            images.par_iter().map(|image| image.decode(inputs).map_err(|cause| image.left_out(&cause)));
        self.textures = self.keep_images(decoded.collect(), inputs);
    }

    /// Has those of its images that are only normals, or only roughness and metalness, read as two channels.
    pub(crate) fn narrow_images(&self, images: &mut [ModelImage]) {
        let mut uses = vec![None; images.len()];
        for (channel, image) in self.materials.iter().flat_map(|it| Channel::ALL.into_iter().zip(it.1)) {
            let own = match channel {
                Channel::Normal | Channel::ClearcoatNormal => Some(TwoChannels::Normal),
                Channel::MetallicRoughness => Some(TwoChannels::RoughnessAndMetalness),
                _ => None,
            };
            image
                .into_iter()
                .for_each(|it| uses[it] = Some(own.filter(|_| uses[it].is_none_or(|all| all == own))));
        }
        images.iter_mut().zip(uses).for_each(|(image, all)| image.reading.channels = all.flatten());
    }

    /// A copy for a game that keeps a model only for its poses, cameras or bounds. Its textures are most of its memory.
    #[must_use]
    pub fn without_textures(&self) -> Self {
        let mut model = Self { textures: Vec::new(), origin: None, ..self.clone() };
        model.renumber_images(|_| None);
        model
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
        self.renumber_images(|image| places[image]);
        kept
    }

    /// Its materials do without an image that gets no place.
    fn renumber_images(&mut self, place_of: impl Fn(usize) -> Option<usize>) {
        for (material, images) in &mut self.materials {
            for (channel, image) in images.iter_mut().enumerate().filter(|it| it.1.is_some()) {
                *image = image.and_then(&place_of);
                if image.is_none() {
                    material.do_without(channel);
                }
            }
        }
    }

    /// What its materials make of the alpha of each of so many images. `None` for one whose alpha has no say.
    pub(crate) fn alpha_uses(&self, count: usize) -> Vec<Option<AlphaUse>> {
        let mut uses = vec![None::<AlphaUse>; count];
        for (material, images) in &self.materials {
            for (channel, image) in Channel::ALL.into_iter().zip(images) {
                if let Some((own, image)) = material.alpha_use(channel).zip(*image) {
                    uses[image] = Some(uses[image].map_or(own, |others| others.and(own)));
                }
            }
        }
        uses
    }

    /// Holds back the levels of detail at which its surfaces would cross.
    pub(crate) fn keep_layers_apart(&mut self) {
        let placements = Vec::from_iter(
            self.parts.iter().map(|it| Placement { mesh: it.mesh, transform: it.model_from_mesh }),
        );
        // Nothing shows where one colour crosses itself, or leaves other leaves.
        let is_even = Vec::from_iter(self.parts.iter().map(|part| {
            let material = &self.materials[part.material].0;
            let is_painted = material.textures().next().is_some() || self.meshes[part.mesh].layout.has_extras;
            material.alpha != Alpha::Opaque || !is_painted
        }));
        let may_show = |one: usize, other: usize| {
            self.parts[one].material != self.parts[other].material || !is_even[one] || !is_even[other]
        };
        layers::keep_apart(&mut Vec::from_iter(&mut self.meshes), &placements, may_show);
    }

    /// The same between models, each of which is placed by its number. Within each, it has been done.
    pub(crate) fn keep_models_apart(models: &mut [&mut Self], instances: &[(usize, Affine3A)]) {
        let first_meshes = Vec::from_iter(
            models.iter().scan(0, |next, model| Some(std::mem::replace(next, *next + model.meshes.len()))),
        );
        let (mut placements, mut owners) = (Vec::new(), Vec::new());
        for (owner, &(model, transform)) in instances.iter().enumerate().filter(|_| instances.len() > 1) {
            let parts = models[model].parts.iter().take(MAX_LAYERED_PARTS.saturating_sub(placements.len()));
            placements.extend(parts.map(|it| Placement {
                mesh: first_meshes[model] + it.mesh,
                transform: transform * it.model_from_mesh,
            }));
            owners.resize(placements.len(), owner);
        }
        let mut meshes = Vec::from_iter(models.iter_mut().flat_map(|model| &mut model.meshes));
        layers::keep_apart(&mut meshes, &placements, |one, other| owners[one] != owners[other]);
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

    /// With lights that cast shadows, as a file's do, or that cast none.
    #[must_use]
    pub fn lights_cast_shadows(mut self, casts: bool) -> Self {
        self.lights.iter_mut().for_each(|light| *light = light.casts_shadows(casts));
        self
    }

    /// With a change to the materials of a name, or with `None` to all. A reload makes the change again.
    ///
    /// A material keeps the file's maps, but for those that the change replaces with textures of the world that it is to join.
    /// In a world, the two models share the meshes and textures that they have in common.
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
        for (alpha, texture) in self.alpha_uses(self.textures.len()).into_iter().zip(&mut self.textures) {
            *texture = alpha.into_iter().fold(texture.clone(), Texture::with_mips_for);
        }
        let name = name.map(String::from);
        Ok(self.and_after_reloads(move |model| model.restyled(name.as_deref(), change.clone())))
    }

    /// Notes a change that has been made to it, to be made again when its file is read anew.
    pub(super) fn and_after_reloads(
        mut self,
        change: impl Fn(Self) -> Result<Self> + Send + Sync + 'static,
    ) -> Self {
        Self { origin: self.origin.take().map(|origin| origin.then(change)), ..self }
    }

    /// The names of its material variants, for [`World::set_variant`](crate::World::set_variant).
    pub fn variants(&self) -> &[String] {
        &self.variants
    }

    /// Its nodes that have a name or extras. Each is followed by those under it.
    ///
    /// [`World::move_node`](crate::World::move_node) and [`World::show_node`](crate::World::show_node) change them in an instance.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes.all
    }

    /// The first of its nodes that has this name.
    pub fn node(&self, name: &str) -> Option<&Node> {
        self.nodes.all.iter().find(|node| node.name == name)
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
