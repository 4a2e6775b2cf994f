//! Automatic exposure goes by the surfaces, and not by what is behind them.

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;
use serde_json::json;

use crate::gltf::Gltf;
use crate::studio::*;

fn metered() -> Studio {
    let mut studio = Studio::new();
    studio.view.exposure = Exposure::Auto { bias_stops: 0.0 };
    studio.sky(Environment::uniform(Vec3::ONE));
    studio
}

fn settled(studio: &mut Studio) -> Shot {
    studio.world.commit();
    let view = studio.view;
    studio.renderer().settle(&view).unwrap();
    studio.radiance()
}

#[test]
fn a_thing_is_middle_grey_however_bright_and_however_small_it_is() {
    for alpha in [Alpha::Opaque, Alpha::Blend] {
        let mut studio = metered();
        let card = studio.add(
            square(),
            chalk(Vec3::splat(0.5)).base_color(Vec3::splat(0.5).extend(0.9)).alpha(alpha),
            Affine3A::IDENTITY,
        );
        let sun = studio.light(Light::sun(Vec3::NEG_Z, 1.0));
        for (half_m, lux) in [(2.0, 100.0), (0.4, 3415.0), (0.08, 683_000.0), (0.08, 30.0)] {
            studio.world.set_transform(card, at(0.0, 0.0, 0.0, half_m)).unwrap();
            studio.world.set_light(sun, Light::sun(Vec3::NEG_Z, lux)).unwrap();
            assert_near(settled(&mut studio).middle().y, 0.22, 0.05);
        }
    }
}

#[test]
fn a_ball_that_is_lit_from_behind_keeps_its_rim() {
    let mut studio = metered();
    studio.add(ball(), chalk(Vec3::splat(0.5)), at(0.0, 0.0, 0.0, 0.9));
    studio.light(Light::sun(vec3(-1.0, 0.0, 0.5), 10_000.0));
    // The ball has 2,600 pixels, and 28% of them are lit.
    let shot = settled(&mut studio);
    assert!(shot.count(|pixel| pixel.y > 1.0) < 150 && shot.count(|pixel| pixel.y > 0.2) > 450);
}

#[test]
fn a_dark_thing_does_not_burn_out_the_sky() {
    let mut studio = metered();
    studio.add(square(), chalk(Vec3::splat(0.01)), at(0.0, 0.0, 0.0, 0.2));
    assert_near(settled(&mut studio).at(0.9, 0.9).y, 0.44, 0.03);
}

#[test]
fn the_studio_of_a_model_with_a_strong_sun_is_as_bright_as_a_sky() {
    let mut shade = [3.0, 1800.0].into_iter().map(|lux| {
        let (mut gltf, mut studio) = (Gltf::marker(), Studio::new());
        gltf.json["extensions"] =
            json!({ "KHR_lights_punctual": { "lights": [{ "type": "directional", "intensity": lux }] } });
        gltf.add("nodes", json!({ "extensions": { "KHR_lights_punctual": { "light": 0 } } }));
        studio.sky(Environment::studio_for(&gltf.model()));
        studio.radiance().middle().y
    });
    assert_near(shade.next().unwrap() * 100.0, shade.next().unwrap(), 0.01);
}
