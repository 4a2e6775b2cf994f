//! Transmission, and the opaque mip chain.

use emberline::glam::{Affine3A, Vec3, Vec4};
use emberline::{Alpha, Channel, Light, Material};

use crate::studio::*;

fn glass() -> Material {
    Material::new(Vec3::ONE).roughness(0.0).transmission(1.0)
}

/// With a white square 20 cm wide, this far behind the origin.
fn before_a_spot(distance_m: f32) -> Studio {
    let mut studio = Studio::new();
    studio.add(square(), glowing(Vec3::ONE), at(0.0, 0.0, -distance_m, 0.1));
    studio
}

#[test]
fn glass_passes_what_it_does_not_reflect_or_absorb() {
    let mut studio = before_a_spot(1.0);
    assert!(!studio.runs("opaque mips"));
    // The instance's scale of 4 makes it a metre thick.
    studio.backdrop(glass().base_color(Vec4::new(1.0, 1.0, 0.5, 1.0)).volume(
        0.25,
        Vec3::new(1.0, 0.5, 1.0),
        0.5,
    ));
    let found = studio.radiance().middle();
    assert!(found.abs_diff_eq(Vec4::new(0.96, 0.24, 0.48, 1.0), 0.005), "{found}");
}

#[test]
fn a_slab_shifts_what_is_behind_it_by_snells_law_and_blue_most() {
    let mut studio = before_a_spot(5.0);
    let slanted = Affine3A::from_rotation_y(0.8) * at(0.0, 0.0, 0.0, 2.0);
    studio.add(square(), glass().volume(0.75, Vec3::ONE, 0.0).dispersion(10.0), slanted);
    let shot = studio.radiance();
    for (channel, ior) in [(0, 1.375), (1, 1.5), (2, 1.625)] {
        assert_near(shot.spot(channel).x, 1.5 * (0.8 - (0.8f32.sin() / ior).asin()).sin(), 0.03);
    }
}

#[test]
fn rough_glass_blurs_more_what_is_further_behind_and_keeps_its_light() {
    let [near, far] = [0.05, 1.5].map(|distance_m| {
        let mut studio = before_a_spot(distance_m);
        studio.backdrop(glass().roughness(0.3));
        studio.radiance()
    });
    assert!(near.middle().x > 0.9 && far.middle().x < 0.4, "{} {}", near.middle(), far.middle());
    assert_near(far.mean().x, near.mean().x, 0.15);
}

#[test]
fn blended_surfaces_show_through_glass_and_before_it() {
    let mut studio = Studio::new();
    studio.add(square(), film(Vec3::X, 0.5), at(0.0, 0.0, -1.0, 2.0));
    studio.add(square(), film(Vec3::Y, 0.5), at(0.0, 0.0, 1.0, 2.0));
    studio.backdrop(glass());
    let found = studio.radiance().middle();
    assert!(found.abs_diff_eq(Vec4::new(0.24, 0.5, 0.0, 1.0), 0.005), "{found}");
}

#[test]
fn glass_may_have_holes_and_casts_no_shadow() {
    let mut studio = Studio::new();
    let holed = studio.texture([2, 1], |x, _| [255, 0, 255, 255 * x as u8]);
    studio.set("shadows", "sun").add(
        square(),
        glass().alpha(Alpha::Mask(0.5)).map(Channel::BaseColor, holed),
        at(0.0, 0.0, 1.0, 1.0),
    );
    studio.backdrop(chalk(Vec3::splat(0.5)));
    studio.light(Light::sun(Vec3::new(0.0, 0.6, -0.8), std::f32::consts::PI / 0.8));
    let shot = studio.radiance();
    assert_near(shot.at(-0.5, 0.0).y, 0.5, 0.01);
    assert!(shot.at(0.5, 0.0).truncate().abs_diff_eq(Vec3::new(0.48, 0.0, 0.48), 0.01));
}

#[test]
fn a_blended_label_on_a_glass_ball_is_not_painted_over() {
    let mut studio = Studio::new();
    studio.add(ball(), glass().base_color(Vec4::Y), Affine3A::IDENTITY);
    // It is outside the ball, and inside the ball's box.
    studio.add(
        square(),
        glowing(Vec3::X).base_color(Vec4::new(1.0, 0.0, 0.0, 0.5)).alpha(Alpha::Blend),
        at(0.9, 0.0, 0.9, 0.3),
    );
    let shot = studio.radiance();
    [shot.at(0.7, 0.0).x, shot.at(0.99, 0.25).x].into_iter().for_each(|red| assert_near(red, 0.5, 0.001));
}
