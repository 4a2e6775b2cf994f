//! What the renderer is told of a terrain.

use super::description::{Stamp, Terrain};
use super::scatter::Force;
use crate::asset::{Mask, TextureHandle};
use crate::world::handles::{ForceHandle, MeshHandle, StampHandle};

/// The cards of one draw.
pub const TILE_CARDS: u32 = 1024;

/// A terrain, and what was added to the world for it.
#[derive(Clone)]
pub struct TerrainAssets {
    pub terrain: Terrain,
    pub heights: TextureHandle,
    pub shading: TextureHandle,
    pub atlas: TextureHandle,
    pub masks: Vec<(Mask, TextureHandle)>,
    /// The grid of a patch, and a tile's cards.
    pub templates: [MeshHandle; 2],
}

pub enum TerrainChange {
    Replace(Option<TerrainAssets>),
    /// The same land, with other layers.
    Repaint(TerrainAssets),
    SetStamp(StampHandle, Option<Stamp>),
    SetForce(ForceHandle, Option<Force>),
}
