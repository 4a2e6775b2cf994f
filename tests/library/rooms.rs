//! Rooms that come and go around the player.

use std::time::Duration;

use emberline::RoomState::*;
use emberline::glam::{Affine3A, Vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::{Workshop, until};

fn empty() -> Preset {
    Preset::new(Bounds { min: Vec3::NEG_ONE, max: Vec3::ONE })
}

/// The room's state, whether it shows, and whether any texture has memory.
fn walk_to(studio: &mut Studio, room: RoomHandle, distance_m: f32) -> (RoomState, bool, bool) {
    studio
        .world
        .set_player(Vec3::X * (1.0 + distance_m))
        .and_then(|()| studio.world.wait_for_rooms())
        .unwrap();
    // Memory is freed once the frames that used it have ended.
    let shows = [(); 3].map(|()| studio.live().at(-0.5, -0.5).x > 0.9)[0];
    (
        studio.world.room_state(room).unwrap(),
        shows,
        studio.renderer().take_stats().last().unwrap().texture_memory_mb > 0.0,
    )
}

#[test]
fn a_room_loads_within_one_radius_appears_within_another_and_is_released_behind() {
    let workshop = Workshop::new();
    let presets = [
        empty().model(workshop.path("panel.gltf"), Affine3A::IDENTITY),
        empty().cooked_model(&workshop.cook("panel.gltf"), "panel.gltf", Affine3A::IDENTITY),
    ];
    for preset in presets {
        let mut studio = Studio::new();
        studio.world.set_room_radii(20.0, 10.0).unwrap();
        let room = studio.world.add_room(&preset, Affine3A::IDENTITY).unwrap();
        let (dormant, ready, shown) = ((Dormant, false, false), (Ready, false, true), (Shown, true, true));
        let found = [21.0, 19.0, 11.0, 9.0, 11.0, 12.0, 22.0, 24.0, 0.0]
            .map(|distance| walk_to(&mut studio, room, distance));
        assert_eq!(found, [dormant, ready, ready, shown, shown, ready, ready, dormant, shown]);
        studio.world.remove_room(room).unwrap();
        assert!(studio.radiance().mean().x == 0.0 && studio.world.room_state(room).is_err());
    }
}

#[test]
fn a_scenes_preset_can_be_placed_while_the_game_runs_and_shares_its_models() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    let scene = workshop.cook("yard.toml").scene().unwrap();
    let memory_with_one_at = |studio: &mut Studio, x: f32| {
        let room = studio.world.add_room(scene.preset("stand").unwrap(), at(x, -0.5, 0.0, 0.5)).unwrap();
        until(|| {
            studio.world.set_player(Vec3::ZERO).is_ok() && studio.world.room_state(room).unwrap() == Shown
        });
        assert!(studio.radiance().at(x - 0.25, -0.25).x > 0.9);
        studio.renderer().take_stats().last().unwrap().texture_memory_mb
    };
    assert_eq!(memory_with_one_at(&mut studio, -0.5), memory_with_one_at(&mut studio, 0.5));
}

#[test]
fn the_game_never_waits_for_a_rooms_files_and_does_without_a_broken_one() {
    let (workshop, mut world) = (Workshop::new(), World::new());
    let slow = workshop.cook("panel.gltf").read_delay(Duration::from_secs(3600));
    let presets = [
        empty().cooked_model(&slow, "panel.gltf", Affine3A::IDENTITY),
        empty().model(workshop.path("yard.toml"), Affine3A::IDENTITY),
    ];
    let rooms = presets.map(|preset| world.add_room(&preset, Affine3A::IDENTITY).unwrap());
    until(|| world.set_player(Vec3::ZERO).is_ok() && world.room_state(rooms[1]).unwrap() == Shown);
    assert_eq!(world.room_state(rooms[0]).unwrap(), Loading);
    world.set_player(Vec3::X * 999.0).and_then(|()| world.wait_for_rooms()).unwrap();
    assert_eq!(rooms.map(|room| world.room_state(room).unwrap()), [Dormant; 2]);
}

#[test]
fn the_debug_view_outlines_a_room_and_the_radii() {
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(Vec3::Y * 50.0, Vec3::ZERO).orthographic(16.0, 100.0);
    studio.world.add_room(&empty(), Affine3A::IDENTITY).unwrap();
    studio.world.set_room_radii(6.0, 4.0).and_then(|()| studio.world.set_player(Vec3::ZERO)).unwrap();
    assert_eq!(studio.display().mean().y, 0.0);
    let shot = studio.set("streaming.debug", "rooms").display();
    let (wall, inner, between, outer) = [1.0, 4.0, 5.0, 6.0].map(|x| shot.at(x / 8.0, 0.0)).into();
    assert!(wall.y > 0.5 && inner.y > 0.5 && between.y == 0.0 && outer.z > 0.5, "{wall} {inner} {outer}");
}
