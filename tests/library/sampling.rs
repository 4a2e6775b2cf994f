//! Detail that is smaller than a pixel.

use emberline::glam::{Affine2, Affine3A, Vec2, Vec3};
use emberline::{Channel, Light, Map, Material};

use crate::studio::*;

#[test]
fn supersampling_gives_an_edge_its_coverage() {
    let mut studio = Studio::new();
    // Its right edge is a quarter of the way into the middle pixel.
    studio.add(square(), glowing(Vec3::ONE), at(0.5 / EDGE as f32 - 1.0, 0.0, 0.0, 1.0));
    assert_eq!(studio.radiance().middle().x, 0.0);
    assert_eq!(studio.set("supersampling", "4").radiance().middle().x, 0.25);
}

#[test]
fn anisotropy_keeps_stripes_that_run_down_a_slant() {
    let mut studio = Studio::new();
    let stripes = studio.texture([64, 64], |x, _| [if x / 4 % 2 == 0 { 255 } else { 0 }; 4]);
    studio.add(
        square(),
        glowing(Vec3::ONE).map(Channel::BaseColor, stripes),
        Affine3A::from_rotation_x(-1.45),
    );
    let mut contrast = |taps| {
        let shot = studio.set("anisotropy", taps).radiance();
        shot.at(0.05, 0.0).x - shot.at(0.175, 0.0).x
    };
    let [blurred, sharp] = [contrast("1"), contrast("16")];
    assert!(blurred < 0.1 && sharp > 0.6, "{blurred} {sharp}");
}

#[test]
fn a_face_that_takes_one_colour_from_a_palette_has_that_colour() {
    let mut studio = Studio::new();
    let palette = studio.texture([8, 8], |x, y| [if (x, y) == (2, 5) { 255 } else { 0 }; 4]);
    let one_texel = Map::from(palette).transform(Affine2::from_scale_angle_translation(
        Vec2::ZERO,
        0.0,
        Vec2::new(2.5, 5.5) / 8.0,
    ));
    studio.backdrop(glowing(Vec3::ONE).map(Channel::BaseColor, one_texel));
    for taps in ["1", "16"] {
        assert_near(studio.set("anisotropy", taps).radiance().mean().x, 1.0, 0.01);
    }
}

#[test]
fn specular_anti_aliasing_steadies_the_highlight_of_a_small_moving_ball() {
    let mut studio = Studio::new();
    studio.light(Light::sun(Vec3::NEG_Z, 1.0));
    let bead = studio.add(ball(), Material::new(Vec3::ONE).metallic(1.0).roughness(0.1), Affine3A::IDENTITY);
    let mut flicker = |setting| {
        let energies = [0.0, 0.25, 0.5].map(|pixels| {
            let shift = pixels * 2.0 / EDGE as f32;
            studio.world.set_transform(bead, at(shift, shift, 0.0, 0.2)).unwrap();
            studio.set("specular_aa", setting).radiance().mean().x
        });
        Vec3::from(energies).max_element() / Vec3::from(energies).min_element()
    };
    let [without, with] = [flicker("off"), flicker("on")];
    assert!(without > 10.0 && with < 1.3, "{without} {with}");
}
