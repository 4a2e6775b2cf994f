//! A view that is drawn to a texture, and a mesh that changes while the game runs.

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

#[test]
fn a_mesh_is_replaced_under_its_instances_and_no_frame_lacks_it() {
    let mut studio = Studio::new();
    let (mesh, material) = studio.look(square(), glowing(Vec3::Y));
    studio.world.add_instance(mesh, material, at(0.0, 0.0, 0.0, 0.5)).unwrap();
    assert_eq!(studio.radiance().mean().y, 0.25);
    for round in 0..6 {
        let (next, area) =
            if round % 2 == 0 { (ball(), std::f32::consts::PI / 16.0) } else { (square(), 0.25) };
        studio.world.set_mesh(mesh, next).unwrap();
        assert_near(studio.live().mean().y, area, 0.02);
    }
}
