//! A state machine as it runs for one character.
//!
//! It goes from one instant at which something can happen to the next: a change by the game, or an exit time. So a game's copy and the
//! renderer's agree, though each looks at other times.

use std::sync::Arc;

use glam::Affine3A;

use super::bind::{BoundMachine, BoundTransition, find};
use super::machine::StateMachine;
use super::play::{self, Play};
use super::root_motion::Travel;
use crate::Result;
use crate::asset::Model;
use crate::asset::rig::Rig;
use crate::error::require;

/// The most states of a layer that can be fading into each other. One more cuts the oldest short.
const MAX_PLAYS: usize = 4;
/// Of a longer step, only so much is played.
const LONGEST_STEP_S: f64 = 3600.0;
/// The shares of a fade change all the time, so its root motion is summed in steps of this length.
const FADE_STEP_S: f64 = 1.0 / 120.0;

/// Runs a [`StateMachine`] for one character, on any thread. Give a clone to [`World::animate`](crate::World::animate) after each change.
///
/// The renderer runs that clone on by the view's clock, on its job pool, so poses are smooth whatever the game's rate. Clones are cheap, and
/// share the machine.
#[derive(Clone)]
pub struct Animator {
    machine: Arc<BoundMachine>,
    time_s: f64,
    parameters: Vec<f32>,
    triggers: Vec<bool>,
    /// For each layer, the oldest first.
    plays: Vec<Vec<Play>>,
    /// Whether the game has changed something since transitions were last looked at.
    has_news: bool,
}

/// What has happened in one [step](Animator::advance).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AnimationStep {
    /// In the order of their times.
    pub events: Vec<AnimationEvent>,
    /// How the character has moved, in its own space. Multiply its transform by this, on the right.
    pub root_motion: Affine3A,
}

/// A clip has passed one of its [events](StateMachine::event).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnimationEvent {
    /// The event's name.
    pub name: Arc<str>,
    /// When, on the game's clock.
    pub time_s: f64,
}

impl Animator {
    /// In the first state of each layer, at time 0. A name that the machine or the model lacks is an error.
    pub fn new(model: &Model, machine: &StateMachine) -> Result<Self> {
        BoundMachine::new(machine, model.rig.clone()).map(Self::of).map_err(|fault| fault.1)
    }

    pub(crate) fn of(machine: BoundMachine) -> Self {
        let (parameters, triggers) =
            (machine.desc.parameters.iter().map(|it| it.1).collect(), vec![false; machine.triggers.len()]);
        let plays = vec![vec![Play::new(0, 0.0, 0.0)]; machine.layers.len()];
        let mut animator =
            Self { machine: machine.into(), time_s: 0.0, parameters, triggers, plays, has_news: true };
        animator.follow_parameters();
        animator
    }

    /// Just as it is, but at another time on the game's clock, as for a character that has just appeared.
    #[must_use = "it returns the changed value"]
    pub fn start_s(mut self, time_s: f64) -> Self {
        self.skip_to(if time_s.is_finite() { time_s } else { 0.0 });
        self
    }

    /// Sets a parameter, from the time that it has [reached](Self::advance) on.
    pub fn set(&mut self, parameter: &str, value: f32) -> Result<()> {
        require!(value.is_finite(), "the parameter '{parameter}' is not finite");
        if std::mem::replace(&mut self.parameters[self.machine.parameter(parameter)?], value) != value {
            self.has_news = true;
            self.follow_parameters();
        }
        Ok(())
    }

    /// Pulls a trigger. It stays so until a transition has used it.
    pub fn trigger(&mut self, trigger: &str) -> Result<()> {
        self.triggers[find("trigger", trigger, self.machine.triggers.iter().map(String::as_str))?] = true;
        self.has_news = true;
        Ok(())
    }

    /// The name of the state that a layer is in, or is fading to.
    pub fn state(&self, layer: usize) -> Option<&str> {
        Some(&self.machine.desc.layers.get(layer)?.states[self.plays[layer].last()?.state].name)
    }

    /// Goes on to a time on the game's clock, and never back. Each event comes once, however the time is cut into steps.
    ///
    /// Of a blend, only the clip with the largest share has events. A state that fades out has them until it is half gone.
    pub fn advance(&mut self, time_s: f64) -> AnimationStep {
        let mut step = AnimationStep::default();
        self.run(time_s, Some(&mut step));
        step.events.sort_by(|one, other| one.time_s.total_cmp(&other.time_s));
        step
    }

