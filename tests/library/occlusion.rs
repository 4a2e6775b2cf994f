//! Ambient occlusion, against the form factors of simple shapes.

use std::f32::consts::FRAC_PI_2;

use emberline::glam::{Affine3A, Vec3};
use emberline::{Camera, Environment, Material};

use crate::studio::*;

/// A floor and, from x = 0 on, a wall. Both are far larger than the view, which looks into their corner.
fn corner(material: Material, scale: f32) -> Studio {
    let mut studio = Studio::new();
    studio.add(square(), material.clone(), at(0.0, 0.0, 0.0, 50.0 * scale));
    studio.add(square(), material, Affine3A::from_rotation_y(-FRAC_PI_2) * at(0.0, 0.0, 0.0, 50.0 * scale));
    studio.view.camera = Camera::look_at(Vec3::new(-3.0, 0.0, 3.0) * scale, Vec3::ZERO);
    studio.sky(Environment::uniform(Vec3::ONE));
    studio.set("ssao", "on").set("ssao.radius", "1").renderer().resize(256, 256).unwrap();
    studio
}

fn dark() -> Material {
    chalk(Vec3::splat(0.01))
}

#[test]
fn an_open_slope_and_a_ball_are_left_as_they_are() {
    for mesh in [square(), ball()] {
        let mut studio = Studio::new();
        studio.add(mesh, matte().roughness(0.3), Affine3A::from_rotation_x(-1.2));
        studio.view.camera = Camera::look_at(Vec3::Z * 3.0, Vec3::ZERO);
        studio.sky(Environment::uniform(Vec3::ONE));
        assert!(!studio.runs("ssao"));
        let open = studio.radiance();
        for half_size in ["off", "on"] {
            let shot = studio.set("ssao", "on").set("ssao.half_size", half_size).radiance();
            assert_near(shot.mean().x, open.mean().x, 0.002);
        }
    }
}

#[test]
fn a_wall_hides_half_of_the_sky_at_any_scale() {
    for (scale, half_size) in [(1e-3, "off"), (1.0, "on"), (1e3, "off")] {
        let mut studio = corner(dark(), scale);
        studio.set("ssao.half_size", half_size);
        assert_near(studio.radiance().at(-0.1, 0.0).x, 0.005, 0.2);
    }
}

#[test]
fn a_white_corner_stays_white_in_a_furnace() {
    let shot = corner(Material::new(Vec3::ONE).roughness(0.4), 1.0).radiance();
    assert_eq!(shot.count(|pixel| (pixel.x - 1.0).abs() > 0.01), 0);
}

#[test]
fn a_wall_takes_the_light_that_is_behind_it_and_leaves_the_rest() {
    let [behind, before] = [1.0, -1.0].map(|side| {
        let mut studio = corner(dark(), 1.0);
        studio.sky(Environment::from_fn(128, |way| Vec3::splat(f32::from(way.x * side > 0.4))));
        studio.radiance().at(-0.1, 0.0).x / studio.set("ssao", "off").radiance().at(-0.1, 0.0).x
    });
    assert!(behind < 0.3 && before > 0.9, "{behind} {before}");
}

#[test]
fn a_floor_does_not_mirror_the_sky_that_a_wall_hides() {
    let mut studio = corner(Material::new(Vec3::ZERO).roughness(0.1), 1.0);
    let kept = studio.radiance().at(-0.1, 0.0).x / studio.set("ssao", "off").radiance().at(-0.1, 0.0).x;
    assert!(kept < 0.2, "{kept}");
}

#[test]
fn in_a_still_a_glowing_wall_lights_the_floor_by_its_form_factor() {
    let mut studio = corner(dark(), 1.0);
    studio.add(
        square(),
        dark().emissive_nits(Vec3::Y * 100.0),
        Affine3A::from_rotation_y(-FRAC_PI_2) * at(0.0, 0.0, 1e-3, 50.0),
    );
    studio.set("aa", "temporal").renderer().resize(128, 128).unwrap();
    let mut green = |bounce| {
        let floor = (0..16).map(|_| studio.set("ssao.bounce", bounce).live().at(-0.1, 0.0)).last().unwrap();
        floor.y - floor.x
    };
    assert_eq!(green("off"), 0.0);
    // The first of the frames has no earlier one to go by.
    assert_near(green("on"), 0.01 * 100.0 * 0.5 * 15.0 / 16.0, 0.25);
    // Those frames belong to the graphics queue, which only a device with two would notice.
    let tasks = studio.renderer().take_stats().pop().unwrap().tasks;
    assert_eq!(tasks.iter().find(|it| it.name == "ssao").unwrap().queue, "graphics");
}
