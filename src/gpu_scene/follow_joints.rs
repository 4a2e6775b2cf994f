//! Moves attachments to their joints.

use glam::Affine3A;

use super::attachments::{Attached, LocalState};
use super::scene::GpuScene;
use crate::Result;
use crate::world::{AttachedPart, Attachment, Joint};

impl GpuScene {
    pub(super) fn attached(&mut self, attached_part: AttachedPart, joint: Option<Joint>) -> Result<()> {
        let before = self.attachments.0.remove(&attached_part);
        let Some(joint) = joint else {
            return before
                .map_or(Ok(()), |attached| self.put(attached_part, attached.own, attached.followed));
        };
        let own = before.map(|attached| attached.own).or_else(|| match attached_part {
            AttachedPart::Whole(Attachment::Instance(it)) => {
                self.instances.transform(it).map(LocalState::Place)
            }
            AttachedPart::Whole(Attachment::Light(it)) => self.lights.get(it).map(LocalState::Light),
            AttachedPart::Whole(Attachment::Emitter(it)) => {
                self.particles.emitter(it).map(LocalState::Emitter)
            }
            AttachedPart::Animated(it) => self.animation.transform(it).map(LocalState::Place),
        });
        self.attachments.0.extend(own.map(|own| {
            (attached_part, Attached { joint, own, followed: Affine3A::IDENTITY, is_stale: true })
        }));
        Ok(())
    }

    pub(super) fn follow_joints(&mut self) -> Result<()> {
        let places = Vec::from_iter(
            self.attachments
                .0
                .iter()
                .map(|(attached_part, attached)| (*attached_part, self.place_of(attached.joint))),
        );
        for (attached_part, place) in places {
            match place.zip(self.attachments.0.get_mut(&attached_part)) {
                Some((place, attached)) if attached.is_stale || attached.followed != place => {
                    let own = attached.own;
                    (attached.followed, attached.is_stale) = (place, false);
                    self.put(attached_part, own, place)?;
                }
                Some(_) => {}
                None => self.attached(attached_part, None)?,
            }
        }
        Ok(())
    }

    /// `None` once its animated instance is gone.
    fn place_of(&self, (mut animated, mut node): Joint) -> Option<Affine3A> {
        let mut below = Affine3A::IDENTITY;
        loop {
            let [origin, within] = self.animation.find(animated, node)?;
            match self.attachments.0.get(&AttachedPart::Animated(animated)) {
                Some(&Attached { joint, own: LocalState::Place(own), .. })
                    if self.animation.transform(joint.0).is_some() =>
                {
                    (below, (animated, node)) = (own * within * below, joint)
                }
                _ => return Some(origin * within * below),
            }
        }
    }

    fn put(&mut self, attached_part: AttachedPart, own: LocalState, joint: Affine3A) -> Result<()> {
        self.note_light(true);
        self.revision += u64::from(matches!(own, LocalState::Place(_)));
        match (attached_part, own) {
            (_, LocalState::Place(own)) if !(joint * own).is_finite() => {}
            (AttachedPart::Animated(it), LocalState::Place(own)) => self.animation.carry(it, joint * own),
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
