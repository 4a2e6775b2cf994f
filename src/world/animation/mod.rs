//! Playing clips, and what the renderer needs to pose an instance.

mod change;
mod playback;

pub use change::{AnimatedChange, AnimatedDesc, AnimatedPart};
pub use playback::{ClipLayer, InstanceSetup, MAX_LAYERS, Playback};
