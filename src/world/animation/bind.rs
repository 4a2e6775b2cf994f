//! Checks a state machine against a rig, and turns its names into numbers.

use std::sync::Arc;

use glam::Vec2;

use super::machine::{AnimationLayer, State, StateMachine, Transition};
use super::root_motion::RootMotion;
use crate::asset::rig::{NODE_SLOTS, Rig};
use crate::error::require;
use crate::files::toml_file::nearest;
use crate::{Error, Result};

/// Of each kind of part, in a machine, a layer or a blend.
const MAX_PARTS: usize = 4096;

/// The part of a machine that has a fault, by its numbers.
#[derive(Clone, Copy)]
pub enum MachinePart {
    Whole,
    Event(usize),
    Layer(usize),
    State(usize, usize),
    Transition(usize, usize),
}

pub struct BoundMachine {
    pub rig: Arc<Rig>,
    pub desc: StateMachine,
    pub triggers: Vec<String>,
    pub layers: Vec<BoundLayer>,
    /// Each with its clip, and the fraction of that at which it lies.
    pub events: Vec<(usize, f64, Arc<str>)>,
    pub root: Option<RootMotion>,
}

pub struct BoundLayer {
    pub states: Vec<BoundState>,
    pub transitions: Vec<BoundTransition>,
    /// The nodes that it moves, if not all.
    pub mask: Option<Vec<usize>>,
    /// If it is additive, the pose that it counts from.
    pub reference: Option<Vec<f32>>,
    pub weight: Option<usize>,
}

pub struct BoundState {
    pub parameters: Vec<usize>,
    pub clips: Vec<BlendedClip>,
    pub loops: bool,
    pub speed: f32,
}

pub struct BlendedClip {
    pub clip: usize,
    pub at: Vec2,
    /// The fraction of its length by which it is ahead of the state.
    pub lead: f64,
}

pub struct BoundTransition {
    pub from: Option<usize>,
    pub to: usize,
    pub conditions: Vec<(usize, f32, bool)>,
    pub trigger: Option<usize>,
    pub exit: Option<f64>,
    pub fade_s: f32,
}

pub fn find<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Result<usize> {
    known.clone().position(|it| it == name).ok_or_else(|| {
        let hint = nearest(name, known).map(|it| format!("; did you mean '{it}'?"));
        Error::Invalid(format!("there is no {kind} '{name}'{}", hint.unwrap_or_default()))
    })
}

impl BoundMachine {
    pub fn new(desc: &StateMachine, rig: Arc<Rig>) -> Result<Self, (MachinePart, Error)> {
        let mut bound = Self {
            rig,
            desc: desc.clone(),
            triggers: Vec::new(),
            layers: Vec::new(),
            events: Vec::new(),
            root: None,
        };
        bound.bind_whole().map_err(|error| (MachinePart::Whole, error))?;
        for (index, (clip, time_s, name)) in desc.events.iter().enumerate() {
            let (clip, fraction) =
                bound.bind_event(clip, *time_s).map_err(|error| (MachinePart::Event(index), error))?;
            bound.events.push((clip, fraction, name.as_str().into()));
        }
        for (index, layer) in desc.layers.iter().enumerate() {
            let mut own = bound.bind_layer(layer).map_err(|error| (MachinePart::Layer(index), error))?;
            for (number, state) in layer.states.iter().enumerate() {
                let blame = |error| {
                    (
                        MachinePart::State(index, number),
                        Error::Invalid(format!("state '{}': {error}", state.name)),
                    )
                };
                own.states.push(bound.bind_state(state, &layer.states[..number]).map_err(blame)?);
            }
            for (number, it) in layer.transitions.iter().enumerate() {
                let blame = |error| {
                    (
                        MachinePart::Transition(index, number),
                        Error::Invalid(format!("the transition to '{}': {error}", it.to)),
                    )
                };
                own.transitions.push(bound.bind_transition(it, layer).map_err(blame)?);
            }
            bound.layers.push(own);
        }
        Ok(bound)
    }

    pub fn parameter(&self, name: &str) -> Result<usize> {
        find("parameter", name, self.desc.parameters.iter().map(|it| it.0.as_str()))
    }

    fn clip(&self, name: &str) -> Result<usize> {
        find("clip", name, self.rig.clips.iter().map(|clip| clip.name.as_str()))
    }

    fn bind_whole(&mut self) -> Result<()> {
        let StateMachine { parameters, layers, events, root } = &self.desc;
        require!(
            parameters.len().max(layers.len()).max(events.len()) <= MAX_PARTS,
            "a state machine has at most {MAX_PARTS} parameters, layers and events"
        );
        require!(parameters.iter().all(|it| it.1.is_finite()), "a parameter is not finite");
        self.root = root
            .as_ref()
            .map(|(joint, turns)| {
                self.rig.find_joint(joint).map(|node| RootMotion::new(&self.rig, node, *turns))
            })
            .transpose()?;
        Ok(())
    }

    fn bind_event(&self, name: &str, time_s: f32) -> Result<(usize, f64)> {
        let clip = self.clip(name)?;
        let duration_s = self.rig.clips[clip].duration_s;
        require!(
            (0.0..=duration_s).contains(&time_s),
            "an event at {time_s} s is beyond the {duration_s} s of the clip '{name}'"
        );
        // One at the very end comes before an exit there.
        Ok((clip, (f64::from(time_s) / f64::from(duration_s).max(f64::MIN_POSITIVE)).min(1.0 - 1e-7)))
    }

