//! Clips as they play, and the layers in which they fade.

use std::sync::Arc;

use super::animator::Animator;
use super::goal::Goal;
use crate::asset::rig::{Pose, Rig};
use crate::asset::setters;
use crate::files::names::numbered;
use crate::world::look::Look;
use crate::{Error, Result};

/// The most that can be fading into each other. One more cuts the oldest short.
pub const MAX_LAYERS: usize = 8;

/// A clip, and how it is played. It runs on the clock of [`View::time_s`](crate::View::time_s), so it needs no ticks.
#[derive(Clone, Debug, PartialEq)]
pub struct Playback {
    clip: Choice,
    pub(crate) start_s: f64,
    pub(crate) offset_s: f32,
    pub(crate) speed: f32,
    loops: bool,
    pub(crate) fade_s: f32,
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
pub enum ClipLayer {
    Clip(usize, Playback),
    Pose(Arc<Pose>),
    /// As the game has given it, and as far as it has run since.
    Animator(Arc<Animator>, Option<Box<Animator>>),
}

/// Poses that are kept only for their memory.
#[derive(Default)]
pub struct PoseScratch {
    above: Vec<f32>,
    spare: [Vec<f32>; 4],
}

impl ClipLayer {
    /// Finds its clip again in a rig that may be new, and says whether it is of any use there.
    pub fn adapt(&mut self, rig: &Arc<Rig>) -> bool {
        match self {
            Self::Clip(number, playback) => playback.find(rig).map(|found| *number = found).is_ok(),
            Self::Pose(pose) => pose.suits(rig),
            Self::Animator(given, running) => {
                *running = None;
                Arc::make_mut(given).adapt(rig).is_ok()
            }
        }
    }

    /// How much of the layers below it hides, from 0 to 1.
    fn fraction(&self, time_s: f64) -> f32 {
        match self {
            Self::Clip(_, it) if it.fade_s > 0.0 => {
                (((time_s - it.start_s) / f64::from(it.fade_s)) as f32).clamp(0.0, 1.0)
            }
            _ => 1.0,
        }
    }

    fn write(&mut self, rig: &Rig, time_s: f64, values: &mut Vec<f32>, spare: &mut [Vec<f32>; 4]) {
        match self {
            Self::Animator(given, running) => {
                running.take_if(|it| it.time_s() > time_s.max(given.time_s()));
                let running = running.get_or_insert_with(|| Animator::clone(given).into());
                running.run(time_s, None);
                running.write(time_s, values, spare);
            }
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
    pub fn evaluate(
        layers: &mut [Self],
        rig: &Rig,
        time_s: f64,
        values: &mut Vec<f32>,
        PoseScratch { above, spare }: &mut PoseScratch,
    ) {
        let lowest = layers.iter().rposition(|layer| layer.fraction(time_s) == 1.0);
        match lowest {
            Some(lowest) => layers[lowest].write(rig, time_s, values, spare),
            None => values.clone_from(&rig.rest),
        }
        for layer in &mut layers[lowest.map_or(0, |lowest| lowest + 1)..] {
            layer.write(rig, time_s, above, spare);
            rig.blend(values, above, layer.fraction(time_s));
        }
    }
}

/// What a scene file or a preset says that a model looks like, wears and plays.
#[derive(Clone)]
pub struct InstanceSetup {
    pub look: Look,
    pub variant: Option<String>,
    pub playback: Option<Playback>,
    /// It takes the place of the playback.
    pub animator: Option<Animator>,
    pub goals: Vec<Goal>,
    /// Whether a model without clips is a fault.
    pub insists: bool,
}

impl Default for InstanceSetup {
    fn default() -> Self {
        Self {
            look: Look::default(),
            variant: None,
            playback: Some(Playback::clip(0)),
            animator: None,
            goals: Vec::new(),
            insists: false,
        }
    }
}
