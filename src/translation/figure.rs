//! What one unit of a simulation looks like.

use glam::{Affine3A, FloatExt};

use crate::asset::rig::Pose;
use crate::asset::{Light, setters};
use crate::world::animation::{Animator, Goal};
use crate::world::{Emitter, Look, ModelHandle, Playback};

#[derive(Clone, PartialEq)]
pub(super) enum Motion {
    Rest,
    Clip(Playback),
    Pose(Pose),
    Animator(Animator),
}

/// What one unit of a simulation looks like in one tick: a model, and the lights and effects that it carries.
#[derive(Clone)]
#[must_use]
#[doc(alias("proxy"))]
pub struct Figure {
    pub(super) transform: Affine3A,
    pub(super) model: Option<ModelHandle>,
    pub(super) look: Look,
    pub(super) motion: Motion,
    pub(super) goals: Vec<Goal>,
    /// Each with its joint.
    pub(super) lights: Vec<(Option<String>, Light)>,
    pub(super) emitters: Vec<(Option<String>, Emitter)>,
    teleported: bool,
}

impl Figure {
    /// One at a place, with nothing to see yet.
    pub fn new(transform: Affine3A) -> Self {
        let (model, look, goals, lights, emitters, teleported) = Default::default();
        Self { transform, model, look, motion: Motion::Rest, goals, lights, emitters, teleported }
    }

    setters! {
        /// With this look.
        look: Look,
        /// With these goals for inverse kinematics.
        goals: Vec<Goal>,
        /// Whether it jumped here since the last tick, so that it is shown nowhere in between.
        teleported: bool
    }

    /// With a model.
    pub fn model(self, model: ModelHandle) -> Self {
        Self { model: Some(model), ..self }
    }

    /// Playing a clip. That goes on for as long as later ticks give the same playback.
    pub fn playing(self, playback: Playback) -> Self {
        Self { motion: Motion::Clip(playback), ..self }
    }

    /// Posed by a state machine, which runs on between ticks.
    pub fn animated(self, animator: Animator) -> Self {
        Self { motion: Motion::Animator(animator), ..self }
    }

    /// In a pose of the game's own.
    pub fn posed(self, pose: Pose) -> Self {
        Self { motion: Motion::Pose(pose), ..self }
    }

    /// With one more light, whose place counts from a joint or else from the figure.
    pub fn light(mut self, joint: Option<&str>, light: Light) -> Self {
        self.lights.push((joint.map(String::from), light));
        self
    }

    /// The same for an emitter. Its particles vanish with it, so a unit should outlive [the end](Emitter::during_s) of its effects.
    pub fn emitter(mut self, joint: Option<&str>, emitter: Emitter) -> Self {
        self.emitters.push((joint.map(String::from), emitter));
        self
    }

    /// Its place, its pose, its tint, its values, its opacity and its lights' intensities move a fraction of the way to the next tick's.
    pub(super) fn toward(mut self, next: &Self, fraction: f32) -> Self {
        if !next.teleported && next.transform != self.transform {
            let [from, to] = [self.transform, next.transform].map(|it| it.to_scale_rotation_translation());
            let between = Affine3A::from_scale_rotation_translation(
                from.0.lerp(to.0, fraction),
                from.1.slerp(to.1, fraction),
                from.2.lerp(to.2, fraction),
            );
            // A scale of 0 has no rotation.
            self.transform = if between.is_finite() { between } else { self.transform };
        }
        if next.look != self.look {
            self.look.tint = self
                .look
                .tint
                .lerp(next.look.tint, fraction)
                .clamp(glam::Vec3::ZERO, self.look.tint.max(next.look.tint));
            self.look.values = [0, 1].map(|it| self.look.values[it].lerp(next.look.values[it], fraction));
            self.look.opacity = self.look.opacity.lerp(next.look.opacity, fraction).clamp(0.0, 1.0);
        }
        if let (Motion::Pose(own), Motion::Pose(next)) = (&mut self.motion, &next.motion) {
            own.move_toward(next, fraction);
        }
        for ((_, own), (_, next)) in self.lights.iter_mut().zip(&next.lights) {
            own.intensity += (next.intensity - own.intensity) * fraction;
        }
        self
    }
}
