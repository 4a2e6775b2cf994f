//! Global attenuation, the light grid, and probes for blended things.

use std::f32::consts::PI;

use emberline::glam::{Vec3, vec3};
use emberline::*;

use crate::studio::*;

#[test]
fn ambient_light_fades_where_no_direct_light_reaches() {
    for (mode, alpha) in [("pass", Alpha::Opaque), ("inline", Alpha::Opaque), ("pass", Alpha::Blend)] {
        for material in [Material::new(Vec3::ONE), chalk(Vec3::ONE)] {
            let mut studio = Studio::new();
            studio.set("attenuation", mode).backdrop(material.alpha(alpha).emissive_nits(Vec3::X * 0.5));
            // The sky is blue and the lamp green, so blue is ambient light alone.
            studio.sky(Environment::uniform(Vec3::Z));
            studio.light(Light::point(vec3(-1.0, 0.0, 0.5), 1.0 / 0.7152).color(Vec3::Y).range_m(1.8));
            let whole = studio.radiance().middle().z;
            assert!(!studio.runs("attenuation"), "it is off unless the world asks");
            studio.world.set_attenuation(Some(Attenuation::new(2.0).least(0.1))).unwrap();
            let shot = studio.radiance();
            // In the middle, 1.13 m from the lamp, there are 0.558 lux.
            for (x, share) in [(-0.95, 1.0), (0.0, 0.351), (0.95, 0.1)] {
                assert_near(shot.at(x, 0.0).z / whole, share, 0.02);
                assert_near(shot.at(x, 0.0).x, 0.5, 0.002);
            }
            assert_eq!(studio.runs("attenuation"), (mode, alpha) == ("pass", Alpha::Opaque));
            studio.light(Light::sun(Vec3::Z, 1.0 / 0.7152).color(Vec3::Y));
            assert_near(studio.radiance().at(0.95, 0.0).z / whole, 0.55, 0.02);
            assert_eq!(studio.set("attenuation", "off").radiance().at(0.95, 0.0).z, whole);
        }
    }
}

/// A floor 16 m wide from above, under lamps of many colours.
fn yard(lamps: u32, roughness: f32) -> Studio {
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(vec3(0.0, 14.0, 10.0), Vec3::ZERO).fov_degrees(40.0);
    studio.add(square(), matte().roughness(roughness), level(0.0, 12.0));
    for index in 0..lamps {
        let spread = (vec3(0.819_173, 0.671_044, 0.549_7) * index as f32).fract();
        let place = (spread - vec3(0.5, -1.0, 0.5)) * vec3(16.0, 1.2, 16.0);
        studio.light(Light::point(place, 200.0 / lamps as f32).color((spread * 7.0).fract()).range_m(7.0));
    }
    studio
}

#[test]
fn the_grid_is_near_to_exact_light_with_a_player_or_without() {
    let mut studio = yard(100, 1.0);
    let exact = studio.radiance();
    let error = |shot: &Shot| shot.error(&exact) / exact.mean().x;
    let over_the_view = error(&studio.set("light_grid", "on").radiance());
    studio.world.set_player(Vec3::ZERO).unwrap();
    let around_the_player = error(&studio.radiance());
    println!("{over_the_view} {around_the_player}");
    assert!([over_the_view, around_the_player].iter().all(|it| (0.001..0.12).contains(it)));
    // Beyond the grid, lamps are exact.
    studio.world.set_player(Vec3::X * 40.0).unwrap();
    assert_eq!(error(&studio.radiance()), 0.0);
}

#[test]
fn the_most_prominent_local_lights_that_ask_for_a_shadow_stay_out_of_the_grid() {
    let mut studio = yard(0, 1.0);
    for (color, priority) in [(Vec3::X, 2.0), (Vec3::Y, 1.0), (Vec3::Z, 0.0)] {
        studio.light(Light::point(Vec3::Y * 0.3, 5.0).color(color).range_m(9.0).shadow_priority(priority));
    }
    let exact = studio.radiance();
    for (count, expected) in [("0", [false; 3]), ("1", [true, false, false]), ("3", [true, true, false])] {
        let shot = studio.set("light_grid", "on").set("light_grid.key_lamps", count).radiance();
        let is_exact = |channel| {
            shot.pixels.iter().zip(&exact.pixels).all(|(a, b)| (a - b)[channel].abs() <= 2e-3 * b[channel])
        };
        assert_eq!([0, 1, 2].map(is_exact), expected, "{count}");
    }
}

