//! What a world remembers of models and instances.

use std::sync::{Arc, Weak};

use glam::Affine3A;
use rustc_hash::FxHashMap;

use super::animation::{ClipLayer, Goal};
use super::handles::{AnimatedHandle, InstanceHandle, LightHandle, MaterialHandle, MeshHandle, ModelHandle};
use crate::Result;
use crate::asset::rig::Rig;
use crate::asset::texture::ContentId;
use crate::asset::{Channel, Light, Material, MeshLayout, Part, Role, TextureHandle};
use crate::error::require;

pub enum InstanceRecord {
    Mesh(MeshHandle, MaterialHandle),
    Model(Box<ModelInstance>),
}

pub struct Prototype {
    pub(super) textures: Vec<TextureHandle>,
    pub materials: Vec<MaterialHandle>,
    pub(super) meshes: Vec<MeshHandle>,
    /// What other models know its textures and its meshes by.
    pub(super) ids: (Vec<ContentId>, Vec<MeshId>),
    pub(super) parts: Vec<Part>,
    pub(super) roles: Arc<[Role]>,
    pub rig: Arc<Rig>,
    pub(super) nodes: Arc<crate::asset::Nodes>,
    pub(super) variants: Vec<String>,
    /// The materials that clips change, by their numbers. Each instance gets copies of its own.
    pub(super) driven: Vec<(u32, Material)>,
    pub(super) lights: Vec<Light>,
}

/// What a game has said of a model's instance, which outlives a change of the model.
#[derive(Clone, Default)]
pub struct InstanceSetup {
    pub transform: Affine3A,
    pub(super) variant: Option<String>,
    pub layers: Vec<ClipLayer>,
    pub goals: Vec<Goal>,
    /// By the names of the nodes.
    pub(super) nodes: FxHashMap<String, NodeEdit>,
}

#[derive(Clone, Copy, Default)]
pub struct NodeEdit {
    pub offset: Affine3A,
    pub is_hidden: bool,
}

pub struct ModelInstance {
    pub model: ModelHandle,
    pub staging: InstanceSetup,
    /// If anything in the model can move.
    pub animated: Option<AnimatedHandle>,
    /// Each with the number of its part.
    pub parts: Vec<(InstanceHandle, usize)>,
    pub(super) materials: Vec<MaterialHandle>,
    pub lights: Vec<LightHandle>,
}

impl Prototype {
    /// Those of the default variant, with their transforms at rest.
    pub fn parts(&self) -> impl Iterator<Item = (MeshHandle, MaterialHandle, Affine3A)> {
        let worn = self.parts.iter().filter(|part| part.is_worn(&self.roles, None));
        worn.map(|part| (self.meshes[part.mesh], self.materials[part.material], part.model_from_mesh))
    }

    /// One of its model's materials, as it is in the world.
    pub fn with_textures(&self, material: &(Material, [Option<usize>; Channel::COUNT])) -> Material {
        with_textures(material, &self.textures)
    }

    /// Whether its rig places a part, and not the instance's transform alone.
    pub fn moves(&self, part: usize) -> bool {
        self.parts[part].binding(&self.roles).is_some()
    }

    /// Where a part that no rig places is in the world. `None` if it is hidden.
    pub(super) fn place_part(&self, part: usize, setup: &InstanceSetup) -> Option<Affine3A> {
        let (place, shows) = self.place_node(self.nodes.of_parts.get(part), setup);
        shows.then(|| place * self.parts[part].model_from_mesh)
    }

    /// One that is hidden is dark.
    pub(super) fn place_light(&self, light: usize, setup: &InstanceSetup) -> Light {
        let (place, shows) = self.place_node(self.nodes.of_lights.get(light), setup);
        let light = self.lights[light].transformed(&place);
        Light { intensity: light.intensity * f32::from(shows), ..light }
    }

    /// What takes all that a node holds from its rest in the model to the world, and whether that shows.
    fn place_node(&self, node: Option<&Option<usize>>, setup: &InstanceSetup) -> (Affine3A, bool) {
        let lineage = self.nodes.lineage(node.copied().flatten().filter(|_| !setup.nodes.is_empty()));
        let (mut shift, mut shows) = (None::<Affine3A>, true);
        for (node, edit) in lineage.filter_map(|node| Some((node, setup.nodes.get(&node.name)?))) {
            let own = (edit.offset != Affine3A::IDENTITY)
                .then(|| node.transform * edit.offset * node.transform.inverse());
            (shift, shows) =
                (own.map(|own| own * shift.unwrap_or_default()).or(shift), shows && !edit.is_hidden);
        }
        (shift.map_or(setup.transform, |shift| setup.transform * shift), shows)
    }

    /// Checks every part and light first, so that a model is placed whole or not at all.
    pub(super) fn check(&self, transform: &Affine3A) -> Result<()> {
        check_transform(transform)?;
        self.parts.iter().try_for_each(|part| check_transform(&(*transform * part.model_from_mesh)))?;
        self.lights.iter().try_for_each(|light| light.transformed(transform).check())
    }
}

pub(super) fn with_textures(
    (material, wanted): &(Material, [Option<usize>; Channel::COUNT]),
    textures: &[TextureHandle],
) -> Material {
    let mut material = material.clone();
    for (map, texture) in material.maps.iter_mut().zip(*wanted) {
        map.iter_mut().zip(texture).for_each(|(map, texture)| map.texture = textures[texture]);
    }
    material
}

pub(super) fn check_transform(transform: &Affine3A) -> Result<()> {
    require!(transform.is_finite(), "an instance's transform is not finite");
    Ok(())
}

/// The clones of one mesh have the same. It keeps their layout's address from being given out again.
#[derive(Clone)]
pub struct MeshId(pub(super) Weak<MeshLayout>);

/// Each with the number of its users.
#[derive(Default)]
pub struct SharedAssets {
    pub(super) meshes: FxHashMap<usize, (MeshHandle, usize)>,
    pub(super) textures: FxHashMap<ContentId, (TextureHandle, usize)>,
}
