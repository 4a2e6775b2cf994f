//! Instances of models that move. The renderer poses them on its job pool, at the time of the view.

mod deformation;
mod playback;

use std::sync::Arc;

pub use deformation::{DeformRow, Deformation};
use glam::Affine3A;
pub use playback::{Cue, Layer, Playback};
use slotmap::SecondaryMap;

use super::residency::Residency;
use super::{Features, InstanceHandle, LightHandle, MaterialHandle, MeshHandle, Scene};
use crate::Result;
use crate::asset::rig::{Binding, Mount, Rig, Skeleton, Subject};
use crate::asset::{Bounds, Light, Material, MeshLayout};
use crate::jobs::JobPool;

/// About the least work that is worth a job, in nodes.
const NODES_PER_JOB: usize = 1024;

slotmap::new_key_type! {
    pub struct ActorHandle;
}

pub enum ActorChange {
    Add(Box<Actor>),
    Move(Affine3A),
    Play(Vec<Layer>),
    Dress(InstanceHandle, MaterialHandle),
    Remove,
}

/// A part that follows the rig.
pub struct Limb {
    pub handle: InstanceHandle,
    pub mesh: MeshHandle,
    pub material: MaterialHandle,
    pub binding: Binding,
    /// Its place in the model at rest.
    pub rest: Affine3A,
    /// Its transform in the model, and its box before that, unless it is hidden.
    pub placed: Option<(Affine3A, Bounds)>,
}

pub struct Actor {
    pub rig: Arc<Rig>,
    pub limbs: Vec<Limb>,
    transform: Affine3A,
    layers: Vec<Layer>,
    /// Of each limb.
    layouts: Vec<Arc<MeshLayout>>,
    /// Only those that can change, each with its number in the model.
    lights: Vec<(u32, LightHandle, Light)>,
    materials: Vec<(u32, MaterialHandle, Material, Features)>,
    values: Vec<f32>,
    skeleton: Skeleton,
    /// `None` after a change by the game.
    posed_at_s: Option<f64>,
    /// Whether the scene's tables have yet to follow.
    has_moved: bool,
}

impl Actor {
    pub fn new(rig: Arc<Rig>, transform: Affine3A, layers: Vec<Layer>) -> Self {
        let (limbs, layouts, lights, materials, values, skeleton) = Default::default();
        Self {
            rig,
            limbs,
            transform,
            layers,
            layouts,
            lights,
            materials,
            values,
            skeleton,
            posed_at_s: None,
            has_moved: false,
        }
    }

    pub fn add_light(&mut self, number: u32, handle: LightHandle, light: Light) {
        let is_driven = || !self.rig.properties_of(Subject::Light(number)).is_empty();
        if self
            .rig
            .lights
            .get(number as usize)
            .is_some_and(|mount: &Mount| mount.node.is_some() || is_driven())
        {
            self.lights.push((number, handle, light));
        }
    }

    pub fn add_material(&mut self, number: u32, handle: MaterialHandle, material: Material) {
        // It keeps every feature that a clip could turn on, so that it waits for no pipeline in mid-play. But it is
        // glass only while it transmits, since glass casts no shadow.
        let mut stirred = material.clone();
        self.rig.drive_material(number, &mut stirred, &vec![0.5; self.rig.rest.len()]);
        self.materials.push((number, handle, material, Features::of(&stirred) - Features::TRANSMISSION));
    }

    /// With `None`, it is at rest. `scratch` is only for its memory.
    fn pose(&mut self, time_s: Option<f64>, scratch: &mut Vec<f32>) {
        Layer::evaluate(
            if time_s.is_some() { &self.layers } else { &[] },
            &self.rig,
            time_s.unwrap_or(0.0),
            scratch,
        );
        if self.posed_at_s.replace(time_s.unwrap_or(f64::MIN)).is_some() && *scratch == self.values {
            return;
        }
        std::mem::swap(&mut self.values, scratch);
        self.rig.solve(&self.values, &mut self.skeleton);
        for (limb, layout) in self.limbs.iter_mut().zip(&self.layouts) {
            let placed = self.rig.place(&limb.binding, layout, &self.values, &self.skeleton);
            limb.placed = placed.filter(|it| (self.transform * it.0).is_finite());
        }
        self.has_moved = true;
    }
}

#[derive(Default)]
pub struct Actors {
    /// The view's clock.
    pub time_s: f64,
    all: SecondaryMap<ActorHandle, Box<Actor>>,
}

