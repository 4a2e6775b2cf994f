//! Grass and clutter.

use std::f32::consts::{FRAC_PI_2, PI};

use emberline::glam::{Affine3A, UVec2, Vec2, Vec3};
use emberline::*;

use crate::studio::*;
use crate::terrain::{from_above, land, paint};

/// Red ground, with green grass.
fn meadow(studio: &mut Studio, rule: Rule) -> MaterialHandle {
    let (soil, grass) =
        (paint(studio, Vec3::X), Grass::new(rule, 30.0).colors([Vec3::Y * 0.5; 2]).distance_m(80.0));
    let terrain = land(12.0, |at| 1.0 + at.x * 0.1).layer(Layer::new(soil, Rule::everywhere())).grass(grass);
    studio.set("grass", "deferred").world.set_terrain(Some(terrain)).unwrap();
    soil
}

fn cards(studio: &mut Studio) -> f32 {
    studio.radiance();
    studio.renderer().take_stats().last().unwrap().terrain.grass_cards as f32
}

#[test]
fn grass_has_its_density_where_its_rule_and_the_stamps_allow() {
    let mut studio = from_above(|builder| builder);
    let soil = meadow(&mut studio, Rule::everywhere());
    assert_near(cards(&mut studio), 144.0 * 30.0, 0.02);
    assert_near(cards(studio.set("grass.density", "0.5")), 144.0 * 15.0, 0.03);
    studio.world.add_stamp(Stamp::disc(soil, Vec2::ZERO, 4.0).fade_m(0.1)).unwrap();
    assert_near(cards(&mut studio), (144.0 - PI * 16.0) * 15.0, 0.05);
    assert!(studio.runs("place grass") && !studio.set("grass", "off").runs("place grass"));

    let mut studio = from_above(|builder| builder);
    meadow(&mut studio, Rule::everywhere().height_m(1.3..=9.0, 0.0));
    assert_near(cards(&mut studio), 36.0 * 30.0, 0.05);
    assert!(studio.radiance().pixels.chunks(64).all(|row| row[..42].iter().all(|pixel| pixel.y < 0.1)));
}

#[test]
fn deferred_grass_is_forward_grass_and_both_hide_behind_things() {
    let mut studio = from_above(|builder| builder.size(128, 128));
    meadow(studio.set("shadows", "sun"), Rule::everywhere());
    studio.light(Light::point(Vec3::new(1.0, 2.0, 3.0), 2.0).range_m(4.0));
    studio.add(square(), glowing(Vec3::Z), at(0.0, 1.5, 4.0, 0.3));
    studio.view.camera = Camera::look_at(Vec3::new(0.0, 2.5, 6.0), Vec3::new(0.0, 1.5, 4.0));
    let (deferred, forward) = (studio.radiance(), studio.set("grass", "forward").radiance());
    assert!(deferred.count(|pixel| pixel.y > pixel.x) > 128 * 128 / 3 && deferred.middle().z == 1.0);
    assert!(
        (deferred.mean() - forward.mean()).abs().max_element() < 1e-3 && deferred.distance(&forward) < 0.1
    );
}

#[test]
fn a_force_on_the_ground_lays_grass_flat_so_that_an_item_shows() {
    let mut studio = from_above(|builder| builder.size(128, 128));
    meadow(&mut studio, Rule::everywhere());
    studio.add(square(), glowing(Vec3::Z), at(0.0, 1.1, 0.0, 0.3) * Affine3A::from_rotation_x(-FRAC_PI_2));
    studio.view.camera = Camera::look_at(Vec3::new(0.0, 2.6, 2.0), Vec3::Y).fov_degrees(20.0);
    let shown = |studio: &mut Studio| studio.radiance().count(|pixel| pixel.z == 1.0) as f32;
    let (hidden, bare) = (shown(&mut studio), shown(studio.set("grass", "off")));
    let force = studio.set("grass", "deferred").world.add_force(Force::new(Vec3::Y, 0.7)).unwrap();
    assert!(hidden < bare * 0.8 && shown(&mut studio) > bare * 0.99, "{hidden} of {bare}");
    studio.world.set_force(force, Force::new(Vec3::Y * 3.0, 0.7)).unwrap();
    assert_eq!(shown(&mut studio), hidden);
}

#[test]
fn grass_that_a_force_bends_has_motion_of_its_own() {
    let [sharp, blurred] = ["off", "on"].map(|blurs| {
        let mut studio = from_above(|builder| builder.size(256, 256));
        meadow(studio.set("motion_blur", blurs).set("motion_blur.shutter_ms", "10"), Rule::everywhere());
        studio.view.camera = Camera::look_at(Vec3::new(0.0, 3.0, 3.0), Vec3::Y);
        let force = studio.world.add_force(Force::new(Vec3::new(-0.8, 1.0, 0.0), 0.3).strength(0.0)).unwrap();
        studio.radiance();
        studio.world.set_force(force, Force::new(Vec3::new(-0.8, 1.0, 0.0), 0.3)).unwrap();
        let shot = studio.tick().radiance();
        assert_eq!(studio.ran("grass velocity"), usize::from(blurs == "on"));
        studio.tick().radiance();
        assert_eq!(studio.ran("grass velocity"), 0);
        shot
    });
    let changed = |half: usize| {
        let pixels = sharp.pixels.iter().zip(&blurred.pixels).enumerate();
        pixels.filter(|(index, (one, other))| index / 128 % 2 == half && one.distance(**other) > 0.01).count()
    };
    assert!(changed(0) > 500 && changed(1) == 0, "{} and {}", changed(0), changed(1));
}

#[test]
fn clutter_stands_on_the_ground_stays_put_and_casts_shadows() {
    let mut studio = from_above(|builder| builder.size(256, 256));
    let (mesh, material) = studio.look(ball(), glowing(Vec3::Z));
    let west = Rule::everywhere().mask(Mask::from_fn(UVec2::splat(128), |at| f32::from(at.x < 0.5)).unwrap());
    let balls = Clutter::new(mesh, material, west, 0.5).scale(0.25..=0.25).distance_m(70.0);
    studio.world.set_terrain(Some(land(14.0, |at| 2.0 + at.y * 0.3).clutter(balls))).unwrap();
    let blue = |shot: &Shot| Vec::from_iter(shot.pixels.iter().map(|pixel| pixel.x == 0.0 && pixel.z == 1.0));
    let covered_m2 = |shot: &Shot| blue(shot).iter().filter(|&&is_blue| is_blue).count() as f32 / 256.0;

    // Half buried, each shows its whole disc.
    let first = studio.set("clutter.density", "1").set("lod", "on").set("lod.error_px", "0.3").radiance();
    assert_near(covered_m2(&first), 98.0 * 0.5 * PI / 16.0, 0.15);
    studio.view.camera.position.z += 1.0;
    let differences =
        blue(&studio.radiance()).into_iter().zip(&blue(&first)[16 * 256..]).filter(|(a, b)| a != *b).count();
    assert!(differences < 40, "{differences}");

    studio.light(Light::sun(Vec3::new(-2.0, -1.0, 0.0), 20.0).color(Vec3::Y));
    let unshadowed = studio.radiance().mean().y;
    assert!(studio.set("shadows", "sun").radiance().mean().y < unshadowed * 0.985);
    assert_near(covered_m2(&studio.set("clutter.density", "0.5").radiance()), covered_m2(&first) / 2.0, 0.35);
    assert_eq!(covered_m2(&studio.set("clutter.density", "0").radiance()), 0.0);
    assert!(!studio.runs("place clutter"));
}
