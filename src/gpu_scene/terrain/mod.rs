//! The renderer's copy of a terrain.

mod gpu_terrain;
mod patches;
mod stack;
mod state;

pub use gpu_terrain::{GpuTerrain, TerrainRow};
pub use patches::{Patch, patches};
pub use stack::{Paint, PaintRow, Stroke, Strokes};
pub use state::TerrainState;
