//! Loads, shows and hides rooms as the player moves.

use glam::{Affine3A, Vec3};

use super::model_cache::ModelCache;
use super::preset::Preset;
use super::room::{OutlineChange, RoomRadii, RoomState};
use super::table::{Room, Rooms};
use crate::error::require;
use crate::world::change::Change;
use crate::world::handles::RoomHandle;
use crate::world::state::World;
use crate::{Error, Result};

/// Each move of the player measures the distance to them all.
const MAX_ROOMS: usize = 100_000;
/// A room is let go this much further out than it was taken, so that pacing to and fro costs nothing.
const RELEASE: f32 = 1.15;

impl World {
    /// Places a preset. Nothing is read or drawn until [`set_player`](Self::set_player) comes near.
    pub fn add_room(&mut self, preset: &Preset, transform: Affine3A) -> Result<RoomHandle> {
        preset.check(&transform)?;
        self.check_rooms(1)?;
        let (bounds, state) = (preset.bounds.transformed(&transform), RoomState::Dormant);
        let room = Room {
            preset: preset.clone(),
            transform,
            bounds,
            state,
            instances: Vec::new(),
            lights: Vec::new(),
            piece: None,
        };
        let handle = self.rooms.all.insert(room);
        self.changes.push(Change::Outline(OutlineChange::Room(handle, Some((bounds, state)))));
        Ok(handle)
    }

    /// Removes a room, and releases what only it held.
    pub fn remove_room(&mut self, handle: RoomHandle) -> Result<()> {
        let mut room = self.rooms.retired.remove(&handle).map_or_else(|| self.take_room(handle), Ok)?;
        self.with_rooms(|rooms, world| room.follow(f32::INFINITY, [0.0; 2], &mut rooms.model_cache, world))
    }

    /// Hides a room, which from then on counts toward no limit and can only be removed.
    pub(crate) fn retire_room(&mut self, handle: RoomHandle) -> Result<()> {
        let mut room = self.take_room(handle)?;
        room.hide(self).map(|()| _ = self.rooms.retired.insert(handle, room))
    }

    fn take_room(&mut self, handle: RoomHandle) -> Result<Room> {
        let room = self.rooms.all.remove(handle).ok_or(Error::StaleHandle("room"))?;
        self.changes.push(Change::Outline(OutlineChange::Room(handle, None)));
        Ok(room)
    }

    /// How far a room has come.
    pub fn room_state(&self, room: RoomHandle) -> Result<RoomState> {
        self.rooms.all.get(room).map(|room| room.state).ok_or(Error::StaleHandle("room"))
    }

    /// Rooms load within the first distance of the player, and appear within the second. They are 60 and 40 m at first.
    pub fn set_room_radii(&mut self, activation_m: f32, appearance_m: f32) -> Result<()> {
        require!(
            (0.0..=activation_m).contains(&appearance_m) && activation_m.is_finite(),
            "the appearance radius of {appearance_m} m is not within 0 and a finite activation radius, here {activation_m} m"
        );
        self.set_reach(RoomRadii { radii_m: [activation_m, appearance_m], ..self.rooms.reach });
        Ok(())
    }

    /// Starts to read the rooms that are near, shows those that have been read, and releases those that are left behind. The light grid
    /// and the characters' shadow map follow the player too.
    ///
    /// Call it every tick, even if the player stands still. It never waits for a file. One that cannot be read is a
    /// warning in the log.
    pub fn set_player(&mut self, position: Vec3) -> Result<()> {
        require!(position.is_finite(), "the player's position is not finite");
        if self.rooms.reach.player != Some(position) {
            self.changes.push(Change::Player(Some(position)));
        }
        self.set_reach(RoomRadii { player: Some(position), ..self.rooms.reach });
        self.update_rooms(false)
    }

    /// Says that there is no player. The light grid then covers what is in view.
    pub fn clear_player(&mut self) {
        self.changes.push(Change::Player(None));
        self.set_reach(RoomRadii { player: None, ..self.rooms.reach });
    }

    /// Waits until every room near the player has been read and shown, with its terrain, as behind a loading screen.
    pub fn wait_for_rooms(&mut self) -> Result<()> {
        self.update_rooms(false).and_then(|()| self.update_rooms(true)).map(|()| self.wait_for_terrain())
    }

    pub(crate) fn check_rooms(&self, more: usize) -> Result<()> {
        require!(self.rooms.all.len() + more <= MAX_ROOMS, "a world holds at most {MAX_ROOMS} rooms");
        Ok(())
    }

