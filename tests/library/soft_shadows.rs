//! Penumbrae, and contact shadows.

use std::f32::consts::FRAC_PI_2;

use emberline::glam::{Affine3A, Vec2, Vec3, vec3};
use emberline::*;

use crate::studio::*;

/// The light of a disc rises from 10% to 90% over this much of its width.
const TENTH_TO_NINE_TENTHS: f32 = 0.687;

/// The width of the shadow's edge at x = 0, from a plate at some height over the wall, which the camera is under.
fn edge_m(light: Light, height_m: f32, taps: &str) -> f32 {
    let mut studio = Studio::with(|builder| builder.size(256, 256));
    studio.view.camera = Camera::look_at(Vec3::Z * 0.05, Vec3::ZERO).orthographic(2.0, 100.0);
    studio.set("shadows.filter", "soft").set("shadows.size", "1024").set("shadows.penumbra_taps", taps);
    studio.backdrop(chalk(Vec3::ONE));
    studio.add(square(), matte(), at(-3.0, 0.0, height_m, 3.0));
    studio.light(light);
    let [bare, shadowed] = ["off", "on"].map(|it| studio.set("shadows", it).radiance());
    let column = |shot: &Shot, x: usize| (96..160).map(|y| shot.pixels[y * 256 + x].x).sum::<f32>();
    let shares = Vec::from_iter((0..256).map(|x| column(&shadowed, x) / column(&bare, x)));
    assert!(
        shares[..64].iter().all(|&it| it < 0.01) && shares[192..].iter().all(|&it| it > 0.99),
        "{shares:?}"
    );
    assert!((shares.iter().sum::<f32>() - 128.0).abs() < 2.0, "the edge has moved");
    shares.iter().filter(|it| (0.1..0.9).contains(*it)).count() as f32 / 128.0
}

#[test]
fn a_suns_shadow_is_sharp_at_contact_and_as_wide_as_its_disc_makes_it() {
    let sun = Light::sun(Vec3::NEG_Z, 3.0);
    for (sun, degrees, height_m) in [(sun, 0.53f32, 20.0), (sun.diameter_degrees(3.0), 3.0, 2.0)] {
        assert_near(edge_m(sun, height_m, "12"), TENTH_TO_NINE_TENTHS * degrees.to_radians() * height_m, 0.2);
    }
    assert!(edge_m(sun.diameter_degrees(3.0), 0.1, "12") < 0.02 && edge_m(sun, 20.0, "0") < 0.02);
}

#[test]
fn so_is_that_of_a_sphere_a_panel_and_a_point_that_is_given_a_radius() {
    let at = Vec3::Z * 4.0;
    let lamps = [
        Light::sphere(at, 0.3, 30.0),
        Light::rectangle(at, -at, Vec2::splat(0.6), 30.0),
        Light::point(at, 30.0).shadow_radius_m(0.3),
    ];
    for lamp in lamps.map(|it| it.range_m(20.0)) {
        assert_near(edge_m(lamp, 2.0, "12"), TENTH_TO_NINE_TENTHS * 0.6, 0.2);
    }
    assert!(
        edge_m(lamps[0], 0.1, "12") < 0.06 && edge_m(Light::point(at, 30.0).range_m(20.0), 2.0, "12") < 0.06
    );
}

#[test]
fn a_wide_light_leaves_a_bare_slope_lit() {
    let lights = [
        Light::sun(vec3(1.0, 0.3, -0.3), 3.0).diameter_degrees(8.0),
        Light::sphere(vec3(-1.5, 0.0, 0.6), 0.3, 3.0).range_m(9.0),
    ];
    for light in lights {
        let mut studio = Studio::new();
        studio
            .set("shadows.penumbra_taps", "8")
            .set("shadows.contact_steps", "8")
            .set("shadows.filter", "soft")
            .light(light);
        studio.backdrop(chalk(Vec3::ONE));
        studio.add(square(), matte(), at(3.0, 3.0, 3.0, 0.1));
        let [bare, shadowed] = ["off", "on"].map(|it| studio.set("shadows", it).radiance());
        assert!(shadowed.pixels.iter().zip(&bare.pixels).all(|(a, b)| a.x >= 0.98 * b.x), "{light:?}");
    }
}

#[test]
fn contact_shadows_add_what_a_coarse_map_misses() {
    // A sill of 4 cm, whose shadow reaches 4 cm from its side.
    for light in
        [Light::sun(vec3(1.0, 0.0, -1.0), 3.0), Light::point(vec3(-2.0, 0.0, 2.0), 20.0).range_m(9.0)]
    {
        let mut studio = Studio::with(|builder| builder.size(256, 256));
        studio
            .set("shadows.size", "64")
            .set("shadows.tile_size", "128")
            .set("shadows.filter", "soft")
            .light(light);
        studio.backdrop(chalk(Vec3::ONE));
        let narrow = Affine3A::from_scale(vec3(0.02, 0.8, 1.0));
        studio.add(square(), chalk(Vec3::ONE), at(-0.02, 0.0, 0.04, 1.0) * narrow);
        studio.add(
            square(),
            chalk(Vec3::ONE),
            at(0.0, 0.0, 0.02, 1.0) * Affine3A::from_rotation_y(FRAC_PI_2) * narrow,
        );
        let bare = studio.radiance();
        let [coarse, mended] =
            ["0", "16"].map(|it| studio.set("shadows", "on").set("shadows.contact_steps", it).radiance());
        let share = |shot: &Shot, x| shot.at(x, 0.1).x / bare.at(x, 0.1).x;
        assert!(
            share(&coarse, 0.012) > 0.4 && share(&mended, 0.012) < 0.05,
            "{light:?}: {} {}",
            share(&coarse, 0.012),
            share(&mended, 0.012)
        );
        assert!(
            [-0.1, -0.02, 0.06, 0.2].iter().all(|&x| share(&mended, x) == share(&coarse, x)),
            "{light:?}"
        );
    }
}
