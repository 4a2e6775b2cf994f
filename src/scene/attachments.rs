//! Things that follow a joint. The renderer moves them once it has posed the joint, so they never lag behind it.

use glam::Affine3A;
use rustc_hash::FxHashMap;

use super::actors::{ActorChange, ActorHandle};
use super::changes::Change;
use super::world::Instance;
use super::{Emitter, EmitterHandle, InstanceHandle, LightHandle, Scene, World};
use crate::Result;
use crate::asset::Light;
use crate::error::require;
use crate::files::names::numbered;

/// Something that can follow a joint. Its handle converts to this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Attachment {
    /// An instance of a mesh or a model.
    Instance(InstanceHandle),
    /// A light.
    Light(LightHandle),
    /// An emitter.
    Emitter(EmitterHandle),
}

macro_rules! conversions {
    ($($kind:ident($handle:ty)),+) => {$(
        impl From<$handle> for Attachment {
            fn from(handle: $handle) -> Self {
                Self::$kind(handle)
            }
        }
    )+};
}
conversions!(Instance(InstanceHandle), Light(LightHandle), Emitter(EmitterHandle));

/// An attachment, or a part of one that is a model.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Follower {
    Whole(Attachment),
    Actor(ActorHandle),
}

/// Without a node, it is the actor's origin.
pub type Joint = (ActorHandle, Option<u32>);

impl World {
    /// Makes something follow a joint of a model's instance, as a sword or a torch does a hand. Its own place then counts from the joint.
    ///
    /// A joint is any node that a [`Pose`](crate::Pose) has: one that a clip or a skin moves, or a named, empty leaf in such a model.
    /// If the instance is removed, what followed it stays where it was.
    pub fn attach(
        &mut self,
        child: impl Into<Attachment>,
        parent: InstanceHandle,
        joint: &str,
    ) -> Result<()> {
        let child = child.into();
        let names = self.model_instance(parent)?.1.rig.nodes.iter().map(|node| node.name.as_str());
        require!(
            names.clone().any(|name| name == joint),
            "there is no joint '{joint}'; the model has {}",
            numbered(names)
        );
        let above = |it: &Attachment| self.attached.get(it).map(|tie| tie.0.into());
        require!(
            std::iter::successors(Some(parent.into()), above).all(|it| it != child),
            "an instance cannot follow itself, or anything that follows it"
        );
        self.send_tie(child, Some((parent, joint)))?;
        self.attached.insert(child, (parent, joint.into()));
        Ok(())
    }

    /// Lets go of something. It stays where it was until it is next placed.
    pub fn detach(&mut self, child: impl Into<Attachment>) -> Result<()> {
        let child = child.into();
        self.attached.remove(&child);
        self.send_tie(child, None)
    }

    /// For an instance whose parts have been made anew.
    pub(super) fn tie_again(&mut self, instance: InstanceHandle) -> Result<()> {
        let ties =
            self.attached.iter().filter(|(child, tie)| **child == instance.into() || tie.0 == instance);
        let ties = Vec::from_iter(ties.map(|(child, tie)| (*child, tie.clone())));
        ties.into_iter().try_for_each(|(child, (parent, joint))| self.send_tie(child, Some((parent, &joint))))
    }

    fn send_tie(&mut self, child: Attachment, to: Option<(InstanceHandle, &str)>) -> Result<()> {
        let mut joint = None;
        if let Some((parent, name)) = to {
            let (placed, prototype) = self.model_instance(parent)?;
            let node = prototype.rig.nodes.iter().position(|node| node.name == name);
            joint = placed.actor.map(|actor| (actor, node.map(|node| node as u32)));
        }
        let whole = vec![Follower::Whole(child)];
        let followers = match child {
            Attachment::Light(light) => self.lights.get(light).map(|()| whole)?,
            Attachment::Emitter(emitter) => self.emitters.get(emitter).map(|_| whole)?,
            Attachment::Instance(instance) if matches!(self.instances.get(instance)?, Instance::Mesh(..)) => {
                whole
            }
            Attachment::Instance(instance) => {
                let (placed, prototype) = self.model_instance(instance)?;
                let still =
                    placed.parts.iter().filter(|part| !prototype.moves(part.1)).map(|part| part.0.into());
                let parts = still.chain(placed.lights.iter().map(|&light| light.into())).map(Follower::Whole);
                parts.chain(placed.actor.map(Follower::Actor)).collect()
            }
        };
        self.changes.extend(followers.into_iter().map(|follower| Change::Tie(follower, joint)));
        Ok(())
    }
}

/// A follower as the game has set it, relative to its joint.
#[derive(Clone, Copy)]
enum Own {
    Place(Affine3A),
    Light(Light),
    Emitter(Emitter),
}

