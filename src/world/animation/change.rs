//! What the renderer is told of an animated instance.

use std::sync::Arc;

use glam::Affine3A;

use super::goal::Goal;
use super::playback::ClipLayer;
use crate::asset::rig::{Binding, PropertyOwner, Rig};
use crate::asset::{Bounds, Light, Material};
use crate::world::handles::{InstanceHandle, LightHandle, MaterialHandle, MeshHandle};

pub enum AnimatedChange {
    Add(Box<AnimatedDesc>),
    Move(Affine3A),
    Play(Vec<ClipLayer>),
    Goals(Vec<Goal>),
    SetMaterialOf(InstanceHandle, MaterialHandle),
    Remove,
}

/// A part that follows the rig.
pub struct AnimatedPart {
    pub handle: InstanceHandle,
    pub mesh: MeshHandle,
    pub material: MaterialHandle,
    pub binding: Binding,
    /// Its place in the model at rest.
    pub rest: Affine3A,
    /// Its transform in the model, and its box before that, unless it is hidden.
    pub placed: Option<(Affine3A, Bounds)>,
}

/// An instance that the renderer is to pose.
pub struct AnimatedDesc {
    pub rig: Arc<Rig>,
    pub parts: Vec<AnimatedPart>,
    pub transform: Affine3A,
    pub layers: Vec<ClipLayer>,
    pub goals: Vec<Goal>,
    /// Only those that can change, each with its number in the model.
    pub lights: Vec<(u32, LightHandle, Light)>,
    pub materials: Vec<(u32, MaterialHandle, Material)>,
}

impl AnimatedDesc {
    pub fn new(rig: Arc<Rig>, transform: Affine3A, layers: Vec<ClipLayer>, goals: Vec<Goal>) -> Self {
        Self { rig, transform, layers, goals, parts: Vec::new(), lights: Vec::new(), materials: Vec::new() }
    }

    pub fn add_light(&mut self, number: u32, handle: LightHandle, light: Light) {
        let is_driven = || !self.rig.properties_of(PropertyOwner::Light(number)).is_empty();
        if self.rig.lights.get(number as usize).is_some_and(|socket| socket.node.is_some() || is_driven()) {
            self.lights.push((number, handle, light));
        }
    }

    pub fn add_material(&mut self, number: u32, handle: MaterialHandle, material: Material) {
        self.materials.push((number, handle, material));
    }
}
