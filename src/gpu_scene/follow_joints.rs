//! Moves attachments to their joints.

use glam::Affine3A;

use super::attachments::{Attached, LocalState};
use super::scene::GpuScene;
use crate::Result;
use crate::world::{AttachedPart, Attachment, Joint};

impl GpuScene {
    pub(super) fn tie(&mut self, follower: AttachedPart, joint: Option<Joint>) -> Result<()> {
        let before = self.ties.0.remove(&follower);
        let Some(joint) = joint else {
            return before.map_or(Ok(()), |tie| self.put(follower, tie.own, tie.followed));
        };
        let own = before.map(|tie| tie.own).or_else(|| match follower {
            AttachedPart::Whole(Attachment::Instance(it)) => {
                self.instances.transform(it).map(LocalState::Place)
            }
            AttachedPart::Whole(Attachment::Light(it)) => self.lights.get(it).map(LocalState::Light),
            AttachedPart::Whole(Attachment::Emitter(it)) => {
                self.particles.emitter(it).map(LocalState::Emitter)
            }
            AttachedPart::Actor(it) => self.actors.transform(it).map(LocalState::Place),
        });
        self.ties.0.extend(
            own.map(|own| (follower, Attached { joint, own, followed: Affine3A::IDENTITY, is_stale: true })),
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
            match self.ties.0.get(&AttachedPart::Actor(actor)) {
                Some(&Attached { joint, own: LocalState::Place(own), .. })
                    if self.actors.transform(joint.0).is_some() =>
                {
                    (below, (actor, node)) = (own * within * below, joint)
                }
                _ => return Some(origin * within * below),
            }
        }
    }

    fn put(&mut self, follower: AttachedPart, own: LocalState, joint: Affine3A) -> Result<()> {
        (self.edits, self.revision) =
            (self.edits + 1, self.revision + u64::from(matches!(own, LocalState::Place(_))));
        match (follower, own) {
            (_, LocalState::Place(own)) if !(joint * own).is_finite() => {}
            (AttachedPart::Actor(it), LocalState::Place(own)) => self.actors.carry(it, joint * own),
            (AttachedPart::Whole(Attachment::Instance(it)), LocalState::Place(own)) => {
                self.instances.set_transform(it, &(joint * own))?
            }
            (AttachedPart::Whole(Attachment::Light(it)), LocalState::Light(own))
                if own.transformed(&joint).check().is_ok() =>
            {
                self.lights.set(it, own.transformed(&joint))
            }
            (AttachedPart::Whole(Attachment::Emitter(it)), LocalState::Emitter(own)) => {
                self.particles.set_emitter(
                    it,
                    Some(own.carried(&if joint.is_finite() { joint } else { Affine3A::IDENTITY })),
                )
            }
            _ => {}
        }
        Ok(())
    }
}
