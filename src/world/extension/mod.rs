//! A game's own part of the render graph, as plain data.

mod check;
mod description;
mod task;

pub use check::{BoundTask, MAX_BUFFERS, MAX_SAMPLED, MAX_STORED, MAX_TEXTURES, Slot, Source, ViewImage};
pub use description::{Extension, ImageFormat, PLACE_BYTES, Resource};
pub use task::{CustomTask, TaskPoint, Work};
