//! Diffuse probes and cube maps.

use emberline::glam::{Affine3A, Quat, UVec2, Vec2, Vec3, vec3};
use emberline::*;

use crate::studio::*;
use crate::tracer::Room;

const GREY: Option<Vec3> = Some(Vec3::splat(0.6));

fn inside() -> Affine3A {
    at(0.0, 0.0, 0.0, 2.0)
}

fn wall_place(wall: usize) -> Affine3A {
    Affine3A::from_rotation_translation(
        Quat::from_rotation_arc(Vec3::Z, Room::normal(wall)),
        -Room::normal(wall),
    )
}

/// The camera sees the wall at -Z, through the back of the one at +Z.
fn build(room: &Room) -> (Studio, LightHandle) {
    let mut studio = Studio::new();
    for (wall, albedo) in room.walls.iter().enumerate() {
        albedo.iter().for_each(|&albedo| _ = studio.add(square(), chalk(albedo), wall_place(wall)));
    }
    studio.set("probes", "on").sky(Environment::uniform(room.sky_nits));
    let lamp = studio.light(Light::point(room.lamp, room.candela));
    (studio, lamp)
}

/// The mean error of indirect light over the far wall, as a share of its mean.
fn error(room: &Room) -> f32 {
    let (mut studio, _) = build(room);
    studio.world.add_probes(Probes::diffuse(inside(), 0.25)).unwrap();
    let whole = studio.radiance();
    studio.set("probes", "off").world.set_environment(None);
    let direct = studio.radiance();
    let points =
        (0..36).map(|index| (Vec2::new((index % 6) as f32, (index / 6) as f32) * 10.0 + 6.5) / 32.0 - 1.0);
    let sums = points.map(|Vec2 { x, y }| {
        let expected = room.indirect(vec3(x, y, -1.0), 4, 8000);
        Vec2::new(
            ((whole.at(x, y) - direct.at(x, y)).truncate() - expected).abs().element_sum(),
            expected.element_sum(),
        )
    });
    let sum: Vec2 = sums.sum();
    sum.x / sum.y
}

#[test]
fn probes_match_a_path_tracer() {
    let closed =
        Room { walls: [GREY; 6], sky_nits: Vec3::splat(50.0), lamp: vec3(0.2, 0.5, 0.1), candela: 1.0 };
    let coloured = Room {
        walls: [Some(vec3(0.7, 0.06, 0.05)), Some(vec3(0.1, 0.6, 0.1)), GREY, GREY, GREY, None],
        sky_nits: Vec3::ZERO,
        ..closed
    };
    let roofless =
        Room { walls: [GREY, GREY, GREY, None, GREY, GREY], sky_nits: Vec3::ONE, candela: 0.0, ..closed };
    for (name, room) in [("closed room", closed), ("coloured box", coloured), ("open yard", roofless)] {
        let error = error(&room);
        println!("{name}: {:.1}%", error * 100.0);
        assert!(error < 0.1, "{name}: {error}");
    }
}

#[test]
fn a_closed_room_is_dark_until_a_wall_goes_and_follows_its_local_light_without_a_new_capture() {
    let (mut studio, lamp) = build(&Room {
        walls: [GREY, GREY, GREY, None, GREY, GREY],
        sky_nits: Vec3::Z,
        lamp: Vec3::ZERO,
        candela: 0.0,
    });
    let roof = studio.add(square(), matte(), wall_place(3));
    let probes = studio.world.add_probes(Probes::diffuse(inside(), 0.5)).unwrap();
    assert_eq!(studio.radiance().mean().z, 0.0);

    // As a game draws, the bounces come over some frames.
    studio.world.set_light(lamp, Light::point(Vec3::ZERO, 1.0).color(Vec3::X)).unwrap();
    studio.set("probes.per_frame", "2");
    let lives = Vec::from_iter((0..50).map(|_| studio.live().mean().x));
    let stats = studio.renderer().take_stats();
    assert!(stats.iter().flat_map(|frame| &frame.tasks).all(|task| task.name != "capture probes"));
    assert!(lives.is_sorted() && lives[49] > 1.4 * lives[0] && !studio.runs("light probes"), "{lives:?}");
    assert_near(lives[49], studio.radiance().mean().x, 1e-3);

    studio.world.remove_instance(roof).unwrap();
    studio.live();
    assert_eq!(studio.ran("capture probes"), 1);
    assert!((0.1..0.3).contains(&studio.radiance().mean().z));
    studio.world.remove_probes(probes).unwrap();
    assert_near(studio.radiance().mean().z, 0.6, 0.01);
}

