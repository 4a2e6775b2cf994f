//! Terrain that comes from the pieces of a level.

use emberline::glam::{Affine3A, Vec2, Vec3, vec2, vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::terrain::{from_above, land, paint};
use crate::workshop::{Workshop, until};

#[test]
fn a_mesh_gives_the_land_its_height_in_any_order_and_takes_it_away_again() {
    let mut world = World::new();
    world.set_terrain(Some(land(16.0, |_| 0.0).position(Vec3::Y))).unwrap();
    // From x = -2 to 2 it rises from 2 to 4 m.
    let slope = Affine3A::from_cols(
        vec3(2.0, 1.0, 0.0).into(),
        (Vec3::NEG_Z * 2.0).into(),
        Vec3::Y.into(),
        (Vec3::Y * 3.0).into(),
    );
    let (ramp, pit) =
        (TerrainPiece::new().mesh(&square(), slope), TerrainPiece::new().mesh(&square(), level(-1.0, 1.0)));
    let pieces = [(&ramp, Affine3A::IDENTITY), (&pit, at(0.0, 0.0, 3.0, 1.0))];
    for order in [[0, 1], [1, 0]] {
        let handles = order.map(|index| world.add_terrain_piece(pieces[index].0, pieces[index].1).unwrap());
        world.wait_for_terrain();
        // On the ramp, half way down its skirt, beyond that, and in the pit that the skirt would have covered.
        for (at, height) in
            [(vec2(0.7, -1.3), 3.35), (vec2(3.0, 0.0), 2.5), (vec2(4.1, 0.0), 1.0), (vec2(0.0, 2.5), -1.0)]
        {
            assert_near(world.terrain_height_at(at).unwrap(), height, 1e-3);
        }
        handles.into_iter().for_each(|piece| world.remove_terrain_piece(piece).unwrap());
        until(|| {
            world.commit();
            [0.0, 2.5].map(|z| world.terrain_height_at(vec2(0.0, z))) == [Some(1.0); 2]
        });
    }
    assert!(world.add_terrain_piece(&ramp, Affine3A::NAN).is_err());
}

#[test]
fn a_room_brings_its_ground_its_layer_and_its_stamp_and_the_pages_and_the_grass_follow() {
    let (workshop, mut studio) = (Workshop::new(), from_above(|builder| builder));
    let [red, green, blue] = [Vec3::X, Vec3::Y, Vec3::Z].map(|color| paint(&mut studio, color));
    let high = || Rule::everywhere().height_m(1.0..=9.0, 0.1);
    let terrain =
        land(16.0, |_| 0.0).layer(Layer::new(red, Rule::everywhere())).layer(Layer::new(green, high()));
    studio.world.set_terrain(Some(terrain.grass(Grass::new(high(), 30.0).distance_m(80.0)))).unwrap();

    let floor = workshop.write("floor.glb", Gltf::card(&image::RgbaImage::new(1, 1)).glb());
    let paints = TerrainPiece::new().skirt_m(0.0).stamp(Stamp::disc(red, vec2(-4.0, 2.0), 0.8));
    let paints = paints.layer(
        Layer::new(blue, Rule::everywhere()),
        Bounds { min: vec3(-6.0, 0.0, -4.0), max: vec3(-3.0, 0.0, 4.0) },
    );
    let preset = Preset::new(Bounds { min: Vec3::NEG_ONE, max: Vec3::ONE })
        .model(floor, level(2.0, 2.0))
        .as_terrain()
        .terrain(paints);
    // A half turn takes the layer to +X.
    studio.world.add_room(&preset, Affine3A::from_rotation_y(std::f32::consts::PI)).unwrap();
    let mut walk_to = |x: f32| {
        studio.world.set_player(Vec3::X * x).and_then(|()| studio.world.wait_for_rooms()).unwrap();
        let shot = studio.set("grass", "off").radiance();
        let colors = [vec2(1.5, -1.5), vec2(-4.0, 0.0), vec2(5.5, 3.5), vec2(4.0, -2.0)]
            .map(|at| shot.at(at.x / 8.0, -at.y / 8.0).truncate().max_position());
        studio.set("grass", "deferred").radiance();
        (colors, studio.renderer().take_stats().last().unwrap().terrain.grass_cards as f32)
    };
    assert_eq!(walk_to(500.0), ([0; 4], 0.0));
    let (colors, cards) = walk_to(0.0);
    assert_eq!(colors, [1, 0, 2, 0]);
    assert_near(cards, 30.0 * Vec2::splat(4.125).element_product(), 0.12);
    assert_eq!(walk_to(500.0), ([0; 4], 0.0));
}

#[test]
fn a_scene_file_has_pieces_and_air_and_takes_them_away_again() {
    let scene = SceneFile::load(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/marsh.toml")).unwrap();
    let mut studio = from_above(|builder| builder);
    let handle = studio.world.add_scene(&scene).unwrap();
    studio.world.set_scene(handle, &scene).unwrap();
    studio.world.set_player(Vec3::ZERO).and_then(|()| studio.world.wait_for_rooms()).unwrap();
    assert_near(studio.world.terrain_height_at(Vec2::ONE).unwrap(), 1.0, 1e-3);
    studio.set("fog", "on").set("decals", "on").set("particles.most", "100").view.time_s = 2.0;
    assert!(studio.runs("fog volumes") && studio.runs("particles of fog"));
    assert!(
        studio
            .renderer()
            .take_built_pipelines()
            .iter()
            .any(|it| it.starts_with("terrain/shade") && it.contains("clearcoat+sheen"))
    );
    studio.world.remove_scene(handle).unwrap();
    assert!(!studio.runs("fog volumes") && studio.world.terrain_height_at(Vec2::ONE).is_none());
}
