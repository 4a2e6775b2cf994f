//! The validation views.

use emberline::glam::{Vec3, Vec4};
use emberline::*;

use crate::decals::poster;
use crate::materials::wall;
use crate::studio::*;

/// What the legend calls the colour at a point.
pub fn band(studio: &mut Studio, key: &str, x: f32) -> &'static str {
    let view = Inspection::all().find(|it| it.0 == key).unwrap().1;
    let color = studio.inspect(key).at(x, 0.0).truncate() * 255.0;
    view.legend()
        .find(|(known, _)| color.abs_diff_eq(known.map(f32::from).into(), 2.0))
        .unwrap_or_else(|| panic!("{color}"))
        .1
}

#[test]
fn materials_fall_in_the_bands_of_the_legend() {
    let (mut studio, wall) = wall();
    let grey = |albedo| Material::new(Vec3::splat(albedo));
    let cases = [
        ("legality", grey(0.015), "Legal"),
        ("legality", grey(0.011), "Darker than charcoal"),
        ("legality", grey(0.9), "Brighter than snow"),
        ("legality", grey(0.9).metallic(1.0), "Legal"),
        ("legality", grey(0.4).metallic(1.0), "Too dark for a metal"),
        ("legality", grey(0.6).metallic(0.5), "Half a metal"),
        ("smoothness", matte().smoothness(0.19), "Matte"),
        ("smoothness", matte().smoothness(0.21), "Eggshell"),
        ("smoothness", matte().smoothness(0.59), "Satin"),
        ("smoothness", matte().smoothness(0.61), "Semi-gloss"),
        ("smoothness", matte().smoothness(1.0).alpha(Alpha::Blend), "Gloss"),
        ("emission", lamp(Vec3::Y * 50.0), "10 to 100"),
        ("emission", glowing(Vec3::X * 0.5), "Under 1 nit"),
        ("wetness", matte().wetness(0.4), "Soaked"),
        ("nan", matte(), "Finite"),
    ];
    for (view, material, expected) in cases {
        assert!(band(studio.dress(wall, material), view, 0.0).starts_with(expected), "{view}: {expected}");
    }
    assert_near(
        studio.dress(wall, matte().iridescence(0.3, 1.3, 100.0, 400.0)).inspect("iridescence").middle().x,
        0.3,
        0.01,
    );
}

#[test]
fn layers_decals_local_lights_and_levels_are_counted() {
    let (mut studio, _) = wall();
    studio.add(square(), matte(), at(1.0, 0.0, -1.0, 1.0));
    studio.add(square(), matte().alpha(Alpha::Blend).base_color(Vec4::ZERO), at(1.0, 0.0, 1.0, 0.6));
    assert_eq!([-0.5, 0.2, 0.7].map(|x| band(&mut studio, "overdraw", x)), ["1", "2", "3"]);
    for x in [0.0, 0.4] {
        let decal = poster(&mut studio, matte(), x, 0.0, 0.6);
        studio.world.add_decal(decal).unwrap();
    }
    assert_eq!([-0.5, -0.2, 0.2].map(|x| band(&mut studio, "decal_overdraw", x)), ["0", "1", "2"]);
    (0..5).for_each(|_| _ = studio.light(Light::point(Vec3::X * 0.75, 1.0).range_m(0.2)));
    assert_eq!([-0.5, 0.75].map(|x| band(&mut studio, "lights", x)), ["0", "4 to 7"]);

    let mut studio = Studio::new();
    studio.add(ball(), matte(), at(0.0, 0.0, 0.0, 0.9));
    assert!(
        band(&mut studio, "lod", 0.0).starts_with("Full")
            && !band(studio.set("lod", "on"), "lod", 0.0).starts_with("Full")
    );
}

#[test]
fn a_view_has_its_legend_in_the_picture_and_no_effect_changes_its_colours() {
    let mut studio =
        Studio::with(|builder| builder.size(512, 512).settings(Settings::preset(Quality::Ultra)));
    studio.backdrop(matte().smoothness(0.5));
    studio.world.set_fog(Some(Fog::new(1.0))).unwrap();
    studio.view.exposure = Exposure::Auto { bias_stops: 2.0 };
    let shot = studio.set("inspect", "smoothness").display();
    assert!(studio.renderer().settings().bloom, "the game's own settings stay");
    for (color, meaning) in Inspection::Smoothness.legend() {
        let count =
            shot.count(|pixel| (pixel.truncate() * 255.0).abs_diff_eq(color.map(f32::from).into(), 1.1));
        assert!(count > if meaning.starts_with("Satin") { 200_000 } else { 80 }, "{meaning}: {count}");
    }
    assert!(shot.count(|pixel| pixel.min_element() > 0.6) > 100, "it has letters");
}
