//! What a world holds for one figure.

use glam::Affine3A;

use super::figure::{Figure, Motion};
use crate::asset::Light;
use crate::world::{Attachment, Emitter, EmitterHandle, InstanceHandle, LightHandle, World};
use crate::{Error, Result};

pub struct ProxyState {
    /// What the world has been told, but for what it carries.
    pub shown: Figure,
    pub instance: Option<InstanceHandle>,
    lights: Vec<Held<Light>>,
    emitters: Vec<Held<Emitter>>,
}

struct Held<T: Carried> {
    handle: T::Handle,
    joint: Option<String>,
    value: T,
}

trait Carried: Copy + PartialEq {
    type Handle: Copy + Into<Attachment>;
    const CARRY: fn(Self, &Affine3A) -> Self;
    const ADD: fn(&mut World, Self) -> Result<Self::Handle>;
    const SET: fn(&mut World, Self::Handle, Self) -> Result<()>;
    const REMOVE: fn(&mut World, Self::Handle) -> Result<()>;
}

impl Carried for Light {
    type Handle = LightHandle;
    const CARRY: fn(Self, &Affine3A) -> Self = Self::transformed;
    const ADD: fn(&mut World, Self) -> Result<LightHandle> = World::add_light;
    const SET: fn(&mut World, LightHandle, Self) -> Result<()> = World::set_light;
    const REMOVE: fn(&mut World, LightHandle) -> Result<()> = World::remove_light;
}

impl Carried for Emitter {
    type Handle = EmitterHandle;
    const CARRY: fn(Self, &Affine3A) -> Self = Self::carried;
    const ADD: fn(&mut World, Self) -> Result<EmitterHandle> = World::add_emitter;
    const SET: fn(&mut World, EmitterHandle, Self) -> Result<()> = World::set_emitter;
    const REMOVE: fn(&mut World, EmitterHandle) -> Result<()> = World::remove_emitter;
}

impl Default for ProxyState {
    fn default() -> Self {
        Self {
            shown: Figure::new(Affine3A::IDENTITY),
            instance: None,
            lights: Vec::new(),
            emitters: Vec::new(),
        }
    }
}

impl ProxyState {
    /// Tells the world only what has changed.
    pub fn show(&mut self, world: &mut World, figure: Figure) -> Result<()> {
        if figure.model != self.shown.model {
            std::mem::take(self).remove(world)?;
            self.instance =
                figure.model.map(|model| world.add_model_instance(model, figure.transform)).transpose()?;
            (self.shown.model, self.shown.transform) = (figure.model, figure.transform);
        }
        if let Some(instance) = self.instance {
            if figure.transform != self.shown.transform {
                world.set_transform(instance, figure.transform)?;
                self.shown.transform = figure.transform;
            }
            world.set_look(instance, figure.look)?;
            if figure.goals != self.shown.goals {
                world.set_goals(instance, figure.goals.clone())?;
            }
            match &figure.motion {
                motion if *motion == self.shown.motion => {}
                Motion::Rest => world.stop(instance)?,
                Motion::Clip(playback) => world.play(instance, playback.clone())?,
                Motion::Animator(animator) => world.animate(instance, animator.clone())?,
                Motion::Pose(pose) => world.set_pose(instance, pose.clone())?,
            }
        }
        self.shown = figure;
        let owner = (self.instance, &self.shown.transform);
        carry(world, owner, &mut self.lights, &self.shown.lights)?;
        carry(world, owner, &mut self.emitters, &self.shown.emitters)
    }

    pub fn remove(mut self, world: &mut World) -> Result<()> {
        let owner = (self.instance, &Affine3A::IDENTITY);
        carry(world, owner, &mut self.lights, &[])?;
        carry(world, owner, &mut self.emitters, &[])?;
        self.instance.map_or(Ok(()), |instance| world.remove_instance(instance))
    }
}

fn carry<T: Carried>(
    world: &mut World,
    (instance, transform): (Option<InstanceHandle>, &Affine3A),
    held: &mut Vec<Held<T>>,
    wanted: &[(Option<String>, T)],
) -> Result<()> {
    let kept = held.iter().zip(wanted).take_while(|(held, wanted)| held.joint == wanted.0).count();
    held.drain(kept..).try_for_each(|it| T::REMOVE(world, it.handle))?;
    for (index, (joint, value)) in wanted.iter().enumerate() {
        let value = if joint.is_some() { *value } else { T::CARRY(*value, transform) };
        match held.get_mut(index) {
            Some(held) if held.value == value => {}
            Some(held) => T::SET(world, held.handle, value).map(|()| held.value = value)?,
            None => {
                let handle = T::ADD(world, value)?;
                let no_model = || Error::Invalid("a figure without a model has no joints".into());
                let tied = joint
                    .iter()
                    .try_for_each(|joint| world.attach(handle, instance.ok_or_else(no_model)?, joint));
                tied.inspect_err(|_| _ = T::REMOVE(world, handle))?;
                held.push(Held { handle, joint: joint.clone(), value });
            }
        }
    }
    Ok(())
}
