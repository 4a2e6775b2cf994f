//! Screen-space reflections.

use emberline::glam::{UVec2, Vec2, Vec3};
use emberline::*;

use crate::studio::*;

const SKY: Vec3 = Vec3::new(0.0, 0.0, 0.5);

/// A red card from 0.1 to 0.6 m above the origin, seen from 45 degrees up. The floor is for the test to add.
fn card(is_perspective: bool) -> Studio {
    let mut studio = Studio::with(|builder| builder.size(128, 128));
    let camera = Camera::look_at(Vec3::new(0.0, 7.07, 7.07), Vec3::ZERO);
    studio.view.camera =
        if is_perspective { camera.fov_degrees(11.42) } else { camera.orthographic(2.0, 100.0) };
    studio.set("ssr", "on").sky(Environment::uniform(SKY));
    studio.add(square(), glowing(Vec3::X), at(0.0, 0.35, 0.0, 0.25));
    studio
}

fn floor(studio: &mut Studio, material: Material) {
    studio.add(square(), material, level(0.0, 4.0));
}

#[test]
fn a_mirror_shows_a_thing_where_it_should_in_place_of_the_sky() {
    for (is_perspective, half_size) in [(false, "off"), (true, "off"), (true, "on")] {
        let mut studio = card(is_perspective);
        floor(studio.set("ssr.half_size", half_size), Material::new(Vec3::ONE).metallic(1.0).roughness(0.0));
        let (on, off) = (studio.radiance(), studio.set("ssr", "off").radiance());
        // The image is from 0.07 to 0.42 below the middle.
        for [x, y] in [[0.0, -0.25], [0.2, -0.12], [-0.2, -0.33]] {
            assert!(on.at(x, y).truncate().abs_diff_eq(Vec3::X, 0.04), "{}", on.at(x, y));
            assert!(off.at(x, y).truncate().abs_diff_eq(SKY, 0.02));
        }
        for [x, y] in [[0.0, -0.48], [0.31, -0.25], [0.0, 0.02], [0.0, 0.6], [-0.9, -0.9]] {
            assert_eq!(on.at(x, y), off.at(x, y), "at {x}, {y}");
        }
    }
}

#[test]
fn a_non_metal_a_coat_and_a_wet_terrain_reflect_by_fresnel() {
    let black = Material::new(Vec3::ZERO).roughness(0.0);
    for case in 0..3 {
        let mut studio = card(true);
        match case {
            0 => floor(&mut studio, black.clone()),
            1 => floor(&mut studio, black.clone().roughness(1.0).clearcoat(1.0, 0.0)),
            _ => {
                let heights = HeightMap::from_fn(UVec2::splat(33), Vec2::splat(8.0), |_| 0.0).unwrap();
                let wet = Layer::new(studio.world.add_material(black.clone()).unwrap(), Rule::everywhere());
                studio.world.set_terrain(Some(Terrain::new(heights).layer(wet))).unwrap();
            }
        }
        // Schlick's curve at 45 degrees.
        assert_near(studio.radiance().at(0.0, -0.25).x, 0.042, 0.1);
    }
}

#[test]
fn roughness_blurs_a_reflection_until_the_environment_is_all_that_is_left() {
    let across = |roughness: f32| {
        let mut studio = card(true);
        floor(&mut studio, Material::new(Vec3::ONE).metallic(1.0).roughness(roughness));
        let shot = studio.radiance();
        assert_eq!(studio.runs("reflections"), roughness < 0.6);
        [0.0, 0.21, 0.29].map(|x| shot.at(x, -0.25).x)
    };
    let [middle, inside, outside] = across(0.3);
    assert!(
        middle > 0.7 && inside < middle && (0.03..inside).contains(&outside),
        "{middle} {inside} {outside}"
    );
    assert_eq!(across(0.7), [0.0; 3]);
}
