//! A sun's cascades: their sharpness at any scale, and their cache.

use emberline::glam::{Affine3A, Quat, Vec3, vec3};
use emberline::*;

use crate::studio::*;

/// A field 400 m wide with posts on it, seen from just above it.
fn field() -> Studio {
    let mut studio = Studio::with(|builder| builder.size(128, 128));
    studio.view.camera = Camera::look_at(vec3(0.0, 1.5, 3.0), vec3(0.0, 0.5, 0.0)).fov_degrees(60.0);
    studio.set("shadows", "sun").set("shadows.size", "1024").set("shadows.distance_m", "200").add(
        square(),
        chalk(Vec3::ONE),
        level(0.0, 200.0),
    );
    for (z, size) in [(0.0, 0.3), (-9.0, 1.5), (-60.0, 9.0)] {
        studio.add(square(), chalk(Vec3::ONE), at(-size, size, z, size));
    }
    studio.light(Light::sun(vec3(1.0, -1.0, -0.3), 3.0));
    studio
}

#[test]
fn cascades_sharpen_near_shadows_and_keep_far_ones() {
    let mut studio = field();
    let one = studio.radiance();
    let four = studio.set("shadows.cascades", "4").radiance();
    assert_eq!(studio.ran("sun shadow"), 4);
    let exact = studio.set("shadows.size", "4096").radiance();
    assert!(four.error(&exact) < 0.4 * one.error(&exact), "{} {}", four.error(&exact), one.error(&exact));
    assert!(four.pixels.iter().zip(&exact.pixels).all(|(a, b)| (a.x - b.x).abs() < 0.3));

    // From high above, one map does as well.
    studio.view.camera = Camera::look_at(vec3(0.0, 30.0, 30.0), Vec3::ZERO).fov_degrees(20.0);
    studio.radiance();
    assert_eq!(studio.ran("sun shadow"), 1);
}

#[test]
fn cascades_do_not_shimmer_as_the_camera_moves_or_turns() {
    let mut studio = field();
    studio.set("shadows.cascades", "4").set("shadows.size", "256");
    // The middle pixel of an odd picture always shows this point, which is in a shadow's soft edge.
    studio.renderer().resize(33, 33).unwrap();
    let point = vec3(0.3, 0.0, -0.18);
    let seen = Vec::from_iter((0..12).map(|step| {
        let from = Quat::from_rotation_y(step as f32 * 0.11) * vec3(0.0, 1.0, 2.0 + 0.013 * step as f32);
        studio.view.camera = Camera::look_at(point + from, point).fov_degrees(90.0);
        studio.radiance().middle().x
    }));
    assert!(
        (0.05..0.65).contains(&seen[0]) && seen.iter().all(|it| (it - seen[0]).abs() < 0.005),
        "{seen:?}"
    );
}

const TO_SUN: Vec3 = vec3(0.0, 1.0, -1.0);

/// A card of 40 cm that is 1 m over the ground, with all in units of `unit_m`. Its shadow has its middle at `origin`.
fn card_over_ground(half_m: f32, unit_m: f32, origin: Vec3) -> Studio {
    let mut studio = Studio::with(|builder| builder.size(96, 96));
    studio
        .set("shadows", "sun")
        .set("shadows.size", "1024")
        .set("shadows.cascades", "5")
        .set("shadows.filter", "soft");
    let place = Affine3A::from_translation(origin) * Affine3A::from_scale(Vec3::splat(unit_m));
    studio.add(square(), chalk(Vec3::ONE), place * level(0.0, half_m));
    studio.add(square(), chalk(Vec3::ONE), place * Affine3A::from_translation(TO_SUN) * level(0.0, 0.2));
    if half_m > 100.0 {
        studio.add(ball(), chalk(Vec3::ONE), place * at(700.0, 0.0, 700.0, 300.0));
    }
    studio.light(Light::sun(-TO_SUN, 3.0));
    studio
}

/// How many pixels are neither lit nor in shadow, for each that is in shadow.
fn blur(studio: &mut Studio) -> f32 {
    let (shadowed, bare) = (studio.radiance(), studio.set("shadows", "off").radiance());
    let shares = Vec::from_iter(
        shadowed.pixels.iter().zip(&bare.pixels).filter(|it| it.1.x > 0.1).map(|(a, b)| a.x / b.x),
    );
    let count = |range: std::ops::Range<f32>| shares.iter().filter(|it| range.contains(it)).count() as f32;
    assert!(count(0.0..0.1) > 20.0);
    count(0.1..0.9) / count(0.0..0.1)
}

