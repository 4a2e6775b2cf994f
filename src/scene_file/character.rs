//! A scene file's characters: borrowed clips, armour, cloth, tessellation, goals and state machines.

use std::collections::BTreeMap;

use glam::Vec2;
use toml::Spanned;

use super::convert::given;
use super::error::{SpannedError, WithSpan};
use super::format::{self, MachineTable, StateTable, TransitionTable};
use crate::asset::{Cloth, Model};
use crate::world::animation::{
    AnimationLayer, Animator, BoundMachine, Goal, MachinePart, State, StateMachine, Transition,
};

impl format::Model {
    /// Whether it needs more than its file's model as that is.
    pub(super) fn is_outfitted(&self) -> bool {
        !(self.clips.is_empty() && self.wears.is_empty() && self.cloth.is_empty() && !self.tessellated)
    }

    /// Entries with the same one can share a model.
    pub(super) fn outfit_key(&self) -> String {
        fn names(all: &[format::Text]) -> Vec<&String> {
            all.iter().map(Spanned::get_ref).collect()
        }
        let cloth = Vec::from_iter(self.cloth.iter().map(|(material, it)| (material.get_ref(), it.cloth())));
        format!(
            "{:?}",
            (self.path.get_ref(), names(&self.clips), names(&self.wears), cloth, self.tessellated)
        )
    }

    pub(super) fn outfit(&self, files: &BTreeMap<String, Model>) -> Result<Model, SpannedError> {
        let mut model = files[self.path.get_ref()].clone();
        for name in &self.wears {
            model = model.wearing(&files[name.get_ref()]).at(name)?;
        }
        for name in &self.clips {
            model = model.with_clips(&files[name.get_ref()]).at(name)?;
        }
        for (material, it) in &self.cloth {
            model = model.with_cloth(material.get_ref(), it.cloth()).at(material)?;
        }
        if self.tessellated { model.tessellated().at(&self.path) } else { Ok(model) }
    }

    pub(super) fn goals(&self) -> Vec<Goal> {
        let looks = self
            .look_at
            .iter()
            .map(|it| Goal::look_at(&it.joint, it.point.into(), it.most_degrees.unwrap_or(70.0)));
        let reaches =
            self.reach.iter().map(|it| Goal::reach(&it.joint, it.point.into()).pole(it.pole.map(Into::into)));
        self.feet.iter().map(Goal::foot).chain(reaches).chain(looks).collect()
    }

    pub(super) fn animator(
        &self,
        (name, table): (&format::Text, &MachineTable),
        model: &Model,
    ) -> Result<Animator, SpannedError> {
        let bound = BoundMachine::new(&table.machine()?, model.rig.clone()).map_err(|(part, error)| {
            let layer = |index: usize| table.layer[index].get_ref();
            let span = match part {
                MachinePart::Whole => name.span(),
                MachinePart::Event(index) => table.event[index].span(),
                MachinePart::Layer(index) => table.layer[index].span(),
                MachinePart::State(index, number) => layer(index).state[number].span(),
                MachinePart::Transition(index, number) => layer(index).transition[number].span(),
            };
            (span, error.to_string())
        })?;
        let mut animator = Animator::of(bound);
        self.parameters.iter().try_for_each(|(name, &value)| animator.set(name.get_ref(), value).at(name))?;
        Ok(animator.start_s(-f64::from(self.animation_offset_s.unwrap_or(0.0))))
    }
}

impl format::ClothTable {
    fn cloth(&self) -> Cloth {
        let cloth =
            given!(Cloth::new(), stiffness: self.stiffness, drag: self.drag, has_floor: self.has_floor);
        self.capsules
            .iter()
            .fold(cloth, |cloth, it| cloth.capsule(&it.from, it.to.as_ref().unwrap_or(&it.from), it.radius_m))
    }
}

impl MachineTable {
    pub(super) fn machine(&self) -> Result<StateMachine, SpannedError> {
        let mut machine = self
            .parameters
            .iter()
            .fold(StateMachine::new(), |all, (name, &value)| all.parameter(name, value));
        machine = self
            .event
            .iter()
            .map(Spanned::get_ref)
            .fold(machine, |all, it| all.event(&it.clip, it.time_s, &it.name));
        machine = self.root_motion.iter().fold(machine, |all, it| all.root_motion(&it.joint, it.turns));
        for it in self.layer.iter().map(Spanned::get_ref) {
            let mut layer = it
                .mask
                .iter()
                .fold(given!(AnimationLayer::new(), weight: it.weight.as_ref()), AnimationLayer::mask);
            if it.additive || it.reference.is_some() {
                layer = layer.additive(it.reference.as_deref());
            }
            for entry in &it.state {
                layer = layer.state(state(entry)?);
            }
            for entry in &it.transition {
                let names = it.state.iter().map(|state| state.get_ref().name.as_str());
                let TransitionTable { from, to, .. } = entry.get_ref();
                // Found here, since no model may use the machine.
                from.iter()
                    .chain([to])
                    .try_for_each(|name| {
                        crate::world::animation::find("state", name, names.clone()).map(drop)
                    })
                    .at(entry)?;
                layer = layer.transition(transition(entry.get_ref()));
            }
            machine = machine.layer(layer);
        }
        Ok(machine)
    }
}

fn state(entry: &Spanned<StateTable>) -> Result<State, SpannedError> {
    let it = entry.get_ref();
    let fits = it.blend.values().all(|at| at.len() == it.along.len());
    let state = match (&it.clip, &it.along[..]) {
        (None, []) if it.blend.is_empty() => State::empty(&it.name),
        (Some(clip), []) if it.blend.is_empty() => State::clip(&it.name, clip),
        (None, [x]) if fits => {
            State::blend(&it.name, x, &Vec::from_iter(it.blend.iter().map(|(clip, at)| (&**clip, at[0]))))
        }
        (None, [x, y]) if fits => State::blend_2d(
            &it.name,
            [x, y],
            &Vec::from_iter(it.blend.iter().map(|(clip, at)| (&**clip, Vec2::from_slice(at)))),
        ),
        _ => return Err((
            entry.span(),
            "a state has a clip, or a blend with a number for each of one or two parameters that it is along"
                .into(),
        )),
    };
    Ok(given!(state, loops: it.loops, speed: it.speed, sync: it.sync.as_ref()))
}

fn transition(it: &TransitionTable) -> Transition {
    let transition =
        it.from.as_ref().map_or_else(|| Transition::from_any(&it.to), |from| Transition::new(from, &it.to));
    let transition = it.above.iter().fold(transition, |all, (name, &value)| all.above(name, value));
    let transition = it.below.iter().fold(transition, |all, (name, &value)| all.below(name, value));
    given!(transition, on: it.on.as_ref(), exit_at: it.exit_at, fade_s: it.fade_s)
}