    pub(crate) fn update_rooms(&mut self, wait: bool) -> Result<()> {
        puffin::profile_function!();
        let RoomRadii { player: Some(player), radii_m } = self.rooms.reach else { return Ok(()) };
        self.with_rooms(|Rooms { all, model_cache, .. }, world| {
            model_cache.receive(world, wait);
            let each = all.iter_mut().map(|(handle, room)| (room.bounds.distance(player), handle, room));
            let mut near =
                Vec::from_iter(each.filter(|it| it.0 <= radii_m[0] || it.2.state != RoomState::Dormant));
            // So the nearest are read first, and a model passes from a room behind to one ahead without leaving.
            near.sort_by(|one, other| one.0.total_cmp(&other.0));
            near.into_iter().try_for_each(|(distance_m, handle, room)| {
                let before = room.state;
                room.follow(distance_m, radii_m, model_cache, world)?;
                if room.state != before {
                    world
                        .changes
                        .push(Change::Outline(OutlineChange::Room(handle, Some((room.bounds, room.state)))));
                }
                Ok(())
            })
        })
    }

    fn set_reach(&mut self, reach: RoomRadii) {
        if std::mem::replace(&mut self.rooms.reach, reach) != reach {
            self.changes.push(Change::Outline(OutlineChange::Reach(reach)));
        }
    }

    fn with_rooms<T>(&mut self, work: impl FnOnce(&mut Rooms, &mut Self) -> T) -> T {
        let mut rooms = std::mem::take(&mut self.rooms);
        let result = work(&mut rooms, self);
        self.rooms = rooms;
        result
    }
}

impl Room {
    /// Takes every step that the player's distance calls for.
    fn follow(
        &mut self,
        distance_m: f32,
        [activation_m, appearance_m]: [f32; 2],
        model_cache: &mut ModelCache,
        world: &mut World,
    ) -> Result<()> {
        use RoomState::*;
        let models = self.preset.models.clone();
        let grounds = self.preset.grounds.clone();
        let sources = || models.iter().map(|model| &model.0);
        loop {
            self.state = match self.state {
                Dormant if distance_m <= activation_m => {
                    sources().for_each(|source| model_cache.hold(source));
                    grounds.iter().for_each(|it| model_cache.hold_ground(&it.0));
                    Loading
                }
                Loading | Ready if distance_m > activation_m * RELEASE => {
                    sources().try_for_each(|source| model_cache.release(source, world))?;
                    grounds.iter().for_each(|it| model_cache.release_ground(&it.0));
                    self.piece.take().into_iter().try_for_each(|piece| world.remove_terrain_piece(piece))?;
                    Dormant
                }
                Loading
                    if sources().all(|source| model_cache.get(source).is_some())
                        && grounds.iter().all(|it| model_cache.ground(&it.0).is_some()) =>
                {
                    // Now, so that the land has its shape by the time that the room appears.
                    self.add_piece(model_cache, world)
                        .unwrap_or_else(|error| log::warn!("a room is left without its terrain: {error}"));
                    Ready
                }
                Ready if distance_m <= appearance_m => {
                    self.show(model_cache, world)
                        .unwrap_or_else(|error| log::warn!("a room is left unfinished: {error}"));
                    Shown
                }
                Shown if distance_m > appearance_m * RELEASE => self.hide(world).map(|()| Ready)?,
                _ => return Ok(()),
            };
        }
    }

    fn add_piece(&mut self, model_cache: &ModelCache, world: &mut World) -> Result<()> {
        let read = self
            .preset
            .grounds
            .iter()
            .filter_map(|(source, place)| Some((model_cache.ground(source)?.as_ref().ok()?, *place)));
        let piece = read
            .fold((*self.preset.terrain).clone(), |piece, (ground, place)| piece.shaped_by(ground, place));
        self.piece =
            (!piece.is_empty()).then(|| world.add_terrain_piece(&piece, self.transform)).transpose()?;
        Ok(())
    }

    fn hide(&mut self, world: &mut World) -> Result<()> {
        self.instances.drain(..).try_for_each(|instance| world.remove_instance(instance))?;
        self.lights.drain(..).try_for_each(|light| world.remove_light(light))
    }

    fn show(&mut self, model_cache: &ModelCache, world: &mut World) -> Result<()> {
        for (source, transform, setup) in self.preset.models.iter() {
            let placed = model_cache
                .get(source)
                .flatten()
                .map(|model| world.add_model_instance(model, self.transform * *transform));
            let Some(instance) = placed.transpose()? else { continue };
            self.instances.push(instance);
            if let Err(error) = world.set_up_instance(instance, setup) {
                log::warn!("{}: {error}", source.path().display());
            }
        }
        for light in self.preset.lights.iter() {
            self.lights.push(world.add_light(light.transformed(&self.transform))?);
        }
        Ok(())
    }
}
