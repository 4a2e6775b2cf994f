//! A joint's travel over the ground, which a game applies to the whole character.

use glam::{Affine3A, Quat, Vec3, Vec4};

use crate::asset::rig::{Clip, NODE_SLOTS, ROTATION, Rig, TRANSLATION};

/// A move along the ground with a turn about the vertical, in a form that can be blended.
#[derive(Clone, Copy, Default)]
pub struct Travel(Vec4);

impl Travel {
    pub fn transform(self) -> Affine3A {
        Affine3A::from_rotation_translation(Quat::from_rotation_y(self.0.w), self.0.truncate())
    }

    pub fn then(self, next: Self) -> Self {
        Self(self.0 + (Quat::from_rotation_y(self.0.w) * next.0.truncate()).extend(next.0.w))
    }

    pub fn toward(self, other: Self, fraction: f32) -> Self {
        Self(self.0.lerp(other.0, fraction))
    }

    /// From one place to another, as seen from the first.
    fn between(from: Self, to: Self) -> Self {
        let (step, pi) = (to.0 - from.0, std::f32::consts::PI);
        Self(
            (Quat::from_rotation_y(-from.0.w) * step.truncate())
                .extend((step.w + pi).rem_euclid(2.0 * pi) - pi),
        )
    }
}

pub struct RootMotion {
    node: usize,
    turns: bool,
    /// What is above the joint is taken to be at rest.
    model_from_parent: Affine3A,
    /// Of each of the rig's clips, the joint's tracks alone.
    clips: Vec<Clip>,
}

impl RootMotion {
    pub fn new(rig: &Rig, node: usize, turns: bool) -> Self {
        let clips =
            rig.clips.iter().map(|clip| clip.within((node * NODE_SLOTS) as u32, NODE_SLOTS as u32)).collect();
        Self { node, turns, model_from_parent: rig.model_from_parent(&rig.rest, node), clips }
    }

    /// From one phase of a clip to a later one. A phase counts its rounds.
    pub fn travel(&self, rig: &Rig, clip: usize, [from, to]: [f64; 2], loops: bool) -> Travel {
        let at = |fraction: f64| {
            let (clip, mut slots) = (&self.clips[clip], [0.0; NODE_SLOTS]);
            slots.copy_from_slice(&rig.rest[self.node * NODE_SLOTS..][..NODE_SLOTS]);
            clip.sample(&rig.keys, fraction as f32 * clip.duration_s, &mut slots);
            self.place(rig, &slots)
        };
        let rounds = if loops { from.floor() as i64..=to.floor() as i64 } else { 0..=0 };
        let parts = rounds.map(|round| [from, to].map(|phase| (phase - round as f64).clamp(0.0, 1.0)));
        parts.fold(Travel::default(), |all, [start, end]| all.then(Travel::between(at(start), at(end))))
    }

    /// Takes it out of a pose.
    pub fn pin(&self, rig: &Rig, values: &mut [f32]) {
        let slots = &mut values[self.node * NODE_SLOTS..];
        let back = self.model_from_parent.inverse()
            * self.place(rig, slots).transform().inverse()
            * self.model_from_parent;
        if back.is_finite() {
            back.transform_point3(Vec3::from_slice(&slots[TRANSLATION..]))
                .write_to_slice(&mut slots[TRANSLATION..]);
            (back.to_scale_rotation_translation().1 * Quat::from_slice(&slots[ROTATION..]))
                .normalize()
                .write_to_slice(&mut slots[ROTATION..]);
        }
    }

    /// Where a model at rest would have to stand for its joint to be over the same spot, and to face the same way.
    fn place(&self, rig: &Rig, slots: &[f32]) -> Travel {
        let (space, (_, rest_rotation, rest)) = (self.model_from_parent, rig.local(&rig.rest, self.node));
        let turn = Quat::from_slice(&slots[ROTATION..]) * rest_rotation.inverse();
        let ahead = space.transform_vector3(turn * space.inverse().transform_vector3(Vec3::Z));
        let radians = if self.turns && ahead.is_finite() { ahead.x.atan2(ahead.z) } else { 0.0 };
        let now = space.transform_point3(Vec3::from_slice(&slots[TRANSLATION..]));
        Travel(
            (now - Quat::from_rotation_y(radians) * space.transform_point3(rest)).with_y(0.0).extend(radians),
        )
    }
}
