//! The shadows of lamps.

use std::f32::consts::FRAC_PI_2;

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;

use crate::studio::*;

/// A wall, and a card that a lamp at `(-3, 0, 3)` throws onto x and y from -0.5 to 0.5. The card is out of view.
fn card_before_wall(
    lamp: fn(Vec3) -> Light,
    material: impl FnOnce(&mut Studio) -> Material,
) -> (Studio, InstanceHandle) {
    let mut studio = Studio::new();
    studio.set("shadows", "on").backdrop(matte());
    studio.light(lamp(vec3(-3.0, 0.0, 3.0)).range_m(20.0));
    let material = material(&mut studio);
    let card = studio.add(square(), material, at(-1.5, 0.0, 1.5, 0.25));
    (studio, card)
}

fn spot(position: Vec3) -> Light {
    Light::spot(position, -position, 30.0, 0.5, 0.6)
}

fn point(position: Vec3) -> Light {
    Light::point(position, 30.0)
}

#[test]
fn every_kind_of_local_light_throws_a_shadow_where_geometry_puts_it() {
    let lamps = [
        spot,
        point,
        |at| Light::spot(at, -at, 30.0, 1.0, 1.4),
        |at| Light::sphere(at, 0.1, 30.0),
        |at| Light::tube([at - Vec3::Y * 0.1, at + Vec3::Y * 0.1], 0.02, 30.0),
        |at| Light::rectangle(at, -at, glam::Vec2::splat(0.2), 30.0),
    ];
    for lamp in lamps {
        let (mut studio, _) = card_before_wall(lamp, |_| matte());
        let (shadowed, bare) = (studio.radiance(), studio.set("shadows", "sun").radiance());
        assert!([(0.42, 0.42), (-0.42, -0.42)].iter().all(|&(x, y)| shadowed.at(x, y).x == 0.0));
        assert!(
            [(0.58, 0.0), (0.0, -0.58), (-0.9, 0.9)].iter().all(|&(x, y)| shadowed.at(x, y) == bare.at(x, y))
        );
        assert!(bare.middle().x > 0.1 && !studio.runs("local shadow"));
    }
}

#[test]
fn a_local_light_shines_through_the_holes_of_a_mask() {
    let (mut studio, _) = card_before_wall(point, |studio| {
        let upper_half = studio.texture([16, 16], |_, y| [255, 255, 255, if y < 8 { 255 } else { 0 }]);
        matte().alpha(Alpha::Mask(0.5)).map(Channel::BaseColor, upper_half)
    });
    let shot = studio.radiance();
    assert!(shot.at(0.0, 0.25).x == 0.0 && shot.at(0.0, -0.25).x > 0.1);
}

#[test]
fn a_still_local_light_draws_what_stands_still_once_and_gives_the_uncached_picture() {
    for lamp in [spot, point] {
        let [(mut cached, _), (mut fresh, _)] = [0; 2].map(|_| card_before_wall(lamp, |_| matte()));
        cached.set("shadows.cache", "on");
        let balls =
            [&mut cached, &mut fresh].map(|studio| studio.add(ball(), matte(), at(0.0, 0.0, 0.5, 0.2)));
        let looks = [&mut cached, &mut fresh].map(|studio| studio.look(ball(), matte()));
        // The ball leaves the still casters at its first move, and the lamp's sight at its last.
        for (frame, y) in [0.0, 0.0, 0.2, 0.5, 0.8, 0.8, 50.0, 50.0].into_iter().enumerate() {
            for (studio, ball) in [&mut cached, &mut fresh].into_iter().zip(balls) {
                studio.world.set_transform(ball, at(0.0, y, 0.5, 0.2)).unwrap();
            }
            assert_eq!(cached.live().distance(&fresh.radiance()), 0.0, "frame {frame}");
            let tasks = cached.renderer().take_stats().pop().unwrap().tasks;
            let ran = |name| tasks.iter().any(|task| task.name == name);
            assert_eq!(
                (ran("local shadow"), ran("dynamic local shadow")),
                (frame == 0 || frame == 2, (2..7).contains(&frame)),
                "frame {frame}"
            );
        }
        // What comes to stand far away disturbs nothing, and what comes near does.
        for (z, redraws) in [(-40.0, 0), (0.3, 1)] {
            for (studio, (mesh, material)) in [&mut cached, &mut fresh].into_iter().zip(looks) {
                studio.world.add_instance(mesh, material, at(0.7, -0.7, z, 0.1)).unwrap();
            }
            assert_eq!(
                (cached.live().distance(&fresh.radiance()), cached.ran("local shadow")),
                (0.0, redraws)
            );
        }
    }
}

