//! The debug view of rooms.

use glam::Vec4;
use slotmap::SecondaryMap;

use crate::asset::{Bounds, Sketch};
use crate::world::{OutlineChange, RoomHandle, RoomRadii, RoomState};

/// What the renderer knows of rooms, for its debug view.
#[derive(Default)]
pub struct Outlines {
    pub rooms: SecondaryMap<RoomHandle, (Bounds, RoomState)>,
    pub reach: RoomRadii,
}

impl Outlines {
    pub fn apply(&mut self, change: OutlineChange) {
        match change {
            OutlineChange::Room(handle, Some(room)) => _ = self.rooms.insert(handle, room),
            OutlineChange::Room(handle, None) => _ = self.rooms.remove(handle),
            OutlineChange::Reach(reach) => self.reach = reach,
        }
    }

    /// Each room's box by its state, and the two radii around the player.
    pub fn sketch(&self) -> Sketch {
        let tint = |state| match state {
            RoomState::Dormant => Vec4::new(0.55, 0.55, 0.55, 0.5),
            RoomState::Loading => Vec4::new(1.0, 0.55, 0.15, 1.0),
            RoomState::Ready => Vec4::new(0.7, 0.3, 1.0, 1.0),
            RoomState::Shown => Vec4::new(0.25, 0.95, 0.35, 1.0),
        };
        let (mut sketch, mut rooms) = (Sketch::new(), Vec::from_iter(self.rooms.values()));
        rooms.sort_by_key(|room| room.1 as u32);
        rooms.iter().for_each(|(bounds, state)| _ = sketch.bounds(*bounds, tint(*state)));
        // At the height of an eye, a circle would be seen edge on.
        let floor =
            rooms.iter().filter(|room| room.1 == RoomState::Shown).map(|room| room.0.min.y).reduce(f32::min);
        let circles = self.reach.radii_m.into_iter().zip([RoomState::Ready, RoomState::Shown]);
        for (player, (radius_m, state)) in circles.filter_map(|circle| Some((self.reach.player?, circle))) {
            sketch.circle(player.with_y(floor.unwrap_or(player.y)), radius_m, tint(state));
        }
        sketch
    }
}
