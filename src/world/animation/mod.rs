//! Playing clips and state machines, and what the renderer needs to pose an instance.

mod animator;
mod bind;
mod change;
pub mod goal;
mod machine;
mod play;
mod playback;
mod root_motion;

pub use animator::{AnimationEvent, AnimationStep, Animator};
pub use bind::{BoundMachine, MachinePart, find};
pub use change::{AnimatedChange, AnimatedDesc, AnimatedPart};
pub use goal::Goal;
pub use machine::{AnimationLayer, State, StateMachine, Transition};
pub use playback::{ClipLayer, InstanceSetup, MAX_LAYERS, Playback, PoseScratch};