/// 8 x 8 cells between walls, with a lamp in every other one, from above.
fn maze() -> (Studio, Vec<(LightHandle, Light)>) {
    let mut studio = Studio::with(|builder| builder.size(128, 128));
    studio
        .set("shadows", "chosen")
        .set("shadows.cache", "on")
        .set("shadows.filter", "soft")
        .set("culling", "on");
    studio.backdrop(chalk(Vec3::ONE));
    let (mesh, material) = studio.look(square(), matte());
    for (line, turn) in (0..18).map(|index| ((index / 2) as f32 / 4.0 - 1.0, (index % 2) as f32 * FRAC_PI_2))
    {
        let upright = at(line, 0.0, 0.1, 1.0)
            * Affine3A::from_rotation_y(FRAC_PI_2)
            * Affine3A::from_scale(vec3(0.1, 1.0, 1.0));
        studio.world.add_instance(mesh, material, Affine3A::from_rotation_z(turn) * upright).unwrap();
    }
    let lamps =
        cells(true).map(|(x, y)| Light::point(vec3(x, y, 0.1), 0.03).range_m(0.6).casts_shadows(true));
    let lamps = lamps.map(|light| (studio.light(light), light)).collect();
    (studio, lamps)
}

fn cells(are_lit: bool) -> impl Iterator<Item = (f32, f32)> {
    let all = (0..64).map(|index| (index % 8, index / 8)).filter(move |(x, y)| ((x + y) % 2 == 0) == are_lit);
    all.map(|(x, y)| (x as f32 / 4.0 - 0.875, y as f32 / 4.0 - 0.875))
}

/// The most light in the middle of any cell without a lamp, over the least in any with one.
fn leak(shot: &Shot) -> f32 {
    let middles = |are_lit| cells(are_lit).map(|(x, y)| shot.at(x, y).x);
    middles(false).fold(0.0, f32::max) / middles(true).fold(f32::MAX, f32::min)
}

#[test]
fn all_lights_cast_however_small_the_atlas_and_its_memory_stays_as_it_is_set() {
    let (mut studio, _) = maze();
    for tiles in ["48", "1"] {
        assert_eq!(leak(&studio.set("shadows.tiles", tiles).radiance()), 0.0, "{tiles}");
        assert!(!studio.runs("local shadow"));
    }
    assert!(leak(&studio.set("shadows", "sun").radiance()) > 0.1);
}

#[test]
fn the_draw_lists_of_many_faces_share_memory() {
    let (mut studio, _) = maze();
    let (mesh, material) = studio.look(square(), matte());
    (0..20_000).for_each(|_| _ = studio.world.add_instance(mesh, material, at(9.0, 0.0, 0.0, 0.1)).unwrap());
    studio.set("shadows.cache", "off").set("shadows.tiles", "1").world.commit();
    let view = studio.view;
    let frame = studio.renderer().describe_frame(&view).unwrap();
    assert!(frame.transient_mb * 10.0 < frame.transient_mb_unaliased);
}

