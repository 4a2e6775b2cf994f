//! Particles as the game describes them.

mod edits;
mod emitter;
mod kind;

pub use emitter::{Emitter, EmitterShape, SpawnRate, SpawnSchedule};
pub use kind::{DEEPEST_PRESS_M, Facing, MAX_PARTICLE_TYPES, MOST_FRAMES, Mark, ParticleType, TINTS};