#[test]
fn specular_weighting_brings_back_highlights() {
    // The floor mirrors one lamp to the eye. The other, which is as bright, pulls the mean direction away from it.
    let mut studio = yard(0, 0.35);
    _ = [vec3(0.0, 2.8, -2.0), vec3(3.0, 2.0, 0.0)]
        .map(|place| studio.light(Light::point(place, 20.0).range_m(9.0)));
    let exact = studio.radiance().middle().x;
    let [plain, weighted] = ["0", "4"]
        .map(|it| studio.set("light_grid", "on").set("light_grid.specular", it).radiance().middle().x);
    assert!((weighted - exact).abs() < 0.8 * (plain - exact).abs(), "{weighted} {plain} {exact}");
}

#[test]
fn the_grid_comes_under_load_by_small_steps_and_leaves_shadows_alone() {
    let mut studio = yard(100, 1.0);
    studio.set("shadows", "chosen").set("shadows.tiles", "6").add(ball(), matte(), at(0.0, 1.0, 0.0, 0.8));
    studio.light(Light::point(vec3(0.0, 2.0, -3.0), 40.0).shadow_priority(100.0));
    let (on, mut last) =
        (studio.set("light_grid", "on").radiance(), studio.set("light_grid", "off").radiance());
    let whole_step = on.error(&last);
    assert!(whole_step < 0.12 * last.mean().x);
    assert_eq!(studio.set("light_grid", "auto").set("light_grid.load", "200").live().distance(&last), 0.0);
    for _ in 0..55 {
        let shot = studio.set("light_grid.load", "20").tick().live();
        assert!(shot.error(&last) < 0.05 * whole_step);
        last = shot;
    }
    assert_eq!(last.distance(&on), 0.0);
}

#[test]
fn a_probe_lights_a_blended_thing_as_the_local_lights_would_with_their_shadows() {
    let mut studio = Studio::new();
    studio.set("shadows", "on");
    for index in 0..1024 {
        let place = (vec3((index % 32) as f32, (index / 32) as f32, 15.5) - 15.5) / 16.0;
        studio.add(square(), matte().alpha(Alpha::Blend), at(place.x, place.y, 0.0, 1.0 / 32.0));
    }
    studio.light(Light::sun(vec3(1.0, 0.0, -1.0), PI).color(Vec3::X));
    studio.light(Light::point(vec3(-3.0, 0.0, 3.0), 50.0).color(Vec3::Y));
    studio.add(square(), matte(), at(-1.5, 0.0, 1.5, 0.25));
    let (exact, probed) = (studio.radiance(), studio.set("blended.probe_m", "0.1").radiance());
    assert_eq!(studio.ran("harmonic probes"), 1);
    // Nine terms give 0.722 for a cosine of 0.707, and leave the highlight out.
    (0..2).for_each(|channel| assert_near(probed.at(-0.8, 0.8)[channel], exact.at(-0.8, 0.8)[channel], 0.07));
    assert_eq!(probed.middle().truncate(), Vec3::ZERO);
    assert!(!studio.set("blended.probe_m", "0.01").runs("harmonic probes"));
}

#[test]
fn auto_takes_the_grid_only_where_it_is_close_to_the_local_lights() {
    // Street lamps far apart have pools of light that cells would smear. A ceiling of many gives an even one.
    for (step_m, height_m, half_m, takes_grid) in
        [(10.0, 2.5, 40.0, false), (2.0, 0.2, 8.0, false), (2.0, 4.0, 8.0, true)]
    {
        for player in [None, Some(Vec3::ZERO)] {
            let mut studio = Studio::new();
            studio.view.camera = Camera::look_at(vec3(0.0, 1.7, 8.0), Vec3::ZERO).fov_degrees(60.0);
            studio.add(square(), matte(), level(0.0, half_m));
            for index in 0..64 {
                let place = (vec3((index % 8) as f32, 3.5, (index / 8) as f32) - 3.5) * step_m;
                studio.light(Light::point(place.with_y(height_m), 20.0));
            }
            player.into_iter().for_each(|place| studio.world.set_player(place).unwrap());
            let (exact, shot) = (studio.radiance(), studio.set("light_grid", "auto").radiance());
            let ratios = Vec::from_iter(
                exact
                    .pixels
                    .iter()
                    .zip(&shot.pixels)
                    .filter(|it| it.0.y > 0.0)
                    .map(|(exact, own)| own.y / exact.y),
            );
            assert!(
                ratios.iter().filter(|ratio| !(0.75..1.33).contains(*ratio)).count() < ratios.len() / 20,
                "{step_m} {height_m} {player:?}"
            );
            assert!(!takes_grid || shot.distance(&exact) > 0.0, "{player:?}");
        }
    }
}