    fn bind_layer(&self, layer: &AnimationLayer) -> Result<BoundLayer> {
        let counts = [layer.states.len(), layer.transitions.len() + 1];
        require!(
            counts.iter().all(|it| (1..=MAX_PARTS).contains(it)),
            "a layer needs a state, and has at most {MAX_PARTS} of those and of transitions"
        );
        let mut is_moved = vec![false; self.rig.nodes.len()];
        layer
            .mask
            .iter()
            .try_for_each(|joint| self.rig.find_joint(joint).map(|node| is_moved[node] = true))?;
        for (number, node) in self.rig.nodes.iter().enumerate() {
            is_moved[number] |= node.parent.is_some_and(|parent| is_moved[parent as usize]);
        }
        let mut reference = layer.additive.as_ref().map(|_| self.rig.rest.clone());
        if let Some((values, clip)) = reference.as_mut().zip(layer.additive.clone().flatten()) {
            self.rig.clips[self.clip(&clip)?].sample(&self.rig.keys, 0.0, values);
        }
        Ok(BoundLayer {
            states: Vec::new(),
            transitions: Vec::new(),
            mask: (!layer.mask.is_empty())
                .then(|| (0..is_moved.len()).filter(|&node| is_moved[node]).collect()),
            reference,
            weight: layer.weight.as_ref().map(|name| self.parameter(name)).transpose()?,
        })
    }

    fn bind_state(&self, state: &State, earlier: &[State]) -> Result<BoundState> {
        require!(earlier.iter().all(|it| it.name != state.name), "another has the same name");
        require!((1e-3..=1e3).contains(&state.speed), "its speed is not within 0.001 to 1000");
        require!(state.clips.len() <= MAX_PARTS, "it has more than {MAX_PARTS} clips");
        let mut clips = Vec::<BlendedClip>::new();
        let mut first_mark = None;
        for (name, at) in &state.clips {
            require!(
                at.is_finite() && clips.iter().all(|it| it.at != *at),
                "the clip '{name}' needs a place of its own in the blend"
            );
            let clip = self.clip(name)?;
            let mark = self
                .events
                .iter()
                .find(|it| state.loops && it.0 == clip && Some(&*it.2) == state.sync.as_deref())
                .map(|it| it.1);
            clips.push(BlendedClip {
                clip,
                at: *at,
                lead: mark.map_or(0.0, |own| (own - *first_mark.get_or_insert(own)).rem_euclid(1.0)),
            });
        }
        state
            .sync
            .iter()
            .try_for_each(|name| find("event", name, self.events.iter().map(|it| &*it.2)).map(drop))?;
        let parameters = state.parameters.iter().map(|name| self.parameter(name)).collect::<Result<_>>()?;
        Ok(BoundState { parameters, clips, loops: state.loops, speed: state.speed })
    }

    fn bind_transition(&mut self, it: &Transition, layer: &AnimationLayer) -> Result<BoundTransition> {
        let state = |name: &String| find("state", name, layer.states.iter().map(|state| state.name.as_str()));
        let (from, to) = (it.from.as_ref().map(state).transpose()?, state(&it.to)?);
        require!(
            !it.conditions.is_empty() || it.trigger.is_some() || it.exit.is_some(),
            "it needs a condition, a trigger or an exit time"
        );
        require!(
            it.exit.is_none_or(|exit| exit > 0.0 && exit <= 1.0),
            "its exit time is not above 0 and up to 1"
        );
        require!((0.0..=1e6).contains(&it.fade_s), "its fade is negative or endless");
        let conditions = it
            .conditions
            .iter()
            .map(|(name, value, is_above)| Ok((self.parameter(name)?, *value, *is_above)))
            .collect::<Result<_>>()?;
        self.triggers.extend(it.trigger.clone().filter(|name| !self.triggers.contains(name)));
        let trigger = self.triggers.iter().position(|name| Some(name) == it.trigger.as_ref());
        Ok(BoundTransition { from, to, conditions, trigger, exit: it.exit.map(f64::from), fade_s: it.fade_s })
    }
}

impl BoundLayer {
    /// The first slot of each node that it moves.
    pub fn first_slots(&self, rig: &Rig) -> impl Iterator<Item = usize> {
        let all = 0..if self.mask.is_some() { 0 } else { rig.nodes.len() };
        self.mask.iter().flatten().copied().chain(all).map(|node| node * NODE_SLOTS)
    }
}

impl BoundState {
    /// Each clip that has a say, with its share, by gradient bands (Johansen 2009). Along one parameter those are straight lines between neighbours.
    pub fn weights(&self, parameters: &[f32]) -> Vec<(usize, f32)> {
        let point =
            Vec2::from([0, 1].map(|axis| self.parameters.get(axis).map_or(0.0, |&it| parameters[it])));
        let weight = |own: &BlendedClip| {
            let others = self.clips.iter().filter(|other| other.at != own.at).map(|other| other.at - own.at);
            others.map(|way| 1.0 - (point - own.at).dot(way) / way.length_squared()).fold(1.0, f32::min)
        };
        let mut weights = Vec::from_iter(self.clips.iter().map(weight).enumerate().filter(|it| it.1 > 0.0));
        let sum: f32 = weights.iter().map(|it| it.1).sum();
        weights.iter_mut().for_each(|it| it.1 /= sum);
        weights
    }
}