struct Tie {
    joint: Joint,
    own: Own,
    /// Where the joint was when the follower was last put there, and whether the game has set it since.
    followed: Affine3A,
    is_stale: bool,
}

/// The renderer's copy.
#[derive(Default)]
pub struct Ties(FxHashMap<Follower, Tie>);

impl Ties {
    /// Says whether it has taken the change for itself.
    #[inline]
    pub(super) fn intercept(&mut self, change: &Change) -> bool {
        let (follower, own) = match change {
            _ if self.0.is_empty() => return false,
            Change::Move(it, place) => (Follower::Whole((*it).into()), Some(Own::Place(*place))),
            Change::RemoveInstance(it) => (Follower::Whole((*it).into()), None),
            Change::SetLight(it, light) => (Follower::Whole((*it).into()), Some(Own::Light(**light))),
            Change::RemoveLight(it) => (Follower::Whole((*it).into()), None),
            Change::Emitter(it, emitter) => {
                (Follower::Whole((*it).into()), emitter.as_deref().copied().map(Own::Emitter))
            }
            Change::Actor(it, ActorChange::Move(place)) => (Follower::Actor(*it), Some(Own::Place(*place))),
            Change::Actor(it, ActorChange::Remove) => (Follower::Actor(*it), None),
            _ => return false,
        };
        match own {
            Some(own) => self.0.get_mut(&follower).map(|tie| (tie.own, tie.is_stale) = (own, true)).is_some(),
            None => {
                self.0.remove(&follower);
                false
            }
        }
    }
}

impl Scene {
    pub(super) fn tie(&mut self, follower: Follower, joint: Option<Joint>) -> Result<()> {
        let before = self.ties.0.remove(&follower);
        let Some(joint) = joint else {
            return before.map_or(Ok(()), |tie| self.put(follower, tie.own, tie.followed));
        };
        let own = before.map(|tie| tie.own).or_else(|| match follower {
            Follower::Whole(Attachment::Instance(it)) => self.instances.transform(it).map(Own::Place),
            Follower::Whole(Attachment::Light(it)) => self.lights.get(it).map(Own::Light),
            Follower::Whole(Attachment::Emitter(it)) => self.particles.emitter(it).map(Own::Emitter),
            Follower::Actor(it) => self.actors.transform(it).map(Own::Place),
        });
        self.ties.0.extend(
            own.map(|own| (follower, Tie { joint, own, followed: Affine3A::IDENTITY, is_stale: true })),
        );
        Ok(())
    }

    pub(super) fn follow_joints(&mut self) -> Result<()> {
        let places =
            Vec::from_iter(self.ties.0.iter().map(|(follower, tie)| (*follower, self.place_of(tie.joint))));
        for (follower, place) in places {
            match place.zip(self.ties.0.get_mut(&follower)) {
                Some((place, tie)) if tie.is_stale || tie.followed != place => {
                    let own = tie.own;
                    (tie.followed, tie.is_stale) = (place, false);
                    self.put(follower, own, place)?;
                }
                Some(_) => {}
                None => self.tie(follower, None)?,
            }
        }
        Ok(())
    }

    /// `None` once its actor is gone.
    fn place_of(&self, (mut actor, mut node): Joint) -> Option<Affine3A> {
        let mut below = Affine3A::IDENTITY;
        loop {
            let [origin, within] = self.actors.find(actor, node)?;
            match self.ties.0.get(&Follower::Actor(actor)) {
                Some(&Tie { joint, own: Own::Place(own), .. })
                    if self.actors.transform(joint.0).is_some() =>
                {
                    (below, (actor, node)) = (own * within * below, joint)
                }
                _ => return Some(origin * within * below),
            }
        }
    }

    fn put(&mut self, follower: Follower, own: Own, joint: Affine3A) -> Result<()> {
        (self.edits, self.revision) =
            (self.edits + 1, self.revision + u64::from(matches!(own, Own::Place(_))));
        match (follower, own) {
            (_, Own::Place(own)) if !(joint * own).is_finite() => {}
            (Follower::Actor(it), Own::Place(own)) => self.actors.carry(it, joint * own),
            (Follower::Whole(Attachment::Instance(it)), Own::Place(own)) => {
                self.instances.set_transform(it, &(joint * own))?
            }
            (Follower::Whole(Attachment::Light(it)), Own::Light(own))
                if own.transformed(&joint).check().is_ok() =>
            {
                self.lights.set(it, own.transformed(&joint))
            }
            (Follower::Whole(Attachment::Emitter(it)), Own::Emitter(own)) => self.particles.set_emitter(
                it,
                Some(own.carried(&if joint.is_finite() { joint } else { Affine3A::IDENTITY })),
            ),
            _ => {}
        }
        Ok(())
    }
}
