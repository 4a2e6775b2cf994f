//! Rooms: their assets load when the player is within one radius, and they appear within a smaller one.

mod loading;
mod model_cache;
mod preset;
mod room;
mod streaming;
mod table;

pub use preset::{ModelSource, Preset};
pub use room::{OutlineChange, RoomRadii, RoomState};
pub use table::Rooms;
