//! What is attached to which joint.

use glam::Affine3A;
use rustc_hash::FxHashMap;

use crate::asset::Light;
use crate::world::{AnimatedChange, AttachedPart, Change, Emitter, Joint};

/// A follower as the game has set it, relative to its joint.
#[derive(Clone, Copy)]
pub(super) enum LocalState {
    Place(Affine3A),
    Light(Light),
    Emitter(Emitter),
}

pub(super) struct Attached {
    pub(super) joint: Joint,
    pub(super) own: LocalState,
    /// Where the joint was when the follower was last put there, and whether the game has set it since.
    pub(super) followed: Affine3A,
    pub(super) is_stale: bool,
}

/// The renderer's copy.
#[derive(Default)]
pub struct Attachments(pub(super) FxHashMap<AttachedPart, Attached>);

impl Attachments {
    /// Says whether it has taken the change for itself.
    #[inline]
    pub(super) fn intercept(&mut self, change: &Change) -> bool {
        let (attached_part, own) = match change {
            _ if self.0.is_empty() => return false,
            Change::Move(it, place) => (AttachedPart::Whole((*it).into()), Some(LocalState::Place(*place))),
            Change::RemoveInstance(it) => (AttachedPart::Whole((*it).into()), None),
            Change::SetLight(it, light) => {
                (AttachedPart::Whole((*it).into()), Some(LocalState::Light(**light)))
            }
            Change::RemoveLight(it) => (AttachedPart::Whole((*it).into()), None),
            Change::Emitter(it, emitter) => {
                (AttachedPart::Whole((*it).into()), emitter.as_deref().copied().map(LocalState::Emitter))
            }
            Change::Animated(it, AnimatedChange::Move(place)) => {
                (AttachedPart::Animated(*it), Some(LocalState::Place(*place)))
            }
            Change::Animated(it, AnimatedChange::Remove) => (AttachedPart::Animated(*it), None),
            _ => return false,
        };
        match own {
            Some(own) => self
                .0
                .get_mut(&attached_part)
                .map(|attached| (attached.own, attached.is_stale) = (own, true))
                .is_some(),
            None => {
                self.0.remove(&attached_part);
                false
            }
        }
    }
}
