//! Masks, blending and sides.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Vec3, Vec4};
use emberline::{Alpha, Background, Channel, Light};

use crate::studio::*;

#[test]
fn a_mask_cuts_where_alpha_crosses_its_cutoff() {
    let mut studio = Studio::new();
    let ramp = studio.texture([256, 1], |x, _| [255, 255, 255, x as u8]);
    let material = glowing(Vec3::ONE).alpha(Alpha::Mask(0.75)).map(Channel::BaseColor, ramp);
    studio.add(square(), material, Affine3A::IDENTITY);
    assert_eq!(studio.radiance().mean().x, 0.25);
}

#[test]
fn blended_surfaces_stack_from_far_to_near_and_hide_behind_opaque_ones() {
    let mut studio = Studio::new();
    studio.view.background = Background::Clear;
    studio.add(square(), film(Vec3::X, 0.5), at(0.0, 0.0, 2.0, 1.0));
    studio.add(square(), film(Vec3::Y, 0.5), at(0.0, 0.0, 0.0, 1.0));
    studio.add(square(), glowing(Vec3::Z), at(1.5, 0.0, 1.0, 1.0));
    let shot = studio.radiance();
    assert!(shot.middle().abs_diff_eq(Vec4::new(0.5, 0.25, 0.0, 0.75), 1e-3));
    assert!(shot.at(0.8, 0.0).abs_diff_eq(Vec4::new(0.5, 0.0, 0.5, 1.0), 1e-3));
}

#[test]
fn a_blended_surface_gets_the_lights_near_it_with_nothing_behind() {
    let mut studio = Studio::new();
    studio.light(Light::point(Vec3::Z, 2.0).range_m(1.5));
    let solid = studio.backdrop(matte());
    let expected = studio.radiance();
    studio.world.remove_instance(solid).unwrap();
    studio.backdrop(matte().alpha(Alpha::Blend));
    assert!(expected.middle().x > 0.1 && studio.radiance().distance(&expected) < 1e-3);
}

#[test]
fn a_back_face_is_drawn_and_lit_only_if_it_is_double_sided() {
    let mut studio = Studio::new();
    studio.light(Light::sun(Vec3::NEG_Z, PI));
    studio.add(square(), matte(), Affine3A::from_rotation_y(PI));
    assert_eq!(studio.radiance().middle().x, 0.0);
    studio.add(square(), matte().double_sided(true), Affine3A::from_rotation_y(PI));
    assert_near(studio.radiance().middle().x, 0.5, 0.02);
}

#[test]
fn a_task_that_is_split_into_jobs_keeps_the_order_of_its_draws() {
    let shots = [1, 3].map(|threads| {
        let mut studio = Studio::with(|builder| builder.threads(threads));
        let looks = [Vec3::X, Vec3::Y, Vec3::Z].map(|color| studio.look(square(), film(color, 1.0)));
        // Each covers all of the one before but a sliver.
        for layer in 0..3200 {
            let ((mesh, material), share) = (looks[layer / 50 % 3], layer as f32 / 3200.0);
            studio.world.add_instance(mesh, material, at(share * 2.0, 0.0, share, 1.0)).unwrap();
        }
        studio.radiance()
    });
    assert_eq!(shots[0].distance(&shots[1]), 0.0);
    assert!((0..EDGE as usize).all(|x| shots[1].pixels[x][x % 3] == 1.0));
}
