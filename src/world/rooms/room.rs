//! A room, and how near the player must be to it.

use glam::Vec3;

use crate::asset::Bounds;
use crate::world::handles::RoomHandle;

pub enum OutlineChange {
    Room(RoomHandle, Option<(Bounds, RoomState)>),
    Reach(RoomRadii),
}

/// How far a room has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RoomState {
    /// It is beyond the activation radius, and holds nothing.
    Dormant,
    /// Its models are being read.
    Loading,
    /// Its models are in the world, and it is beyond the appearance radius.
    Ready,
    /// Its instances and lights are in the world.
    Shown,
}

/// The player, and the radii of activation and appearance.
#[derive(Clone, Copy, PartialEq)]
pub struct RoomRadii {
    pub player: Option<Vec3>,
    pub radii_m: [f32; 2],
}

impl Default for RoomRadii {
    fn default() -> Self {
        Self { player: None, radii_m: [60.0, 40.0] }
    }
}
