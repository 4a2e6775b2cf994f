//! Lights and materials, against values worked out from their formulas.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Vec3};
use emberline::{Background, Channel, Environment, Light, Material};

use crate::studio::*;

/// The middle of the pixel that `Shot::middle` reads.
const SPOT: Vec3 = Vec3::new(1.0 / EDGE as f32, -1.0 / EDGE as f32, 0.0);

/// The radiance of a matte wall under one light, in units of its radiance under 1 lux from straight ahead.
fn lux_meter() -> impl FnMut(&[Light]) -> f32 {
    let mut studio = Studio::new();
    studio.backdrop(matte());
    let mut measure = move |lights: &[Light]| {
        let handles: Vec<_> = lights.iter().map(|&light| studio.light(light)).collect();
        let radiance = studio.radiance().middle().x;
        handles.into_iter().for_each(|light| studio.world.remove_light(light).unwrap());
        radiance
    };
    let unit = measure(&[Light::sun(Vec3::NEG_Z, 1.0)]);
    assert_near(unit, 0.5 / PI, 0.02);
    move |lights| measure(lights) / unit
}

#[test]
fn a_point_light_falls_with_the_square_of_distance_and_fades_to_its_range() {
    let (mut lux, light) = (lux_meter(), Light::point(SPOT + Vec3::Z * 2.0, 12.0));
    assert_near(lux(&[light]), 3.0, 0.005);
    assert_near(lux(&[light.range_m(3.0)]), 3.0 * (1.0 - (2.0f32 / 3.0).powi(4)).powi(2), 0.005);
    assert_eq!(lux(&[light.range_m(1.99)]), 0.0);
}

#[test]
fn a_spot_light_fades_between_its_angles() {
    let mut lux = lux_meter();
    let turned =
        |angle: f32| Light::spot(SPOT + Vec3::Z, Vec3::new(angle.sin(), 0.0, -angle.cos()), 1.0, 0.2, 0.6);
    assert_near(lux(&[turned(0.15)]), 1.0, 0.005);
    let share = (0.4f32.cos() - 0.6f32.cos()) / (0.2f32.cos() - 0.6f32.cos());
    assert_near(lux(&[turned(0.4).range_m(50.0)]), share * share, 0.005);
    assert_eq!(lux(&[turned(0.61)]), 0.0);
}

#[test]
fn no_light_is_dropped_however_many_reach_a_pixel() {
    let mut lux = lux_meter();
    assert_near(lux(&[Light::point(SPOT + Vec3::Z, 0.01).range_m(20.0); 1500]), 15.0, 0.005);
    assert_near(lux(&[1.0, 4.0, 2.0].map(|lux| Light::sun(Vec3::NEG_Z, lux))), 7.0, 0.005);
}

#[test]
fn a_highlight_has_the_height_that_ggx_gives_it() {
    let mut studio = Studio::new();
    studio.backdrop(Material::new(Vec3::ZERO).roughness(0.5));
    // 30° from the normal, so the half vector is 15° from it.
    let (alpha2, half, n_dot_l) = (0.5f32.powi(4), 15f32.to_radians().cos(), 30f32.to_radians().cos());
    studio.light(Light::sun(Vec3::new(0.5, 0.0, -n_dot_l), 10.0));
    let distribution = alpha2 / (PI * (half * half * (alpha2 - 1.0) + 1.0).powi(2));
    let visibility = 0.5 / (n_dot_l + (n_dot_l * n_dot_l * (1.0 - alpha2) + alpha2).sqrt());
    assert_near(studio.radiance().middle().x, 10.0 * n_dot_l * distribution * visibility * 0.04, 0.015);
}

#[test]
fn a_white_ball_vanishes_in_a_furnace() {
    let mut studio = Studio::new();
    studio.world.set_environment(Some(Environment::uniform(Vec3::ONE)));
    let (mesh, material) = studio.look(ball(), matte());
    studio.world.add_instance(mesh, material, Affine3A::IDENTITY).unwrap();
    for (metallic, roughness) in [(0.0, 0.1), (0.0, 1.0), (1.0, 0.0), (1.0, 0.5), (1.0, 1.0)] {
        studio
            .world
            .set_material(material, Material::new(Vec3::ONE).metallic(metallic).roughness(roughness))
            .unwrap();
        assert_eq!(
            studio.radiance().count(|pixel| (pixel.x - 1.0).abs() > 0.01),
            0,
            "{metallic} {roughness}"
        );
    }
}

#[test]
fn the_environment_lights_each_side_and_shows_behind() {
    let mut studio = Studio::new();
    let sky = |way: Vec3| Vec3::new(f32::from(way.x > 0.0), f32::from(way.y > 0.0), f32::from(way.z < 0.0));
    studio.world.set_environment(Some(Environment::from_fn(128, sky)));
    studio.add(ball(), Material::new(Vec3::ONE), at(0.0, 0.0, 0.0, 0.8));
    // A bright half of the sky gives (1 + cos θ) / 2, where θ is the angle to its pole.
    let shot = studio.radiance();
    assert_near(shot.at(0.4, 0.0).x, 0.75, 0.05);
    assert_near(shot.at(0.0, -0.4).y, 0.25, 0.1);
    assert_near(shot.at(0.9, 0.9).z, 1.0, 0.001);
    studio.view.background = Background::Clear;
    let clear = studio.radiance();
    assert_eq!((clear.at(0.9, 0.9).element_sum(), clear.middle()), (0.0, shot.middle()));
}

#[test]
fn a_normal_map_leans_up_with_green_even_in_a_mirror() {
    let mut studio = Studio::new();
    // The normal (0, 0.6, 0.8).
    let leaning = studio.texture([1, 1], |_, _| [128, 204, 230, 255]);
    let wall = studio.backdrop(matte().map(Channel::Normal, leaning));
    studio.light(Light::sun(Vec3::new(0.0, -0.6, -0.8), PI));
    assert_near(studio.radiance().middle().x, 0.5, 0.03);
    studio.world.set_transform(wall, Affine3A::from_scale(Vec3::new(1.0, -1.0, 1.0))).unwrap();
    assert_near(studio.radiance().middle().x, 0.5 * (0.64 - 0.36), 0.05);
}

#[test]
fn scattered_lights_keep_their_own_places_and_colours_as_they_come_and_go() {
    let mut studio = Studio::new();
    studio.backdrop(matte());
    let place = |index: usize| {
        Vec3::new((index * 7 % 16) as f32 / 8.0 - 0.9375, (index / 16) as f32 / 8.0 - 0.9375, 0.05)
    };
    let lamp = |index: usize, turn: usize| {
        Light::point(place(index), 0.01).color(Vec3::AXES[(index + turn) % 3]).range_m(0.07)
    };
    let lamps: Vec<_> = (0..256).map(|index| studio.light(lamp(index, 0))).collect();
    studio.radiance();
    for (index, &handle) in lamps.iter().enumerate() {
        if index % 5 == 0 {
            studio.world.remove_light(handle)
        } else {
            studio.world.set_light(handle, lamp(index, 1))
        }
        .unwrap();
    }
    let shot = studio.radiance();
    for index in 0..256 {
        let lit = shot.at(place(index).x, place(index).y).truncate().map(|value| f32::from(value > 0.0));
        assert_eq!(lit, Vec3::AXES[(index + 1) % 3] * f32::from(index % 5 != 0));
    }
}
