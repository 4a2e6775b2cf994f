//! Playing clips, and setting poses.

use std::sync::Arc;

use super::ActorChange;
use crate::asset::rig::Rig;
use crate::asset::{Pose, setters};
use crate::error::require;
use crate::files::names::numbered;
use crate::scene::changes::Change;
use crate::scene::{InstanceHandle, World};
use crate::{Error, Result};

/// The most that can be fading into each other. One more cuts the oldest short.
const MAX_LAYERS: usize = 8;

/// A clip, and how it is played. It runs on the clock of [`View::time_s`](crate::View::time_s), so it needs no ticks.
#[derive(Clone, Debug, PartialEq)]
pub struct Playback {
    clip: Choice,
    start_s: f64,
    offset_s: f32,
    speed: f32,
    loops: bool,
    fade_s: f32,
}

#[derive(Clone, Debug, PartialEq)]
enum Choice {
    Number(usize),
    Name(String),
}

impl Playback {
    /// The clip with this number, in a loop from time 0.
    pub fn clip(number: usize) -> Self {
        Self {
            clip: Choice::Number(number),
            start_s: 0.0,
            offset_s: 0.0,
            speed: 1.0,
            loops: true,
            fade_s: 0.0,
        }
    }

    /// The first clip with this name, in a loop from time 0.
    pub fn named(name: impl Into<String>) -> Self {
        Self { clip: Choice::Name(name.into()), ..Self::clip(0) }
    }

    setters! {
        /// Starting, and starting to fade in, at this time on the view's clock.
        start_s: f64,
        /// Starting this far into the clip.
        offset_s: f32,
        /// At this multiple of its own speed.
        speed: f32,
        /// Whether it starts again, or holds its last pose.
        loops: bool,
        /// Taking this long to fade in over what was playing.
        fade_s: f32
    }

    pub(crate) fn find(&self, rig: &Rig) -> Result<usize> {
        let (found, wanted) = match &self.clip {
            Choice::Number(number) => {
                (Some(*number).filter(|&number| number < rig.clips.len()), number.to_string())
            }
            Choice::Name(name) => (rig.clips.iter().position(|clip| clip.name == *name), format!("'{name}'")),
        };
        let names = || numbered(rig.clips.iter().map(|clip| clip.name.as_str()));
        found.ok_or_else(|| Error::Invalid(format!("there is no clip {wanted}; the model has {}", names())))
    }
}

#[derive(Clone)]
pub enum Layer {
    Clip(usize, Playback),
    Pose(Arc<Pose>),
}

impl Layer {
    /// Finds its clip again in a rig that may be new, and says whether it is of any use there.
    pub fn adapt(&mut self, rig: &Rig) -> bool {
        match self {
            Self::Clip(number, playback) => playback.find(rig).map(|found| *number = found).is_ok(),
            Self::Pose(pose) => pose.suits(rig),
        }
    }

    /// How much of the layers below it hides, from 0 to 1.
    fn share(&self, time_s: f64) -> f32 {
        match self {
            Self::Clip(_, it) if it.fade_s > 0.0 => {
                (((time_s - it.start_s) / f64::from(it.fade_s)) as f32).clamp(0.0, 1.0)
            }
            _ => 1.0,
        }
    }

    fn write(&self, rig: &Rig, time_s: f64, values: &mut Vec<f32>) {
        match self {
            Self::Pose(pose) => values.clone_from(&pose.values),
            Self::Clip(number, it) => {
                let (clip, own_s) = (
                    &rig.clips[*number],
                    (time_s - it.start_s).max(0.0) * f64::from(it.speed) + f64::from(it.offset_s),
                );
                let own_s = if it.loops && clip.duration_s > 0.0 {
                    own_s.rem_euclid(clip.duration_s.into())
                } else {
                    own_s
                };
                values.clone_from(&rig.rest);
                clip.sample(&rig.keys, own_s as f32, values);
            }
        }
    }

    /// The values of a stack of layers, the lowest first. Below them all is the rest pose.
    pub(super) fn evaluate(layers: &[Self], rig: &Rig, time_s: f64, values: &mut Vec<f32>) {
        let lowest = layers.iter().rposition(|layer| layer.share(time_s) == 1.0);
        match lowest {
            Some(lowest) => layers[lowest].write(rig, time_s, values),
            None => values.clone_from(&rig.rest),
        }
        let mut above = Vec::new();
        for layer in &layers[lowest.map_or(0, |lowest| lowest + 1)..] {
            layer.write(rig, time_s, &mut above);
            rig.blend(values, &above, layer.share(time_s));
        }
    }
}

impl World {
    /// Plays one of a model's clips on an instance of it, in place of what it was doing.
    pub fn play(&mut self, instance: InstanceHandle, playback: Playback) -> Result<()> {
        let Playback { start_s, offset_s, speed, fade_s, .. } = playback;
        let is_finite = start_s.is_finite() && [offset_s, speed, fade_s].iter().all(|it| it.is_finite());
        require!(is_finite && fade_s >= 0.0, "a playback's times are not finite, or its fade is negative");
        let number = playback.find(&self.model_instance(instance)?.1.rig)?;
        self.restack(
            instance,
            if fade_s > 0.0 { MAX_LAYERS - 1 } else { 0 },
            Some(Layer::Clip(number, playback)),
        )
    }

    /// Holds an instance of a model in a pose of the game's own, in place of what it was doing.
    pub fn set_pose(&mut self, instance: InstanceHandle, pose: Pose) -> Result<()> {
        require!(pose.suits(&self.model_instance(instance)?.1.rig), "the pose is another model's");
        self.restack(instance, 0, Some(Layer::Pose(pose.into())))
    }

    /// Puts an instance of a model back at rest.
    pub fn stop(&mut self, instance: InstanceHandle) -> Result<()> {
        self.restack(instance, 0, None)
    }

    pub(crate) fn follow_cue(&mut self, instance: InstanceHandle, cue: &Cue) -> Result<()> {
        cue.variant.iter().try_for_each(|variant| self.set_variant(instance, Some(variant)))?;
        match &cue.playback {
            Some(_) if !cue.insists && self.model_instance(instance)?.1.rig.clips.is_empty() => Ok(()),
            Some(playback) => self.play(instance, playback.clone()),
            None => Ok(()),
        }
    }

    /// Keeps this many of the newest layers, and puts another on top.
    fn restack(&mut self, instance: InstanceHandle, kept: usize, layer: Option<Layer>) -> Result<()> {
        let placed = self.model_instance(instance)?.0;
        let layers = &mut placed.staging.layers;
        layers.drain(..layers.len().saturating_sub(kept));
        layers.extend(layer);
        let change = placed.actor.map(|actor| Change::Actor(actor, ActorChange::Play(layers.clone())));
        self.changes.extend(change);
        Ok(())
    }
}

/// What a scene file or a preset says that a model wears and plays.
#[derive(Clone)]
pub struct Cue {
    pub variant: Option<String>,
    pub playback: Option<Playback>,
    /// Whether a model without clips is a fault.
    pub insists: bool,
}

impl Default for Cue {
    fn default() -> Self {
        Self { variant: None, playback: Some(Playback::clip(0)), insists: false }
    }
}
