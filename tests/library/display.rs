//! From radiance to the display: exposure, tone curves and dither.

use emberline::glam::Vec3;
use emberline::{Environment, Exposure};

use crate::studio::*;

fn under(studio: &mut Studio, nits: Vec3) -> &mut Studio {
    studio.sky(Environment::uniform(nits));
    studio
}

#[test]
fn tone_curves_give_their_published_values() {
    let mut studio = Studio::new();
    // Worked out from each curve's definition, and encoded as sRGB.
    let cases = [
        ("none", Vec3::new(0.18, 0.5, 3.0), [118.0, 188.0, 255.0]),
        ("neutral", Vec3::new(0.18, 0.5, 0.7), [105.0, 181.0, 212.0]),
        ("neutral", Vec3::new(4.0, 0.0, 0.0), [253.0, 149.0, 149.0]),
        ("aces", Vec3::splat(0.18), [127.0; 3]),
    ];
    for (curve, nits, expected) in cases {
        let found = under(studio.set("tonemap", curve), nits).display().middle().truncate() * 255.0;
        assert!(found.abs_diff_eq(expected.into(), 1.01), "{curve} of {nits} is {found}");
    }
}

#[test]
fn automatic_exposure_brings_night_and_noon_to_the_same_grey() {
    let mut studio = Studio::new();
    studio.view.exposure = Exposure::Auto { bias_stops: 0.0 };
    for nits in [1e-4, 1.0, 1e5] {
        under(&mut studio, Vec3::splat(nits)).world.commit();
        let view = studio.view;
        studio.renderer().settle(&view).unwrap();
        assert_near(studio.radiance().middle().x, 0.22, 0.02);
    }
    studio.view.exposure = Exposure::Auto { bias_stops: -1.0 };
    assert_near(studio.radiance().middle().x, 0.11, 0.02);
    studio.view.exposure = Exposure::Fixed(1e-5);
    assert!(!studio.runs("exposure"));
}

#[test]
fn dither_keeps_a_level_that_lies_between_two_steps() {
    let mut studio = Studio::new();
    let nits = decode_srgb(20.4 / 255.0);
    under(studio.set("tonemap", "none"), Vec3::splat(nits));
    assert_near(studio.display().mean().x * 255.0, 20.0, 0.001);
    assert_near(studio.set("dither", "on").display().mean().x * 255.0, 20.4, 0.003);
}