#[test]
fn a_near_shadow_is_as_sharp_on_wide_ground_by_a_mountain_at_any_unit_and_through_any_lens() {
    let lenses: [fn(f32, Vec3) -> Camera; 3] = [
        |unit, at| Camera::look_at(at + vec3(0.0, 1.7, 1.5) * unit, at).fov_degrees(60.0),
        |unit, at| Camera::look_at(at + vec3(0.0, 20.0, 40.0) * unit, at).fov_degrees(3.0),
        |unit, at| {
            Camera::look_at(at + vec3(0.0, 200.0, 200.0) * unit, at).orthographic(2.0 * unit, 900.0 * unit)
        },
    ];
    for (number, lens) in lenses.into_iter().enumerate() {
        let places =
            [(20.0, 1.0, 0.0), (1e3, 1.0, 0.0), (1e3, 100.0, 0.0), (1e3, 0.01, 0.0), (1e3, 1.0, 8e3)];
        let blurs = places.map(|(half_m, unit_m, far_m)| {
            let mut studio = card_over_ground(half_m, unit_m, vec3(far_m, 0.0, -far_m));
            studio.view.camera = lens(unit_m, vec3(far_m, 0.0, -far_m));
            blur(&mut studio)
        });
        // One ring of pixels around it is about a half.
        assert!(blurs.iter().all(|&it| it < 0.6), "lens {number}: {blurs:?}");
    }
}

#[test]
fn a_walk_scrolls_the_cache_and_gives_the_uncached_picture_while_things_come_and_move() {
    let mut studios = ["on", "off"].map(|cache| {
        let mut studio = field();
        studio
            .set("shadows.cache", cache)
            .set("shadows.cascades", "4")
            .set("shadows.size", "256")
            .set("culling", "on");
        let (mesh, material) = studio.look(ball(), chalk(Vec3::ONE));
        let mut add = |x: f32, z: f32| studio.world.add_instance(mesh, material, at(x, 0.5, z, 0.4)).unwrap();
        (0..60).for_each(|index| _ = add((index % 5) as f32 * 2.0 - 4.0, (index / 5) as f32 * -2.5));
        let walker = add(0.0, 0.0);
        (studio, (mesh, material), walker)
    });
    let (mut drawn, mut all) = (0, 0);
    for step in 0..60u32 {
        // It runs, so that the maps wrap round, and then walks.
        let way_m = 0.4 * step.min(40) as f32 + 0.02 * step as f32;
        let eye = vec3(0.7 + 0.13 * way_m, 1.5, 3.0 - way_m);
        let [cached, fresh] = studios.each_mut().map(|(studio, (mesh, material), walker)| {
            studio.view.camera =
                Camera::look_at(eye, eye + Quat::from_rotation_y(0.01 * step as f32) * vec3(0.0, -0.4, -1.0));
            if (20..45).contains(&step) {
                studio.world.set_transform(*walker, at(eye.x, 1.0, eye.z - 3.0, 0.3)).unwrap();
            }
            if step % 25 == 10 {
                studio.world.add_instance(*mesh, *material, at(eye.x - 1.0, 1.2, eye.z - 3.0, 0.3)).unwrap();
            }
            studio.radiance()
        });
        // Depths are rounded alike, but a strip's corners may snap otherwise.
        assert!(cached.error(&fresh) < 2e-3, "step {step}: {}", cached.error(&fresh));
        if step > 40 {
            drawn += studios[0].0.ran("sun shadow");
            all += studios[1].0.ran("sun shadow");
        }
    }
    assert!(2 * drawn < all, "{drawn} {all}");
}

#[test]
fn what_moves_leaves_the_static_casters_in_the_cache() {
    let mut studio = field();
    studio.set("shadows.cache", "on").set("shadows.cascades", "3");
    let walker = studio.add(ball(), matte(), at(0.0, 0.5, 1.0, 0.2));
    let tasks = Vec::from_iter((0..4).map(|step| {
        studio.world.set_transform(walker, at(0.1 * step as f32, 0.5, 1.0, 0.2)).unwrap();
        let tasks = ["sun shadow", "dynamic sun shadow"].map(|it| studio.runs(it));
        studio.radiance();
        tasks
    }));
    assert_eq!(tasks, [[true, false], [true, true], [false, true], [false, true]]);
    assert!(!studio.runs("dynamic sun shadow"));
}
