//! One state as it plays, and its pose.

use glam::{Quat, Vec3};

use super::bind::{BoundLayer, BoundMachine, BoundState};
use crate::asset::rig::{NODE_SLOTS, ROTATION, Rig, SCALE, TRANSLATION, blend_node};

/// A pose has no length, but time must move through it.
const SHORTEST_CLIP_S: f32 = 1.0 / 240.0;

/// Its phase is a straight line in time until a parameter changes, so it does not depend on how often it is looked at.
#[derive(Clone, PartialEq)]
pub struct Play {
    pub state: usize,
    pub start_s: f64,
    pub fade_s: f32,
    /// Its clips that have a say, with their shares.
    pub weights: Vec<(usize, f32)>,
    /// A time, and the rounds that it had played by then.
    anchor: [f64; 2],
    rounds_per_s: f64,
}

impl Play {
    pub fn new(state: usize, start_s: f64, fade_s: f32) -> Self {
        Self { state, start_s, fade_s, weights: Vec::new(), anchor: [start_s, 0.0], rounds_per_s: 0.0 }
    }

    /// From a time on, it goes by these parameters. A round takes as long as its clips do in the mean.
    pub fn follow(&mut self, rig: &Rig, state: &BoundState, parameters: &[f32], time_s: f64) {
        let weights = state.weights(parameters);
        if weights != self.weights || self.rounds_per_s == 0.0 {
            let length_s: f32 =
                weights.iter().map(|&(it, weight)| weight * rig.clips[state.clips[it].clip].duration_s).sum();
            self.anchor = [time_s, self.phase(time_s)];
            (self.weights, self.rounds_per_s) =
                (weights, 1.0 / f64::from((length_s / state.speed).max(SHORTEST_CLIP_S)));
        }
    }

    pub fn phase(&self, time_s: f64) -> f64 {
        self.anchor[1] + (time_s - self.anchor[0]) * self.rounds_per_s
    }

    pub fn time_of(&self, phase: f64) -> f64 {
        self.anchor[0] + (phase - self.anchor[1]) / self.rounds_per_s
    }

    pub fn delay(&mut self, by_s: f64) {
        self.start_s += by_s;
        self.anchor[0] += by_s;
    }

    /// How much of the plays before it it hides, from 0 to 1.
    pub fn fraction(&self, time_s: f64) -> f32 {
        if self.fade_s > 0.0 {
            (((time_s - self.start_s) / f64::from(self.fade_s)) as f32).clamp(0.0, 1.0)
        } else {
            1.0
        }
    }

    /// The blend of its clips. `spare` is only for its memory.
    fn sample(
        &self,
        rig: &Rig,
        state: &BoundState,
        time_s: f64,
        values: &mut Vec<f32>,
        spare: &mut Vec<f32>,
    ) {
        let mut sum = 0.0;
        for &(number, weight) in &self.weights {
            let (it, target) = (&state.clips[number], if sum == 0.0 { &mut *values } else { &mut *spare });
            let (clip, phase) = (&rig.clips[it.clip], self.phase(time_s) + it.lead);
            target.clone_from(&rig.rest);
            clip.sample(
                &rig.keys,
                if state.loops { phase.rem_euclid(1.0) } else { phase.min(1.0) } as f32 * clip.duration_s,
                target,
            );
            if sum > 0.0 {
                rig.blend(values, spare, weight / (sum + weight));
            }
            sum += weight;
        }
    }
}

/// Lays a layer over a pose. Each of its plays is laid over that alone, and the results fade into each other, so a state may be empty.
pub fn apply(
    machine: &BoundMachine,
    number: usize,
    plays: &[Play],
    (weight, time_s): (f32, f64),
    values: &mut Vec<f32>,
    spare: &mut [Vec<f32>; 4],
) {
    let (rig, layer, [own, other, under, result]) = (&*machine.rig, &machine.layers[number], spare);
    if plays.len() > 1 {
        under.clone_from(values);
    }
    for (index, play) in plays.iter().enumerate() {
        if index > 0 {
            result.clone_from(under);
        }
        if !play.weights.is_empty() {
            play.sample(rig, &layer.states[play.state], time_s, own, other);
            machine.root.iter().for_each(|root| root.pin(rig, own));
            layer.lay(rig, own, weight, if index == 0 { values } else { result });
        }
        if index > 0 {
            rig.blend(values, result, play.fraction(time_s));
        }
    }
}

impl BoundLayer {
    fn lay(&self, rig: &Rig, own: &[f32], weight: f32, values: &mut [f32]) {
        if weight == 1.0 && self.mask.is_none() && self.reference.is_none() {
            return values.copy_from_slice(own);
        }
        for first in self.first_slots(rig) {
            let (slots, own) = (&mut values[first..][..NODE_SLOTS], &own[first..][..NODE_SLOTS]);
            match &self.reference {
                Some(reference) => add_node(slots, [&reference[first..], own], weight),
                None if weight == 1.0 => slots.copy_from_slice(own),
                None => blend_node(slots, own, weight),
            }
        }
        // Morph weights go with their nodes, and all else with a layer that has no mask.
        let weights = self
            .mask
            .iter()
            .flatten()
            .flat_map(|&node| rig.nodes[node].weights.clone())
            .map(|slot| slot as usize);
        for slot in
            weights.chain(rig.nodes.len() * NODE_SLOTS..if self.mask.is_some() { 0 } else { values.len() })
        {
            values[slot] +=
                weight * (own[slot] - self.reference.as_ref().map_or(values[slot], |it| it[slot]));
        }
    }
}

/// Adds a fraction of the way from one state of a node to another. The turn is in the node's own space.
fn add_node(slots: &mut [f32], [from, to]: [&[f32]; 2], fraction: f32) {
    let vector = |slots: &[f32], first: usize| Vec3::from_slice(&slots[first..]);
    let turn = Quat::from_slice(&from[ROTATION..]).inverse() * Quat::from_slice(&to[ROTATION..]);
    let growth =
        Some(vector(to, SCALE) / vector(from, SCALE)).filter(|it| it.is_finite()).unwrap_or(Vec3::ONE);
    (Quat::from_slice(&slots[ROTATION..]) * Quat::IDENTITY.slerp(turn, fraction))
        .normalize()
        .write_to_slice(&mut slots[ROTATION..]);
    (vector(slots, TRANSLATION) + fraction * (vector(to, TRANSLATION) - vector(from, TRANSLATION)))
        .write_to_slice(&mut slots[TRANSLATION..]);
    (vector(slots, SCALE) * Vec3::ONE.lerp(growth, fraction)).write_to_slice(&mut slots[SCALE..]);
}
