//! A state machine, as plain data.

use glam::Vec2;

use crate::asset::setters;

/// What a character plays, and when. An [`Animator`](crate::Animator) runs it for one character.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
#[doc(alias("animation graph", "animator controller"))]
pub struct StateMachine {
    pub(crate) parameters: Vec<(String, f32)>,
    pub(crate) layers: Vec<AnimationLayer>,
    /// Each with its clip, its time there, and its name.
    pub(crate) events: Vec<(String, f32, String)>,
    pub(crate) root: Option<(String, bool)>,
}

impl StateMachine {
    /// One without layers, which leaves a model at rest.
    pub fn new() -> Self {
        Self::default()
    }

    /// With a number that the game [sets](crate::Animator::set), and its first value. Triggers need no declaring.
    pub fn parameter(mut self, name: impl Into<String>, value: f32) -> Self {
        self.parameters.push((name.into(), value));
        self
    }

    /// With one more layer, over those before it.
    pub fn layer(mut self, layer: AnimationLayer) -> Self {
        self.layers.push(layer);
        self
    }

    /// With an event at a time in a clip, such as a footstep.
    pub fn event(mut self, clip: impl Into<String>, time_s: f32, name: impl Into<String>) -> Self {
        self.events.push((clip.into(), time_s, name.into()));
        self
    }

    /// Takes a joint's travel over the ground out of the first layer's poses, and gives it to the game as [root motion](crate::AnimationStep::root_motion).
    ///
    /// If it `turns`, so does its turning about the vertical. Leave that off for hips, which twist with every step.
    #[doc(alias("root motion"))]
    pub fn root_motion(self, joint: impl Into<String>, turns: bool) -> Self {
        Self { root: Some((joint.into(), turns)), ..self }
    }
}

/// Some states, of which one plays at a time, and the transitions between them. It starts in its first.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct AnimationLayer {
    pub(crate) states: Vec<State>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) mask: Vec<String>,
    /// If it is additive, the clip that it counts from, or `None` for the rest pose.
    pub(crate) additive: Option<Option<String>>,
    pub(crate) weight: Option<String>,
}

impl AnimationLayer {
    /// One that replaces the pose of every joint.
    pub fn new() -> Self {
        Self::default()
    }

    /// With one more state.
    pub fn state(mut self, state: State) -> Self {
        self.states.push(state);
        self
    }

    /// With one more transition. Of several that are due, the first is taken.
    pub fn transition(mut self, transition: Transition) -> Self {
        self.transitions.push(transition);
        self
    }

    /// It moves only this joint and all under it, with those of other such calls.
    pub fn mask(mut self, joint: impl Into<String>) -> Self {
        self.mask.push(joint.into());
        self
    }

    /// It adds to the layers under it how its pose differs from the start of a clip, or else from the rest pose.
    pub fn additive(self, reference_clip: Option<&str>) -> Self {
        Self { additive: Some(reference_clip.map(String::from)), ..self }
    }

    /// It counts as much as a parameter says, from 0 to 1.
    pub fn weight(self, parameter: impl Into<String>) -> Self {
        Self { weight: Some(parameter.into()), ..self }
    }
}

/// What a layer plays for a while: a clip, a blend of clips, or nothing.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[doc(alias("blend space", "blend tree"))]
pub struct State {
    pub(crate) name: String,
    pub(crate) parameters: Vec<String>,
    pub(crate) clips: Vec<(String, Vec2)>,
    pub(crate) loops: bool,
    pub(crate) speed: f32,
    pub(crate) sync: Option<String>,
}

impl State {
    /// The layers under it show.
    pub fn empty(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            parameters: Vec::new(),
            clips: Vec::new(),
            loops: true,
            speed: 1.0,
            sync: None,
        }
    }

    /// One clip, in a loop.
    pub fn clip(name: impl Into<String>, clip: impl Into<String>) -> Self {
        Self { clips: vec![(clip.into(), Vec2::ZERO)], ..Self::empty(name) }
    }

    /// Clips that each lie at a value of a parameter. They play in phase, so a walk and a run step together.
    pub fn blend(name: impl Into<String>, parameter: &str, clips: &[(&str, f32)]) -> Self {
        let clips = clips.iter().map(|&(clip, at)| (clip.into(), Vec2::X * at)).collect();
        Self { parameters: vec![parameter.into()], clips, ..Self::empty(name) }
    }

    /// The same along two parameters.
    pub fn blend_2d(name: impl Into<String>, parameters: [&str; 2], clips: &[(&str, Vec2)]) -> Self {
        let clips = clips.iter().map(|&(clip, at)| (clip.into(), at)).collect();
        Self { parameters: parameters.map(String::from).into(), clips, ..Self::empty(name) }
    }

    setters! {
        /// Whether it starts again, or holds its last pose.
        loops: bool,
        /// At this multiple of its own speed, from 0.001 to 1000.
        speed: f32
    }

    /// Its looping clips are shifted so that they reach the [event](StateMachine::event) of this name together, as when they start on different feet.
    pub fn sync(self, event: impl Into<String>) -> Self {
        Self { sync: Some(event.into()), ..self }
    }
}

/// A way from one state to another. It is taken as soon as all its conditions hold.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Transition {
    pub(crate) from: Option<String>,
    pub(crate) to: String,
    /// Each with a parameter, a threshold, and whether the parameter must be above that.
    pub(crate) conditions: Vec<(String, f32, bool)>,
    pub(crate) trigger: Option<String>,
    pub(crate) exit: Option<f32>,
    pub(crate) fade_s: f32,
}

impl Transition {
    /// With no condition yet, and no fade.
    pub fn new(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { from: Some(from.into()), ..Self::from_any(to) }
    }

    /// The same from every other state.
    pub fn from_any(to: impl Into<String>) -> Self {
        Self { from: None, to: to.into(), conditions: Vec::new(), trigger: None, exit: None, fade_s: 0.0 }
    }

    /// While a parameter is above a value.
    pub fn above(mut self, parameter: impl Into<String>, value: f32) -> Self {
        self.conditions.push((parameter.into(), value, true));
        self
    }

    /// While a parameter is below a value.
    pub fn below(mut self, parameter: impl Into<String>, value: f32) -> Self {
        self.conditions.push((parameter.into(), value, false));
        self
    }

    /// Once the game has [pulled](crate::Animator::trigger) a trigger, which it uses up.
    pub fn on(self, trigger: impl Into<String>) -> Self {
        Self { trigger: Some(trigger.into()), ..self }
    }

    /// When the state has played this fraction of its length, above 0 and up to 1. One that loops passes that in every round.
    pub fn exit_at(self, fraction: f32) -> Self {
        Self { exit: Some(fraction), ..self }
    }

    setters! {
        /// The new state takes this long to fade in.
        fade_s: f32
    }
}
