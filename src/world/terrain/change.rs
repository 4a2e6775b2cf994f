//! What the renderer is told of a terrain.

use super::area::Area;
use super::description::{Stamp, Terrain};
use super::scatter::Force;
use crate::asset::{Mask, TextureHandle};
use crate::world::handles::{ForceHandle, MaterialHandle, MeshHandle, StampHandle};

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
    /// For each kind of grass that has one, its material with only the maps of lobes.
    pub grass_materials: Vec<Option<MaterialHandle>>,
}

pub enum TerrainChange {
    Replace(Option<TerrainAssets>),
    /// The same land, with other layers.
    Repaint(TerrainAssets),
    /// With other heights in some areas.
    Reshape(TerrainAssets, Vec<Area>),
    SetStamp(StampHandle, Option<Stamp>),
    SetForce(ForceHandle, Option<Force>),
}
