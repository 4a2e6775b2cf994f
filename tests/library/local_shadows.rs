//! The shadows of lamps.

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
            assert_eq!(cached.radiance().distance(&fresh.radiance()), 0.0, "frame {frame}");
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
                (cached.radiance().distance(&fresh.radiance()), cached.ran("local shadow")),
                (0.0, redraws)
            );
        }
    }
}

#[test]
fn the_atlas_goes_to_the_local_lights_that_claim_most() {
    let mut studio = Studio::new();
    studio
        .set("shadows", "on")
        .set("shadows.cache", "on")
        .set("shadows.tiles", "7")
        .backdrop(chalk(Vec3::ONE));
    studio.add(square(), matte(), at(-1.5, 0.0, 1.5, 0.25));
    let place = vec3(-3.0, 0.0, 3.0);
    let [red, ..] =
        [point(place).color(Vec3::X * 2.0), point(place).color(Vec3::Y), spot(place).color(Vec3::Z * 0.5)]
            .map(|it| studio.light(it));
    let is_dark = |studio: &mut Studio| studio.radiance().middle().truncate().to_array().map(|it| it == 0.0);
    assert_eq!(is_dark(&mut studio), [true, false, true]);
    studio.world.set_light(red, point(place).color(Vec3::X * 2.0).shadow_priority(0.0)).unwrap();
    assert_eq!(is_dark(&mut studio), [false, true, true]);
    studio.world.set_light(red, point(place).color(Vec3::X).shadow_priority(0.1)).unwrap();
    assert_eq!(is_dark(studio.set("shadows", "chosen")), [true, false, false]);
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
        let wall = studio.add(
            square(),
            matte(),
            Affine3A::from_rotation_y(-std::f32::consts::FRAC_PI_2) * at(0.0, 0.0, 0.0, 4.0),
        );
        assert_eq!(studio.radiance().at(3.5 / 64.0, 0.3).x, 0.0);
        assert!(studio.radiance().at(1.5 / 64.0, 0.3).x < 0.25 * bare.at(1.5 / 64.0, 0.3).x, "{height}");
        studio.world.remove_instance(wall).and_then(|()| studio.world.remove_light(lamp)).unwrap();
    }
}
