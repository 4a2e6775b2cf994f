//! The sun's shadow.

use emberline::glam::{Affine3A, Vec3};
use emberline::{Alpha, Camera, Channel, InstanceHandle, Light};

use crate::studio::*;

/// A wall, and a card out of view whose shadow covers x and y from -0.5 to 0.5.
fn card_before_wall(studio: &mut Studio, material: emberline::Material) -> InstanceHandle {
    studio.set("shadows", "sun").backdrop(matte());
    studio.light(Light::sun(Vec3::new(1.0, 0.0, -1.0), 3.0));
    studio.add(square(), material, at(-2.0, 0.0, 2.0, 0.5))
}

#[test]
fn a_shadow_falls_where_geometry_puts_it_and_off_costs_nothing() {
    let mut studio = Studio::new();
    card_before_wall(&mut studio, matte());
    let shot = studio.radiance();
    let lit = shot.at(0.9, 0.9).x;
    assert_near(shot.count(|pixel| pixel.x < lit / 2.0) as f32, (EDGE * EDGE / 4) as f32, 0.01);
    assert!([(0.46, 0.46), (-0.46, -0.46)].iter().all(|&(x, y)| shot.at(x, y).x == 0.0));
    assert!(studio.runs("sun shadow") && !studio.set("shadows", "off").runs("sun shadow"));
    assert_eq!(studio.radiance().middle().x, lit);
}

#[test]
fn a_bare_slope_has_no_acne_at_any_angle_or_filter() {
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(Vec3::new(1.0, -3.0, 3.0), Vec3::ZERO);
    studio.set("shadows.size", "256").backdrop(matte());
    for height in [0.1, 0.5, 3.0] {
        let sun = studio.light(Light::sun(Vec3::new(0.8, 0.6, -height), 3.0));
        let bare = studio.set("shadows", "off").radiance();
        for filter in ["hard", "soft", "softer"] {
            let shadowed = studio.set("shadows", "sun").set("shadows.filter", filter).radiance();
            assert!(shadowed.distance(&bare) < 0.02 * bare.middle().x, "{height} {filter}");
        }
        studio.world.remove_light(sun).unwrap();
    }
}

#[test]
fn each_filter_has_a_wider_edge_than_the_last() {
    let mut studio = Studio::new();
    card_before_wall(studio.set("shadows.size", "64"), matte());
    let widths = ["hard", "soft", "softer"].map(|filter| {
        let shot = studio.set("shadows.filter", filter).radiance();
        shot.count(|pixel| (0.02..0.98).contains(&(pixel.x / shot.at(0.9, 0.9).x)))
    });
    assert!(widths[0] < widths[1] && widths[1] < widths[2], "{widths:?}");
}

#[test]
fn a_cached_map_is_drawn_again_only_when_a_caster_moves() {
    let mut studio = Studio::new();
    let card = card_before_wall(studio.set("shadows.cache", "on"), matte());
    let first = studio.radiance();
    assert!(!studio.runs("sun shadow"));
    assert_eq!(studio.radiance().distance(&first), 0.0);
    studio
        .world
        .set_transform(card, Affine3A::from_translation(Vec3::Y * 0.7) * at(-2.0, 0.0, 2.0, 0.5))
        .unwrap();
    let moved = studio.radiance();
    assert!(moved.middle().x > 0.0 && moved.at(0.0, 0.7).x == 0.0);
}

#[test]
fn light_passes_through_the_holes_of_a_mask() {
    let mut studio = Studio::new();
    let upper_half = studio.texture([16, 16], |_, y| [255, 255, 255, if y < 8 { 255 } else { 0 }]);
    card_before_wall(&mut studio, matte().alpha(Alpha::Mask(0.5)).map(Channel::BaseColor, upper_half));
    let shot = studio.radiance();
    assert!(shot.at(0.0, 0.25).x == 0.0 && shot.at(0.0, -0.25).x == shot.at(0.9, 0.9).x);
}

#[test]
fn shadows_end_at_their_distance() {
    let mut studio = Studio::new();
    card_before_wall(&mut studio, matte());
    assert_eq!(studio.set("shadows.distance_m", "12").radiance().middle().x, 0.0);
    assert!(studio.set("shadows.distance_m", "9").radiance().middle().x > 0.0);
}

#[test]
fn a_coarse_caster_neither_shadows_its_finer_self_nor_moves_other_shadows() {
    let mut studio = Studio::new();
    card_before_wall(&mut studio, matte());
    let exact = studio.radiance();
    assert_eq!(studio.set("lod", "on").radiance().distance(&exact), 0.0);

    let mut studio = Studio::new();
    studio.set("lod", "on").set("shadows.size", "64").add(ball(), matte(), Affine3A::IDENTITY);
    studio.light(Light::sun(Vec3::NEG_Z, 3.0));
    let bare = studio.radiance();
    assert_near(studio.set("shadows", "sun").radiance().mean().x, bare.mean().x, 0.01);
}
