//! A view that is drawn to a texture.

use emberline::glam::{Vec2, Vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::until;

#[test]
fn a_second_view_comes_as_a_texture_and_leaves_the_first_as_it_was() {
    let mut studio = Studio::new();
    studio.add(square(), glowing(Vec3::Y * 0.5), at(50.5, 0.5, 0.0, 0.25));
    let (screen, view) = (studio.mannequin(square(), at(0.0, 0.0, 0.0, 1.0)), studio.view);
    let before = studio.set("tonemap", "none").dress(screen, glowing(Vec3::X)).display();
    let mut elsewhere = view;
    elsewhere.camera.position.x = 50.0;
    let map = studio.renderer().draw_texture(&elsewhere, 32, 32).unwrap();
    until(|| studio.renderer().draw(&view).unwrap() && map.get().is_some());
    assert_eq!(studio.display().distance(&before), 0.0);

    let map = studio.world.add_texture(map.get().unwrap().clone());
    let shot = studio.dress(screen, glowing(Vec3::ONE).map(Channel::BaseColor, map)).radiance();
    assert!(shot.green_spot().distance(Vec2::splat(0.5)) < 0.02);
    assert_near(shot.at(0.5, 0.5).y, 0.5, 0.02);
    assert!(studio.renderer().draw_texture(&view, 0, 32).is_err());
}