#[test]
fn sunlight_bounces_off_a_terrain_but_does_not_enter_a_closed_room() {
    let mut studio = Studio::new();
    let soil =
        Layer::new(studio.world.add_material(Material::new(Vec3::Y * 0.5)).unwrap(), Rule::everywhere());
    studio
        .world
        .set_terrain(Some(
            Terrain::new(HeightMap::from_fn(UVec2::splat(65), Vec2::splat(64.0), |_| -1.5).unwrap())
                .layer(soil),
        ))
        .unwrap();
    studio.set("probes", "on").set("shadows", "sun").add(square(), chalk(Vec3::ONE), wall_place(4));
    studio.light(Light::sun(Vec3::NEG_Y, std::f32::consts::PI));
    studio.world.add_probes(Probes::diffuse(inside(), 0.5)).unwrap();
    // Half of what the wall sees is ground of 0.5 nits, but for the last of it before the horizon.
    assert_near(studio.radiance().middle().y, 0.235, 0.08);
    for wall in [0, 1, 2, 3, 5] {
        studio.add(square(), chalk(Vec3::ONE * 0.5), wall_place(wall));
    }
    studio.add(square(), matte(), level(1.1, 1.3));
    assert!(studio.radiance().middle().y < 1e-3);
    // A volume far away must not coarsen the sun's shadow here.
    studio.world.add_probes(Probes::cube_map(at(900.0, 0.0, 0.0, 2.0))).unwrap();
    assert!(studio.radiance().middle().y < 1e-3);
}

#[test]
fn probes_need_no_environment_and_catch_up_with_a_sky_that_has_jumped() {
    let (mut studio, _) = build(&Room {
        walls: [GREY, GREY, GREY, None, GREY, GREY],
        sky_nits: Vec3::ZERO,
        lamp: Vec3::ZERO,
        candela: 0.01,
    });
    studio.world.add_probes(Probes::diffuse(inside(), 1.0)).unwrap();
    studio.set("probes.bounces", "2").world.set_environment(None);
    let dark = studio.radiance().middle().x;
    assert_near(studio.set("ssao", "on").radiance().middle().x, dark, 0.05);
    studio.set("ssao", "off").world.set_sky(Some(Sky::new(Vec3::Y, 100.0))).unwrap();
    assert!(studio.radiance().middle().x > 10.0 * dark);
    studio.world.set_sky(Some(Sky::new(Vec3::NEG_Y, 100.0))).unwrap();
    (0..20).for_each(|_| _ = studio.live());
    assert_near(studio.live().middle().x, dark, 0.1);
}

/// A mirror at -Z. The wall that faces it is red left of x = 0.4, and open to a blue sky right of that.
fn mirror_room() -> Studio {
    let (mut studio, _) = build(&Room {
        walls: [GREY, GREY, GREY, GREY, None, None],
        sky_nits: Vec3::Z,
        lamp: Vec3::ZERO,
        candela: 0.0,
    });
    studio.add(square(), Material::new(Vec3::ONE).metallic(1.0).roughness(0.0), wall_place(4));
    studio.add(square(), glowing(Vec3::X), at(-0.6, 0.0, 0.0, 1.0) * wall_place(5));
    studio
}

#[test]
fn a_cube_map_is_projected_onto_its_box_and_leaves_the_sky_to_the_environment() {
    let mut studio = mirror_room();
    assert_eq!(studio.radiance().at(0.3, 0.0).x, 0.0);
    let cube = studio.world.add_probes(Probes::cube_map(inside())).unwrap();
    let shot = studio.radiance();
    assert!(
        shot.at(0.3, 0.5).truncate().abs_diff_eq(Vec3::X, 0.03)
            && shot.at(0.5, -0.5).truncate().abs_diff_eq(Vec3::Z, 0.03)
    );
    studio.sky(Environment::uniform(Vec3::Y * 7.0));
    assert_near(studio.radiance().at(0.5, -0.5).y, 7.0, 0.03);

    // On the ellipsoid, the ray from (0.3, 0.8) ends at z = 0.52, so the cube map looks past the wall.
    studio.world.remove_probes(cube).unwrap();
    studio.world.add_probes(Probes::cube_map(inside()).roundness(1.0)).unwrap();
    let shot = studio.radiance();
    assert!(shot.at(0.3, 0.0).x > 0.9 && shot.at(0.3, 0.8).x < 0.3, "{}", shot.at(0.3, 0.8));
}

#[test]
fn each_face_of_a_volume_has_its_own_fade() {
    let mut studio = mirror_room();
    let slab = Affine3A::from_scale(vec3(2.0, 0.4, 2.0));
    studio.world.add_probes(Probes::cube_map(slab).fades_m([0.5, 0.5, 0.0, 0.6, 0.5, 0.5])).unwrap();
    let shot = studio.radiance();
    assert!(shot.at(0.0, 0.0).x > 0.97 && shot.at(0.0, -0.25).x == 0.0 && shot.at(0.0, 0.85).x == 0.0);
    assert_near(shot.at(0.0, 0.5).x, 0.5, 0.1);
    assert!(studio.world.add_probes(Probes::diffuse(inside(), 0.01)).is_err());
}