    pub(crate) fn time_s(&self) -> f64 {
        self.time_s
    }

    pub(crate) fn run(&mut self, time_s: f64, mut step: Option<&mut AnimationStep>) {
        let end_s = if time_s.is_finite() { time_s.max(self.time_s) } else { self.time_s };
        self.skip_to(self.time_s.max(end_s - LONGEST_STEP_S));
        if std::mem::take(&mut self.has_news) {
            (0..self.plays.len()).for_each(|layer| self.take_due(layer, None));
        }
        loop {
            let exits = (0..self.plays.len()).filter_map(|layer| Some((layer, self.next_exit(layer)?)));
            let exit = exits.min_by(|one, other| one.1.0.total_cmp(&other.1.0)).filter(|it| it.1.0 <= end_s);
            let until_s = exit.map_or(end_s, |it| it.1.0.max(self.time_s));
            step.iter_mut().for_each(|step| self.report([self.time_s, until_s], step));
            self.time_s = until_s;
            for plays in &mut self.plays {
                plays.drain(..plays.iter().rposition(|play| play.fraction(until_s) == 1.0).unwrap_or(0));
            }
            let Some((layer, (_, transition))) = exit else { return };
            self.take_due(layer, Some(transition));
        }
    }

    /// Its pose at about the time that it has reached. A game may be a little ahead of the view.
    pub(crate) fn write(&self, time_s: f64, values: &mut Vec<f32>, spare: &mut [Vec<f32>; 4]) {
        values.clone_from(&self.machine.rig.rest);
        for (layer, plays) in self.plays.iter().enumerate().filter(|it| self.weight(it.0) > 0.0) {
            play::apply(&self.machine, layer, plays, (self.weight(layer), time_s), values, spare);
        }
    }

    /// Binds it to a rig that may be another, as after a reload. It keeps its place if the machine still works there.
    pub(crate) fn adapt(&mut self, rig: &Arc<Rig>) -> Result<()> {
        if !Arc::ptr_eq(rig, &self.machine.rig) {
            self.machine =
                BoundMachine::new(&self.machine.desc, rig.clone()).map_err(|fault| fault.1)?.into();
        }
        Ok(())
    }

    fn skip_to(&mut self, time_s: f64) {
        let by_s = time_s - std::mem::replace(&mut self.time_s, time_s);
        self.plays.iter_mut().flatten().for_each(|play| play.delay(by_s));
    }

    fn follow_parameters(&mut self) {
        for (layer, plays) in self.machine.layers.iter().zip(&mut self.plays) {
            plays.iter_mut().for_each(|play| {
                play.follow(&self.machine.rig, &layer.states[play.state], &self.parameters, self.time_s)
            });
        }
    }

    fn weight(&self, layer: usize) -> f32 {
        self.machine.layers[layer].weight.map_or(1.0, |parameter| self.parameters[parameter].clamp(0.0, 1.0))
    }

    /// Those from a layer's state whose conditions hold, with their numbers.
    fn open_transitions(&self, layer: usize) -> impl Iterator<Item = (usize, &BoundTransition)> {
        let state = self.plays[layer].last().map(|play| play.state);
        self.machine.layers[layer].transitions.iter().enumerate().filter(move |(_, it)| {
            let holds = |&(parameter, value, is_above): &(usize, f32, bool)| {
                if is_above { self.parameters[parameter] > value } else { self.parameters[parameter] < value }
            };
            (if it.from.is_some() { it.from == state } else { Some(it.to) != state })
                && it.conditions.iter().all(holds)
                && it.trigger.is_none_or(|it| self.triggers[it])
        })
    }

    /// The time of a layer's first exit from now on, and its transition.
    fn next_exit(&self, layer: usize) -> Option<(f64, usize)> {
        let play = self.plays[layer].last()?;
        let loops = self.machine.layers[layer].states[play.state].loops;
        let time_of = |exit: f64| {
            let passed = if loops { (play.phase(self.time_s) - exit - 1e-9).ceil().max(0.0) } else { 0.0 };
            // Every state lasts a moment, so a ring of exits cannot stop the clock.
            play.time_of(exit + passed).max(play.start_s + FADE_STEP_S.max(play.start_s.abs() * 1e-12))
        };
        self.open_transitions(layer)
            .filter_map(|(number, it)| Some((time_of(it.exit?), number)))
            .min_by(|one, other| one.0.total_cmp(&other.0))
    }

