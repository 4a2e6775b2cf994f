//! Particles as the game describes them.

mod emitter;
pub mod kind;

pub use emitter::{Emitter, EmitterShape, SpawnRate, SpawnSchedule};
pub use kind::{DEEPEST_PRESS_M, Facing, MAX_FRAMES, MAX_PARTICLE_TYPES, Mark, ParticleType, TINTS};
