//! A world's rooms.

use glam::Affine3A;
use rustc_hash::FxHashMap;
use slotmap::SlotMap;

use super::model_cache::ModelCache;
use super::preset::Preset;
use super::room::{RoomRadii, RoomState};
use crate::asset::Bounds;
use crate::world::handles::{InstanceHandle, LightHandle, RoomHandle, TerrainPieceHandle};

pub(super) struct Room {
    pub(super) preset: Preset,
    pub(super) transform: Affine3A,
    pub(super) bounds: Bounds,
    pub(super) state: RoomState,
    pub(super) instances: Vec<InstanceHandle>,
    pub(super) lights: Vec<LightHandle>,
    pub(super) piece: Option<TerrainPieceHandle>,
}

#[derive(Default)]
pub struct Rooms {
    pub(super) all: SlotMap<RoomHandle, Room>,
    /// Those that are about to be removed, and only hold their models until others have taken them over.
    pub(super) retired: FxHashMap<RoomHandle, Room>,
    pub(super) model_cache: ModelCache,
    pub(super) reach: RoomRadii,
}