    /// Takes a transition, and then those that wait for no exit, but none to a state that this instant has seen.
    fn take_due(&mut self, layer: usize, mut next: Option<usize>) {
        let mut seen = Vec::new();
        loop {
            let due = || {
                self.open_transitions(layer)
                    .find(|it| it.1.exit.is_none() && !seen.contains(&it.1.to))
                    .map(|it| it.0)
            };
            let Some(number) = next.take().or_else(due) else { return };
            let (it, plays) = (&self.machine.layers[layer].transitions[number], &mut self.plays[layer]);
            seen.extend(plays.last().map(|play| play.state).into_iter().chain([it.to]));
            it.trigger.into_iter().for_each(|trigger| self.triggers[trigger] = false);
            plays.drain(..plays.len().saturating_sub(if it.fade_s > 0.0 { MAX_PLAYS - 1 } else { 0 }));
            plays.push(Play::new(it.to, self.time_s, it.fade_s));
            self.follow_parameters();
        }
    }

    /// For a span of time without a transition.
    fn report(&self, [from_s, to_s]: [f64; 2], step: &mut AnimationStep) {
        for (layer, plays) in self.plays.iter().enumerate().filter(|it| self.weight(it.0) > 0.0) {
            for (index, play) in plays.iter().enumerate() {
                let half_gone_s = plays[index + 1..]
                    .iter()
                    .map(|it| it.start_s + f64::from(it.fade_s) / 2.0)
                    .fold(to_s, f64::min);
                self.add_events(layer, play, [from_s, half_gone_s], &mut step.events);
            }
        }
        let (Some(root), Some(plays)) = (&self.machine.root, self.plays.first()) else { return };
        let (fade_end_s, mut start_s) =
            (plays.iter().map(|it| it.start_s + f64::from(it.fade_s)).fold(from_s, f64::max), from_s);
        while start_s < to_s {
            let next_s = start_s + FADE_STEP_S;
            let end_s = if start_s < fade_end_s && next_s > start_s {
                next_s.min(fade_end_s).min(to_s)
            } else {
                to_s
            };
            let travel = plays.iter().enumerate().fold(Travel::default(), |under, (index, play)| {
                let (state, mut sum) = (&self.machine.layers[0].states[play.state], 0.0);
                let own = play.weights.iter().fold(Travel::default(), |own, &(number, weight)| {
                    let it = &state.clips[number];
                    sum += weight;
                    own.toward(
                        root.travel(
                            &self.machine.rig,
                            it.clip,
                            [start_s, end_s].map(|at| play.phase(at) + it.lead),
                            state.loops,
                        ),
                        weight / sum,
                    )
                });
                under.toward(own, if index == 0 { 1.0 } else { play.fraction((start_s + end_s) / 2.0) })
            });
            (step.root_motion, start_s) = (step.root_motion * travel.transform(), end_s);
        }
    }

    /// Those from the span's start up to its end, where the next span takes over.
    fn add_events(&self, layer: usize, play: &Play, span_s: [f64; 2], events: &mut Vec<AnimationEvent>) {
        let state = &self.machine.layers[layer].states[play.state];
        let Some(it) = play
            .weights
            .iter()
            .rev()
            .max_by(|one, other| one.1.total_cmp(&other.1))
            .map(|it| &state.clips[it.0])
        else {
            return;
        };
        let [from, to] = span_s.map(|time_s| play.phase(time_s) + it.lead);
        for (_, fraction, name) in self.machine.events.iter().filter(|event| event.0 == it.clip) {
            let rounds = (from - fraction).ceil() as i64
                ..((to - fraction).ceil() as i64).min(if state.loops { i64::MAX } else { 1 });
            events.extend(rounds.map(|round| AnimationEvent {
                name: name.clone(),
                time_s: play.time_of(round as f64 + fraction - it.lead),
            }));
        }
    }
}

impl PartialEq for Animator {
    fn eq(&self, other: &Self) -> bool {
        let state = |it: &'_ Self| (it.time_s, it.has_news);
        Arc::ptr_eq(&self.machine, &other.machine)
            && state(self) == state(other)
            && (&self.parameters, &self.triggers, &self.plays)
                == (&other.parameters, &other.triggers, &other.plays)
    }
}