#[test]
fn a_frame_keeps_to_its_budget_and_what_comes_late_fades_in() {
    let (mut studio, _) = maze();
    let bare = studio.set("shadows", "sun").radiance();
    studio.set("shadows", "chosen").set("shadows.tiles_per_frame", "4");
    let (mut shots, mut faces) = (Vec::new(), Vec::new());
    for _ in 0..40 {
        shots.push(studio.live());
        faces.push(studio.ran("cull casters"));
    }
    // Eight small faces count as one tile, and the last light may overdraw by five.
    assert!(faces[0] >= 32 && faces.iter().all(|&it| it <= 37) && faces[39] == 0, "{faces:?}");
    let largest_step = shots.windows(2).flat_map(|it| {
        cells(false).map(|(x, y)| (it[1].at(x, y) - it[0].at(x, y)).x.abs() / bare.at(x, y).x)
    });
    assert!(largest_step.fold(0.0, f32::max) < 0.1);
    assert!(leak(&shots[0]) > 0.05 && leak(&shots[39]) == 0.0);
    assert_eq!(shots[39].distance(&studio.radiance()), 0.0);
}

#[test]
fn a_shadow_that_is_turned_off_fades_out_and_a_light_that_moves_has_its_own_at_once() {
    let (mut studio, lamps) = maze();
    studio.radiance();
    for (&(handle, _), (x, y)) in lamps.iter().zip(cells(true)).take(4) {
        let moved = Light::point(vec3(x + 0.03, y, 0.1), 0.03).range_m(0.6).casts_shadows(true);
        studio.world.set_light(handle, moved).unwrap();
    }
    assert_eq!(leak(&studio.live()), 0.0);

    lamps
        .iter()
        .for_each(|&(handle, light)| studio.world.set_light(handle, light.casts_shadows(false)).unwrap());
    let leaks = Vec::from_iter((0..14).map(|_| leak(&studio.live())));
    assert!(
        leaks.windows(2).all(|it| it[1] - it[0] < 0.15 * leaks[13]) && leaks[0] < 0.15 * leaks[13],
        "{leaks:?}"
    );
    assert_eq!(leaks[13], leak(&studio.set("shadows", "sun").radiance()));
}

#[test]
fn only_the_faces_that_light_something_in_view_are_drawn() {
    let (mut studio, _) = card_before_wall(point, |_| matte());
    studio.view.camera = Camera::look_at(Vec3::Z * 0.5, Vec3::ZERO).orthographic(2.0, 1.0);
    assert_eq!(studio.radiance().middle().x, 0.0);
    // Two faces are turned away from all that is in view.
    assert_eq!(studio.ran("cull casters"), 4);
}

#[test]
fn a_local_light_leaves_no_acne_and_no_gap_at_a_wall_s_foot() {
    let mut studio = Studio::with(|builder| builder.size(128, 128));
    studio.backdrop(matte());
    for height in [0.15, 0.6, 3.0] {
        let lamp = studio.light(Light::point(vec3(-0.7, 0.3, height), 1.0).range_m(12.0));
        let bare = studio.set("shadows", "sun").radiance();
        for filter in ["hard", "soft"] {
            let shadowed = studio.set("shadows", "on").set("shadows.filter", filter).radiance();
            assert!(
                shadowed.pixels.iter().zip(&bare.pixels).all(|(a, b)| a.x >= 0.98 * b.x),
                "{height} {filter}"
            );
        }
        // The two pixels are 55 mm and 23 mm behind it.
        let wall =
            studio.add(square(), matte(), Affine3A::from_rotation_y(-FRAC_PI_2) * at(0.0, 0.0, 0.0, 4.0));
        assert_eq!(studio.radiance().at(3.5 / 64.0, 0.3).x, 0.0);
        assert!(studio.radiance().at(1.5 / 64.0, 0.3).x < 0.25 * bare.at(1.5 / 64.0, 0.3).x, "{height}");
        studio.world.remove_instance(wall).and_then(|()| studio.world.remove_light(lamp)).unwrap();
    }
}