impl Actors {
    pub(super) fn apply(&mut self, handle: ActorHandle, change: ActorChange, residency: &Residency) {
        match (change, self.all.get_mut(handle)) {
            (ActorChange::Add(mut actor), _) => {
                actor.layouts =
                    actor.limbs.iter().map(|limb| residency.mesh(limb.mesh).layout.clone()).collect();
                self.all.insert(handle, actor);
            }
            (ActorChange::Move(transform), Some(actor)) => {
                (actor.transform, actor.posed_at_s) = (transform, None)
            }
            (ActorChange::Play(layers), Some(actor)) => (actor.layers, actor.posed_at_s) = (layers, None),
            (ActorChange::Dress(part, material), Some(actor)) => actor
                .limbs
                .iter_mut()
                .filter(|limb| limb.handle == part)
                .for_each(|limb| limb.material = material),
            _ => _ = self.all.remove(handle),
        }
    }

    pub(super) fn transform(&self, handle: ActorHandle) -> Option<Affine3A> {
        self.all.get(handle).map(|actor| actor.transform)
    }

    /// Its place in the world, and that of one of its nodes in it.
    pub(super) fn find(&self, handle: ActorHandle, node: Option<u32>) -> Option<[Affine3A; 2]> {
        let actor = self.all.get(handle)?;
        Some([actor.transform, actor.skeleton.find(&Mount { node, offset: Affine3A::IDENTITY }).0])
    }

    /// Moves one that has been posed already.
    pub(super) fn carry(&mut self, handle: ActorHandle, transform: Affine3A) {
        self.all.get_mut(handle).into_iter().for_each(|it| (it.transform, it.has_moved) = (transform, true));
    }

    /// Brings every actor to the time, or unless it `plays` to rest.
    pub fn pose(&mut self, pool: &JobPool, plays: bool) {
        puffin::profile_function!();
        let time_s = plays.then_some(self.time_s);
        let is_due = |actor: &&mut Box<Actor>| {
            actor.posed_at_s.is_none_or(|then| then != time_s.unwrap_or(f64::MIN) && !actor.layers.is_empty())
        };
        let mut due = Vec::from_iter(self.all.values_mut().filter(is_due));
        let pose = |actors: &mut [&mut Box<Actor>]| {
            let mut scratch = Vec::new();
            actors.iter_mut().for_each(|actor| actor.pose(time_s, &mut scratch));
        };
        match due.iter().map(|actor| actor.rig.nodes.len()).sum::<usize>() / NODES_PER_JOB {
            ..2 => pose(&mut due),
            jobs => {
                let shares = due.len().div_ceil(jobs);
                pool.scope(|scope| {
                    due.chunks_mut(shares).for_each(|share| _ = scope.spawn("pose", move || pose(share)))
                })
            }
        }
    }
}

impl Scene {
    /// Moves the instances, lights and materials of the actors that have been posed. A limb that fails stops no other.
    pub(super) fn follow_actors(&mut self) -> Result<()> {
        let (mut is_another_kind, mut outcome) = (false, Ok(()));
        for actor in self.actors.all.values_mut().filter(|actor| actor.has_moved) {
            actor.has_moved = false;
            let Actor { rig, values, skeleton, .. } = &**actor;
            self.revision += u64::from(!actor.limbs.is_empty());
            self.edits += 1;
            for (limb, layout) in actor.limbs.iter().zip(&actor.layouts) {
                let look = || self.residency.mesh(limb.mesh).batch_row(self.materials.get(limb.material).row);
                match &limb.placed {
                    Some((transform, bounds)) => {
                        let place =
                            (&(actor.transform * *transform), layout.motion.as_ref().map(|_| *bounds));
                        let fades = self.materials.get(limb.material).look.changes_shadows();
                        let pair = (limb.mesh, limb.material);
                        outcome = outcome.and(self.instances.place(limb.handle, pair, place, fades, look));
                    }
                    None => self.instances.remove(limb.handle),
                }
            }
            for &(number, handle, mut light) in &actor.lights {
                let (own, is_visible) = skeleton.find(&rig.lights[number as usize]);
                rig.drive(Subject::Light(number), &mut light, values);
                match light.placed(&(actor.transform * own)) {
                    light if is_visible && light.check().is_ok() => self.lights.set(handle, light),
                    _ => self.lights.remove(handle),
                }
            }
            for (number, handle, material, kept) in &actor.materials {
                let mut material = material.clone();
                rig.drive_material(*number, &mut material, values);
                if material.check().is_ok() {
                    is_another_kind |= self.materials.set(*handle, material, *kept);
                }
            }
        }
        self.follow_material(is_another_kind);
        outcome
    }
}
